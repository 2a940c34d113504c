//! Facts about a grid that a user supplies when the file does not state them.

use std::str::FromStr;

use freshet_codes::{Error as CodeError, Finding, Time};

use crate::{Projection, guidance::is_guidance_name, rules};

/// Whether a grid holds observed rain, forecast rain or flash flood guidance.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Observed,
    Forecast,
    Guidance,
}

impl FromStr for Kind {
    type Err = CodeError;

    fn from_str(text: &str) -> Result<Self, CodeError> {
        match text.to_ascii_lowercase().as_str() {
            "observed" => Ok(Self::Observed),
            "forecast" => Ok(Self::Forecast),
            "guidance" => Ok(Self::Guidance),
            _ => Err(CodeError::bad_code(text, "observed, forecast or guidance")),
        }
    }
}

/// The units of an ESRI ASCII grid's values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Units {
    Millimetres,
    Inches,
}

impl FromStr for Units {
    type Err = CodeError;

    fn from_str(text: &str) -> Result<Self, CodeError> {
        match text.to_ascii_lowercase().as_str() {
            "mm" | "millimetres" | "millimeters" => Ok(Self::Millimetres),
            "in" | "inch" | "inches" => Ok(Self::Inches),
            _ => Err(CodeError::bad_code(text, "mm or in")),
        }
    }
}

/// Facts that a grid file may not state. The file's content takes precedence over a hint, and a
/// hint over the file's name.
///
/// Findings name the hints by their flags: `--kind`, `--end`, `--period`, `--issued`, `--units` and
/// `--projection`.
#[derive(Debug, Clone, Copy, Default)]
pub struct GridHints {
    pub kind: Option<Kind>,
    /// When the period ends.
    pub end: Option<Time>,
    /// The length of the period.
    pub minutes: Option<u32>,
    /// When a forecast or guidance was made. A forecast's default is the time of reading.
    pub issued: Option<Time>,
    pub units: Option<Units>,
    pub projection: Option<Projection>,
}

impl GridHints {
    /// The kind of a file whose content does not settle it. Guidance taken as rain would look like
    /// a storm, so a file that is named as guidance is never read as anything else.
    pub(crate) fn kind_of_file(&self, name: &str) -> Result<Option<Kind>, Finding> {
        match self.kind {
            kind if !is_guidance_name(name) => Ok(kind),
            None | Some(Kind::Guidance) => Ok(Some(Kind::Guidance)),
            Some(_) => Err(rules::WRONG_KIND.finding(
                "the grid was given as rain, but the FFG in its name marks it as guidance, so it \
                 was not read; give --kind guidance, or rename the file if it is rain",
            )),
        }
    }

    /// A finding that asks for each flag in `needed` whose hint is absent.
    pub(crate) fn missing_finding(&self, needed: &[&str]) -> Finding {
        let options = [
            (self.kind.is_none(), "--kind", "observed, forecast or guidance"),
            (self.end.is_none(), "--end", "when the period ends, such as 2026-05-06T16:00:00Z"),
            (self.minutes.is_none(), "--period", "its length in minutes"),
            (self.issued.is_none(), "--issued", "when the guidance was made"),
            (self.units.is_none(), "--units", "mm or in"),
            (self.projection.is_none(), "--projection", "latlon, hrap, albers or a .prj file"),
        ];
        let absent =
            options.iter().filter(|(is_absent, option, _)| *is_absent && needed.contains(option));
        let list: Vec<_> = absent.map(|(_, option, what)| format!("{option} ({what})")).collect();
        rules::HINT_NEEDED
            .finding(format!("the grid does not say enough; give {}", list.join(", ")))
    }
}
