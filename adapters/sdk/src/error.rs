//! The error that stops a target from being built.

/// Why a target cannot be built. The caller adds the file and the target's name.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// The registry has no such kind.
    #[error("no kind of target is called `{kind}`; use one of {}", known.join(", "))]
    UnknownKind {
        /// The kind's name, as the target gave it.
        kind: String,
        /// The names of the registered kinds.
        known: Vec<&'static str>,
    },
    /// The kind has no such option.
    #[error("unknown key `{key}`; check its spelling, or remove it")]
    UnknownKey {
        /// The key, as the target gave it.
        key: String,
        /// The keys that the kind accepts.
        known: &'static [&'static str],
    },
    /// An option is missing or wrong. The text names it and says what to do.
    #[error("{0}")]
    Invalid(String),
    /// The store is a replay store, and the adapter is not confined to its folder.
    #[error("a replay store delivers only into its own folder, and this target reaches outside it")]
    LeavesReplay,
}
