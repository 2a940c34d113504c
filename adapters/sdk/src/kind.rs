//! Building an adapter from a target's options.

use std::path::{Path, PathBuf};

use crate::{Adapter, Class, ConfigError, Options};

/// A function that makes an adapter. It checks the options, but must succeed while the target is
/// down.
pub type Build = fn(Options, &Context) -> Result<Box<dyn Adapter>, ConfigError>;

/// A kind of target, such as `oup`: its name, how to build its adapter, and which products it
/// takes.
#[derive(Debug, Clone, Copy)]
pub struct Kind {
    name: &'static str,
    build: Build,
    classes: &'static [Class],
    carries_text: bool,
}

impl Kind {
    /// Creates a kind that takes official products. `name` is what a target gives as its `kind`.
    pub const fn new(name: &'static str, build: Build) -> Self {
        Self { name, build, classes: &[Class::Official], carries_text: true }
    }

    /// Sets the classes of product that this kind's targets are sent. The default is official
    /// products only.
    #[must_use]
    pub const fn taking(self, classes: &'static [Class]) -> Self {
        Self { classes, ..self }
    }

    /// Declares that this kind's targets send something derived from a product, such as an alert,
    /// and not the product's text.
    ///
    /// If an official product reaches only such targets, at a site that also has targets that carry
    /// text, the server warns.
    #[must_use]
    pub const fn without_text(self) -> Self {
        Self { carries_text: false, ..self }
    }

    /// Whether this kind's targets send on a product's text. True unless
    /// [`without_text`](Self::without_text) was called.
    pub fn carries_text(&self) -> bool {
        self.carries_text
    }

    /// Whether this kind's targets are sent products of `class`.
    pub fn takes(&self, class: Class) -> bool {
        self.classes.contains(&class)
    }

    /// The name that a target gives as its `kind`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Builds a target's adapter from its TOML table, without the keys that the server reads
    /// itself. For a replay store, fails unless the adapter is confined to the data folder.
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
    /// Adds a kind, replacing any other with the same name.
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

/// What an adapter is told about the server that is building it.
// Not `Debug`, because `database_url` may hold a password.
#[derive(Clone)]
#[non_exhaustive]
pub struct Context {
    /// The target's name.
    pub target: String,
    /// The server's data folder.
    pub data_dir: PathBuf,
    /// Whether the store runs on a replay clock, and so may deliver only into `data_dir`.
    pub replay: bool,
    /// The store's PostgreSQL URL; unset if the store is `freshet.db` in `data_dir`.
    pub database_url: Option<String>,
}

impl Context {
    /// Creates the context for a SQLite store on the real clock.
    pub fn new(target: impl Into<String>, data_dir: impl Into<PathBuf>) -> Self {
        Self { target: target.into(), data_dir: data_dir.into(), replay: false, database_url: None }
    }

    /// Sets whether the store is a replay store.
    #[must_use]
    pub fn with_replay(self, replay: bool) -> Self {
        Self { replay, ..self }
    }

    /// Resolves a path from the options. A relative path starts at the data folder.
    pub fn path(&self, path: impl AsRef<Path>) -> PathBuf {
        self.data_dir.join(path)
    }

    /// The folder for a target whose options name none: `DATA_DIR/out/TARGET`.
    pub fn default_folder(&self) -> PathBuf {
        self.data_dir.join("out").join(crate::name::escape(&self.target))
    }
}
