//! The items of a `formats` record.

use std::ops::RangeInclusive;

use freshet_phrasing::{TimeFormat, closest_name};

use crate::{
    diagnostic::{self, Diagnostic, SourcePos},
    span::Span,
    variables::Type,
};

/// How a value is written.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Format {
    Integer {
        width: usize,
        zeros: bool,
    },
    Float {
        width: usize,
        places: usize,
    },
    /// A stage to a tenth, or a whole flow.
    Level {
        width: usize,
    },
    Text {
        width: usize,
    },
    Time(TimeFormat),
}

#[derive(Debug, Clone)]
pub(crate) enum Item {
    /// Blanks, a line break or a quoted string.
    Fixed(String),
    Value(Format, SourcePos),
}

impl Format {
    /// Whether this format can write a value of this type.
    pub(crate) fn suits(&self, kind: Type) -> bool {
        match self {
            Self::Integer { .. } => kind == Type::Integer,
            Self::Float { .. } | Self::Level { .. } => kind == Type::Float,
            Self::Text { .. } => kind.is_text(),
            Self::Time(_) => kind.is_time(),
        }
    }

    /// The number of columns that this format fills in a table.
    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Integer { width, .. }
            | Self::Float { width, .. }
            | Self::Level { width }
            | Self::Text { width } => *width,
            Self::Time(format) => format.table_width(),
        }
    }
}

/// Parses a `formats` record. One bad item voids the whole record, because the later formats would
/// be paired with the wrong variables.
pub(super) fn parse(value: Span) -> Result<Vec<Item>, Diagnostic> {
    value.words().map(item).collect()
}

fn item(word: Span) -> Result<Item, Diagnostic> {
    if let Some(literal) = word.between('"', '"') {
        return Ok(Item::Fixed(literal.text.into()));
    }
    let value = |format| Item::Value(format, word.pos());
    if word.text.starts_with("T_") {
        return time(word).map(|format| value(Format::Time(format)));
    }
    let (letter, sizes) = word.text.split_at(1);
    let (first, second) = sizes.split_once('.').map_or((sizes, None), |(a, b)| (a, Some(b)));
    let size = |text: &str, range: RangeInclusive<usize>| {
        text.parse().ok().filter(|size| range.contains(size) && !text.starts_with('+'))
    };
    let (item, help) = match letter {
        "X" => (
            size(sizes, 0..=79)
                .map(|count| Item::Fixed(if count == 0 { "\n".into() } else { " ".repeat(count) })),
            "write X1 to X79 for blanks, or X0 for a new line",
        ),
        "I" => (
            size(first, 1..=14)
                .filter(|&width| second.is_none_or(|again| size(again, width..=width).is_some()))
                .map(|width| value(Format::Integer { width, zeros: second.is_some() })),
            "write I1 to I14, or the width twice for leading zeros, as in I3.3",
        ),
        "F" => (
            size(first, 1..=12).and_then(|width| {
                let places = size(second?, 0..=5.min(width - 1))?;
                Some(value(Format::Float { width, places }))
            }),
            "give a width up to 12 and fewer decimals, at most 5, as in F5.1",
        ),
        "L" => (size(sizes, 1..=12).map(|width| value(Format::Level { width })), "write L1 to L12"),
        "S" => (size(sizes, 1..=79).map(|width| value(Format::Text { width })), "write S1 to S79"),
        "\"" => (None, "close the quotation"),
        "&" => (None, "`&` continues a line only as its last character"),
        _ => (None, "formats are in capitals, and look like X2, S10, I3, F5.1, T_AWH or \"text\""),
    };
    item.ok_or_else(|| {
        word.diagnostic(diagnostic::BAD_FORMAT, format!("`{}` is no format", word.text), help)
    })
}

pub(super) fn time(word: Span) -> Result<TimeFormat, Diagnostic> {
    word.text.parse().map_err(|cause| {
        let help = match closest_name(word.text, TimeFormat::names()) {
            Some(name) => format!("did you mean {name}?"),
            None => "use a predefined format such as T_AWH, or a short one like T_U%b^%d".into(),
        };
        word.diagnostic(diagnostic::BAD_FORMAT, format!("`{}`: {cause}", word.text), help)
    })
}
