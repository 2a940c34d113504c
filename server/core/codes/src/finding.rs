//! Findings, which are what every check in Freshet reports, and the rules that they come from.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Lid;

/// How much a finding matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    /// The finding is shown, and blocks nothing.
    Warning,
    /// The finding blocks a product until it is overridden with a reason: a flood warning must be
    /// able to go out.
    Error,
    /// The finding blocks a product, and can never be overridden.
    Conflict,
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Warning => "warning",
            Self::Error => "error",
            Self::Conflict => "conflict",
        })
    }
}

/// A check, with the code that users may rely on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rule {
    /// The rule's code, such as `R10`. It stays the same from release to release.
    pub code: &'static str,
    /// The level that the rule's findings usually have.
    pub level: Level,
    /// What the rule finds, for the list in the manual.
    pub summary: &'static str,
}

impl Rule {
    /// A finding that this rule is broken. The message says what is wrong and what to do.
    pub fn finding(&self, message: impl Into<String>) -> Finding {
        Finding::new(self.code, self.level, message)
    }
}

/// Defines a crate's rules as constants, and `ALL`, which the manual's list is tested against.
#[macro_export]
macro_rules! rules {
    ($($name:ident = $code:literal, $level:ident, $summary:literal;)+) => {
        $(
            #[doc = $summary]
            pub const $name: $crate::Rule =
                $crate::Rule { code: $code, level: $crate::Level::$level, summary: $summary };
        )+

        /// Every rule in this module.
        pub const ALL: &[$crate::Rule] = &[$($name),+];
    };
}

/// Something a check found in a product or a file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// The code of the rule that was broken.
    pub code: String,
    /// How much the finding matters.
    pub level: Level,
    /// What is wrong, and what to do.
    pub message: String,
    /// The point that the finding is about.
    pub lid: Option<Lid>,
    /// The file that the finding is in. Without one, `line` is a line of the product's text.
    pub file: Option<String>,
    /// The line number, counted from 1.
    pub line: Option<usize>,
    /// The column, counted in characters from 1.
    pub column: Option<usize>,
}

impl Finding {
    /// A finding whose code comes from a plugin or the API. A crate makes its own with
    /// [`Rule::finding`].
    pub fn new(code: &str, level: Level, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { code: code.into(), level, message, lid: None, file: None, line: None, column: None }
    }

    /// Sets the point that the finding is about.
    pub fn for_point(self, lid: Lid) -> Self {
        Self { lid: Some(lid), ..self }
    }

    /// Sets the file that the finding is in.
    pub fn in_file(self, file: &str) -> Self {
        Self { file: Some(file.into()), ..self }
    }

    /// Sets the finding's line, counted from 1.
    pub fn at_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// Sets the finding's column, counted in characters from 1.
    pub fn at_column(self, column: usize) -> Self {
        Self { column: Some(column), ..self }
    }

    /// Changes the finding's level, for a rule whose findings are not all equally serious.
    pub fn as_level(self, level: Level) -> Self {
        Self { level, ..self }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line, self.column) {
            (Some(file), Some(line), Some(column)) => write!(f, "{file}:{line}:{column}: ")?,
            (Some(file), Some(line), None) => write!(f, "{file}:{line}: ")?,
            (Some(file), None, _) => write!(f, "{file}: ")?,
            (None, Some(line), _) => write!(f, "line {line}: ")?,
            (None, None, _) => {}
        }
        write!(f, "{}[{}]: ", self.level, self.code)?;
        if let Some(lid) = self.lid {
            write!(f, "{lid}: ")?;
        }
        f.write_str(&self.message)
    }
}

/// The most serious level among the findings.
pub fn worst(findings: &[Finding]) -> Option<Level> {
    findings.iter().map(|finding| finding.level).max()
}
