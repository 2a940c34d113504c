//! The configuration's text, for errors that name the line and the likely fix.

use std::{
    fmt::Display,
    path::{Path, PathBuf},
};

use serde::de::DeserializeOwned;
use toml::de::DeTable;

use super::read_file;
use crate::ServeError;

#[derive(Default)]
pub(crate) struct Source {
    path: PathBuf,
    text: String,
}

impl Source {
    pub(super) fn absent(path: PathBuf) -> Self {
        Self { path, text: String::new() }
    }

    pub(super) fn read(path: &Path) -> Result<Self, ServeError> {
        let mut source = Self::absent(path.into());
        let bytes = read_file(path)
            .map_err(|cause| source.error_at(None, format!("cannot read it: {cause}")))?;
        source.text = (String::from_utf8(bytes).ok().filter(|text| !text.contains('\0')))
            .ok_or_else(|| source.error_at(None, "it is not UTF-8 text; save it as that"))?;
        Ok(source)
    }

    pub(super) fn parse<T: DeserializeOwned>(&self) -> Result<T, ServeError> {
        toml::from_str(&self.text).map_err(|error| {
            let message = error.message().trim();
            // Serde writes: unknown field `a`, expected one of `b`, `c`.
            let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
            let problem = match quoted.split_first() {
                Some((key, known)) if message.starts_with("unknown field") => {
                    format!("unknown key `{key}`; {}", suggest(key, known))
                }
                _ => message.to_owned(),
            };
            self.error_at(error.span().map(|span| span.start), problem)
        })
    }

    /// An error at a key such as `["targets", "wire", "folder"]`, or the nearest table that has it.
    pub(crate) fn error(&self, keys: &[&str], problem: impl Display) -> ServeError {
        let root = DeTable::parse(&self.text).ok();
        let (mut table, mut offset) = (root.as_ref().map(|root| root.get_ref()), None);
        for name in keys {
            let Some((key, value)) = table.and_then(|table| table.get_key_value(*name)) else {
                break;
            };
            (table, offset) = (value.get_ref().as_table(), Some(key.span().start));
        }
        self.error_at(offset, problem)
    }

    fn error_at(&self, offset: Option<usize>, problem: impl Display) -> ServeError {
        let ends_before = |offset| self.text.bytes().take(offset).filter(|b| *b == b'\n').count();
        let line = offset.map(|offset| format!(":{}", ends_before(offset) + 1)).unwrap_or_default();
        ServeError::Setup(format!("{}{line}: {problem}", self.path.display()))
    }
}

/// What to write in place of a name that is not known: the nearest, or else any of them.
pub(crate) fn suggest(wrong: &str, known: &[&str]) -> String {
    match freshet_codes::nearest(wrong, known.iter().copied()) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if known.is_empty() => "remove it".into(),
        None => format!("use one of `{}`", known.join("`, `")),
    }
}
