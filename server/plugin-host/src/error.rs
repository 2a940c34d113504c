//! The crate's error type.

use std::{io, path::PathBuf, process::ExitStatus, time::Duration};

use freshet_plugin_sdk::abi::{self, ENTRY_PREFIX};

use crate::channel::MAX_REPLY_BYTES;

/// Why a plugin could not be loaded, or could not answer a call.
///
/// An error leaves the crate only as text: as the reason for a skipped library, or as the SDK's
/// `Failure`. The text follows the plugin's name or path, which is what "it" refers to.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    // Loading a library.
    #[error("the plugin folder cannot be read: {0}")]
    UnreadableFolder(io::Error),
    #[error("it cannot be read: {0}")]
    UnreadableFile(io::Error),
    #[error("it has changed and cannot be copied ({0}); reload it")]
    ChangedSinceLoad(io::Error),
    #[error("it cannot be opened as a library: {0}")]
    NotALibrary(String),
    #[error(
        "it is not a Freshet plugin, as it exports no {ENTRY_PREFIX}NAME; use export_plugin! in \
         Rust or FRESHET_PLUGIN in C"
    )]
    NoEntryPoint,
    #[error("it holds several plugins; choose one by naming the file {}", file_names.join(" or "))]
    SeveralEntryPoints { file_names: Vec<String> },
    #[error("its entry point returned null")]
    NullTable,
    #[error(
        "it has plugin ABI version {found} and this Freshet has {}; rebuild it with this \
         release's SDK",
        abi::VERSION
    )]
    WrongAbiVersion { found: u32 },
    #[error("its table has no call function")]
    NoCallFunction,
    #[error(
        "it describes itself with the name {0:?}; a plugin, section or variant is named in \
         lower-case letters, digits, _ and -"
    )]
    InvalidName(String),
    /// An earlier library, `other`, already has this plugin name, section or trend variant.
    #[error("{other} has the {kind} \"{name}\" too; remove one of them")]
    NameConflict { other: String, kind: &'static str, name: String },

    // Running a child process.
    #[error("{} could not be run for it: {cause}", program.display())]
    Spawn { program: PathBuf, cause: io::Error },
    #[error("it gave no answer within {0:?} and was stopped")]
    TimedOut(Duration),
    #[error("it crashed ({0})")]
    Crashed(ExitStatus),
    /// The socket to the child failed, and the child's exit status could not be had.
    #[error("it crashed ({0})")]
    Disconnected(io::Error),

    // Checking an answer.
    /// The bytes on the socket were not a message of an allowed length.
    #[error("its answer was rubbish")]
    InvalidFrame,
    #[error("its answer was rubbish ({0})")]
    UndecodableAnswer(prost::DecodeError),
    #[error("its answer was empty")]
    EmptyAnswer,
    #[error("its answer was over {} MiB", MAX_REPLY_BYTES >> 20)]
    AnswerTooLarge,
    #[error("it answered a different call from the one made")]
    WrongAnswerKind,
    #[error("it wrote {written} passages for {requested}")]
    WrongPassageCount { written: usize, requested: usize },
    /// The plugin, or the child process on its behalf, answered with this message of failure.
    #[error("{0}")]
    Reported(String),

    /// Another error, with the plugin that caused it.
    #[error("{plugin} failed: {cause}")]
    PluginFailed { plugin: String, cause: Box<Error> },
}

/// The SDK's `Plugin` trait reports a failure as text.
impl From<Error> for freshet_plugin_sdk::Failure {
    fn from(error: Error) -> Self {
        error.to_string()
    }
}
