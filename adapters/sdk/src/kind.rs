//! Building an adapter from a target's options.

use std::path::{Path, PathBuf};

use crate::{Adapter, Class, Options};

/// Makes an adapter. It checks the options, but must succeed while the target is down.
pub type Build = fn(Options, &Context) -> Result<Box<dyn Adapter>, ConfigError>;

/// A sort of target, such as `oup`.
#[derive(Debug, Clone, Copy)]
pub struct Kind {
    name: &'static str,
    build: Build,
    classes: &'static [Class],
    carries_text: bool,
}

impl Kind {
    /// `name` is what a target gives as its `kind`.
    pub const fn new(name: &'static str, build: Build) -> Self {
        Self { name, build, classes: &[Class::Official], carries_text: true }
    }

    /// Says which products its targets are handed, if not just the official ones.
    #[must_use]
    pub const fn taking(self, classes: &'static [Class]) -> Self {
        Self { classes, ..self }
    }

    /// Says that its targets send something made from a product, such as an alert, and not its text.
    ///
    /// The server warns of official products that reach only such targets, at a site that has others.
    #[must_use]
    pub const fn without_text(self) -> Self {
        Self { carries_text: false, ..self }
    }

    /// Whether its targets send products' text on, as they do unless it is [`without_text`](Self::without_text).
    pub fn carries_text(&self) -> bool {
        self.carries_text
    }

    /// Whether its targets are handed products of a class.
    pub fn takes(&self, class: Class) -> bool {
        self.classes.contains(&class)
    }

    /// What a target gives as its `kind`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Builds a target from its table, less the keys that the server reads itself.
    pub fn build(
        &self,
        options: toml::Table,
        context: &Context,
    ) -> Result<Box<dyn Adapter>, ConfigError> {
        let adapter = (self.build)(Options(options), context)?;
        if context.replay && !adapter.is_confined_to(&context.data_dir) {
            return Err(ConfigError::LeavesReplay);
        }
        Ok(adapter)
    }
}

/// The kinds that a server knows.
#[derive(Debug, Clone, Default)]
pub struct Registry(Vec<Kind>);

impl Registry {
    /// Adds a kind, in place of any other of its name.
    #[must_use]
    pub fn with(mut self, kind: Kind) -> Self {
        self.0.retain(|known| known.name != kind.name);
        self.0.push(kind);
        self
    }

    /// Finds a kind by name.
    pub fn find(&self, kind: &str) -> Result<Kind, ConfigError> {
        let unknown = || ConfigError::UnknownKind {
            kind: kind.to_owned(),
            known: self.0.iter().map(Kind::name).collect(),
        };
        self.0.iter().find(|known| known.name == kind).copied().ok_or_else(unknown)
    }
}

/// Where a target is being built.
// Not `Debug`, as the URL may hold a password.
#[derive(Clone)]
#[non_exhaustive]
pub struct Context {
    /// The target's name.
    pub target: String,
    /// The server's data folder.
    pub data_dir: PathBuf,
    /// The store runs on a replay clock, and may deliver only into `data_dir`.
    pub replay: bool,
    /// The store's PostgreSQL URL; unset if the store is `freshet.db` in `data_dir`.
    pub database_url: Option<String>,
}

impl Context {
    /// For a store on the real clock.
    pub fn new(target: impl Into<String>, data_dir: impl Into<PathBuf>) -> Self {
        Self { target: target.into(), data_dir: data_dir.into(), replay: false, database_url: None }
    }

    /// Says whether the store is a replay store.
    #[must_use]
    pub fn with_replay(self, replay: bool) -> Self {
        Self { replay, ..self }
    }

    /// A path from the options: a relative one starts at the data folder.
    pub fn path(&self, path: impl AsRef<Path>) -> PathBuf {
        self.data_dir.join(path)
    }

    /// `DATA_DIR/out/TARGET`, for a target that names no folder.
    pub fn default_folder(&self) -> PathBuf {
        self.data_dir.join("out").join(crate::name::escape(&self.target))
    }
}

/// Why a target cannot be built. The caller adds the file and the target's name.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// The registry has no such kind.
    #[error("no kind of target is called `{kind}`; use one of {}", known.join(", "))]
    UnknownKind {
        /// The name asked for.
        kind: String,
        /// Those that there are.
        known: Vec<&'static str>,
    },
    /// The kind has no such option.
    #[error("unknown key `{key}`; check its spelling, or remove it")]
    UnknownKey {
        /// The key given.
        key: String,
        /// Those that the kind has.
        known: &'static [&'static str],
    },
    /// An option is missing or wrong. The text names it and says what to do.
    #[error("{0}")]
    Invalid(String),
    /// The store is a replay store, and the adapter is not confined to its folder.
    #[error("a replay store delivers only into its own folder, and this target reaches outside it")]
    LeavesReplay,
}
