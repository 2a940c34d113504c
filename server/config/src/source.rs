//! The configuration's text, for errors that name the line and the likely fix.

use std::{
    fmt::Display,
    path::{Path, PathBuf},
};

use serde::de::DeserializeOwned;
use toml::de::DeTable;

use crate::{Error, read_file, windows};

/// The path and text of the configuration file.
#[derive(Default)]
pub struct Source {
    path: PathBuf,
    text: String,
}

impl Source {
    /// Stands in for a file that does not exist.
    pub(crate) fn empty(path: PathBuf) -> Self {
        Self { path, text: String::new() }
    }

    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        let text =
            read_file(path).map_err(|cause| Error::Unreadable { path: path.into(), cause })?;
        Ok(Self { path: path.into(), text })
    }

    /// Parses the text. The error for an unknown key suggests the nearest known one.
    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T, Error> {
        if let Some((offset, problem)) = windows::misread_path(&self.text) {
            return Err(self.error_at(Some(offset), problem));
        }
        toml::from_str(&self.text).map_err(|error| {
            let offset = error.span().map(|span| span.start);
            let message = error.message().trim();
            // Serde writes: unknown field `a`, expected one of `b`, `c`.
            let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
            let problem = match quoted.split_first() {
                Some((key, known)) if message.starts_with("unknown field") => {
                    format!("unknown key `{key}`; {}", suggest(key, known))
                }
                _ => match offset.and_then(|offset| windows::advice(&self.text, offset, message)) {
                    Some(advice) => format!("{message}; {advice}"),
                    None => message.to_owned(),
                },
            };
            self.error_at(offset, problem)
        })
    }

    /// An error at the line of a key such as `["targets", "wire", "folder"]`. If the file lacks
    /// that key, the line is that of the nearest enclosing table.
    pub fn error(&self, keys: &[&str], problem: impl Display) -> Error {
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

    fn error_at(&self, offset: Option<usize>, problem: impl Display) -> Error {
        let newlines_before =
            |offset| self.text.bytes().take(offset).filter(|byte| *byte == b'\n').count();
        let line = offset.map(|offset| newlines_before(offset) + 1);
        Error::Invalid { path: self.path.clone(), line, problem: problem.to_string() }
    }
}

/// Advice for an unknown name: the nearest known name, or a list of them all if none is near.
pub fn suggest(wrong: &str, known: &[&str]) -> String {
    match freshet_codes::nearest(wrong, known.iter().copied()) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if known.is_empty() => "remove it".into(),
        None => format!("use one of `{}`", known.join("`, `")),
    }
}
