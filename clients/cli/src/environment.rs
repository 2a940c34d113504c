//! Reading environment variables.

/// The value of an environment variable, or `None` if it is unset, empty or not Unicode.
pub(crate) fn env_var(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}
