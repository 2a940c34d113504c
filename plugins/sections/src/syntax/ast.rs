//! A parsed template: the steps that rendering runs.

use std::sync::Arc;

use super::{
    columns::{Columns, GroupNames, MissingData},
    condition::Condition,
    reference::{Reference, Target},
    spectime::SpecTimes,
};
use crate::{
    diagnostic::{Diagnostic, SourcePos},
    element::Element,
};

#[derive(Debug)]
pub(crate) struct Template {
    /// The template's name, in upper case.
    pub name: String,
    pub pos: SourcePos,
    pub steps: Vec<Step>,
    pub uses: Uses,
}

/// What a template needs beyond the facts that every request has.
#[derive(Debug, Default)]
pub(crate) struct Uses {
    pub elements: Vec<Element>,
    /// The lids named by `locid` records.
    pub locations: Vec<String>,
    /// The lids named by `fp_id` records.
    pub points: Vec<String>,
    /// Whether the template uses `<FcstTrend>`.
    pub trend: bool,
    /// Whether the template uses `<IssuanceNumber>`.
    pub issuance_number: bool,
}

/// One instruction of a parsed template.
#[derive(Debug)]
pub(crate) enum Step {
    Phrase(Phrase),
    /// One blank line, unless there is one already.
    Paragraph,
    /// Runs the first branch whose condition holds.
    Choose(Vec<(Condition, Vec<Step>)>),
    Repeat(Repeat, Vec<Step>),
    Literal(String),
    Row(Row),
    /// Reports a mistake in the template when rendering reaches it.
    Diagnostic(Diagnostic),
}

/// What a block is repeated for.
#[derive(Debug)]
pub(crate) enum Repeat {
    /// Once, for all the points that have this VTEC action, if there are any.
    Action(String),
    /// Once for each set of points that have equal values of these variables.
    Alike(Vec<Reference>),
    /// Once for each point of the enclosing block.
    Event,
    /// Once for each impact statement of the current point.
    Impact,
}

#[derive(Debug)]
pub(crate) struct Phrase {
    pub style: Style,
    pub pieces: Vec<Piece>,
    pub times: Arc<SpecTimes>,
}

impl Phrase {
    /// Whether the phrase holds nothing but `<FcstTrend>` and punctuation.
    pub(crate) fn is_only_the_trend(&self) -> bool {
        self.pieces.iter().all(|piece| match piece {
            Piece::Text(text) => !text.contains(|c: char| c.is_ascii_alphanumeric()),
            Piece::Value(reference) => {
                reference.variable().is_some_and(|variable| variable.is_trend())
            }
            Piece::Diagnostic(_) => false,
        })
    }
}

/// How a phrase is laid out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Bullet,
    SubBullet,
    Indent,
    /// The product's name in the header.
    Title,
    /// A continuation of the previous phrase, in that phrase's style.
    Append,
}

/// A parsed part of a phrase.
#[derive(Debug)]
pub(crate) enum Piece {
    /// Literal text, with a line feed for each `||`.
    Text(String),
    Value(Reference),
    Diagnostic(Diagnostic),
}

/// A line of a table.
#[derive(Debug)]
pub(crate) struct Row {
    pub subject: RowSubject,
    pub columns: Columns,
    pub times: Arc<SpecTimes>,
    pub group_names: GroupNames,
    pub missing: Arc<MissingData>,
}

/// The point or location that a table row describes.
#[derive(Debug)]
pub(crate) enum RowSubject {
    /// The forecast point of an `fp_id` record.
    Point(String, SourcePos),
    /// The location of a `locid` record.
    Location(String),
    /// No point or location, as in a `miscwrt` record.
    Nothing,
    /// One row for each point that no `fp_id` record has named.
    OtherPoints,
}

impl Uses {
    /// Records what one use of a variable needs.
    pub(super) fn note(&mut self, reference: &Reference) {
        match &reference.target {
            Target::Element(element) => self.elements.push((**element).clone()),
            Target::Named(variable) => {
                self.trend |= variable.is_trend();
                self.issuance_number |= variable.name == "IssuanceNumber";
            }
        }
    }
}
