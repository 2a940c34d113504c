//! Reading template files. Every file loads: a fault is noted, and left where it would be met.

mod blocks;
mod columns;
pub(crate) mod condition;
pub(crate) mod format;
mod keyword;
mod parser;
mod phrase;
pub(crate) mod record;
pub(crate) mod reference;
pub(crate) mod spectime;

use std::{collections::BTreeMap, sync::Arc};

use freshet_plugin_sdk::messages::File;

pub(crate) use self::columns::{Cell, Columns, GroupNames, MissingData};
use self::{
    condition::Condition,
    keyword::Keyword,
    record::Record,
    reference::{Reference, Target},
    spectime::SpecTimes,
};
use crate::{
    element::Element,
    fault::{self, Fault, Place},
    section::Section,
};

/// The templates of one section.
#[derive(Debug)]
pub(crate) struct TemplateFile {
    pub name: String,
    pub section: Section,
    pub templates: Vec<Template>,
    /// In the order of the text.
    pub faults: Vec<Fault>,
}

#[derive(Debug)]
pub(crate) struct Template {
    /// In upper case.
    pub name: String,
    pub place: Place,
    pub steps: Vec<Step>,
    pub uses: Uses,
}

/// What a template draws on beyond the usual facts.
#[derive(Debug, Default)]
pub(crate) struct Uses {
    pub elements: Vec<Element>,
    /// From `locid` records.
    pub places: Vec<String>,
    /// From `fp_id` records.
    pub points: Vec<String>,
    pub trend: bool,
}

#[derive(Debug)]
pub(crate) enum Step {
    Phrase(Phrase),
    /// One blank line, unless there is one already.
    Paragraph,
    /// The first branch whose condition holds.
    Choose(Vec<(Condition, Vec<Step>)>),
    Repeat(Repeat, Vec<Step>),
    Literal(String),
    Row(Row),
    Fault(Fault),
}

/// What a block is repeated for.
#[derive(Debug)]
pub(crate) enum Repeat {
    /// Once, if any point has this VTEC action.
    Action(String),
    /// Each set of points that agree in these variables.
    Alike(Vec<Reference>),
    Event,
    Impact,
}

#[derive(Debug)]
pub(crate) struct Phrase {
    pub style: Style,
    pub pieces: Vec<Piece>,
    pub times: Arc<SpecTimes>,
}

impl Phrase {
    /// Whether it is `<FcstTrend>` and no more than punctuation.
    pub(crate) fn is_only_the_trend(&self) -> bool {
        self.pieces.iter().all(|piece| match piece {
            Piece::Text(text) => !text.contains(|c: char| c.is_ascii_alphanumeric()),
            Piece::Value(reference) => {
                reference.variable().is_some_and(|variable| variable.is_trend())
            }
            Piece::Fault(_) => false,
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Bullet,
    SubBullet,
    Indent,
    /// The product's name in the header.
    Title,
    /// More of whatever was written last.
    Append,
}

#[derive(Debug)]
pub(crate) enum Piece {
    /// With a line feed for each `||`.
    Text(String),
    Value(Reference),
    Fault(Fault),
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

#[derive(Debug)]
pub(crate) enum RowSubject {
    Point(String, Place),
    Place(String),
    Nothing,
    /// One row for each point that no `fp_id` record has named.
    OtherPoints,
}

impl Uses {
    fn note(&mut self, reference: &Reference) {
        match &reference.target {
            Target::Element(element) => self.elements.push((**element).clone()),
            Target::Named(variable) => self.trend |= variable.is_trend(),
        }
    }
}

impl TemplateFile {
    /// `None` if its name is not that of a template file.
    pub(crate) fn read(file: &File) -> Option<Self> {
        let section = Section::of_file(&file.name)?;
        let mut faults = Vec::new();
        let records = record::split(&file.text, &mut faults);
        let is_name = |record: &Record| record.keyword == Ok(Keyword::Name);

        let mut templates = Vec::new();
        let mut first_lines = BTreeMap::new();
        for run in records.chunk_by(|_, next| !is_name(next)) {
            let Some((head, body)) = run.split_first().filter(|(head, _)| is_name(head)) else {
                if let Some(stray) = run.iter().find(|record| !record.is_blank()) {
                    let help = "start each template with `name: SOME_NAME`";
                    let message = "this comes before any template, and is not used";
                    faults.push(fault::OUTSIDE_TEMPLATE.at(stray.place(), message, help));
                }
                continue;
            };
            let (steps, uses) = parser::parse(section, body, &mut faults);
            let Some(word) = head.value().words().next() else {
                let help = "write the name after the colon";
                faults.push(fault::BAD_RECORD.at(head.place(), "the template has no name", help));
                continue;
            };
            let (name, place) = (word.text.to_ascii_uppercase(), word.place());
            let first = *first_lines.entry(name.clone()).or_insert(place.line);
            if first != place.line {
                let message = format!("line {first} has a template called {name}, which is used");
                faults.push(fault::DUPLICATE_TEMPLATE.at(place, message, "rename or remove one"));
            }
            templates.push(Template { name, place, steps, uses });
        }
        faults.sort_by(|a, b| (a.place, &a.message).cmp(&(b.place, &b.message)));
        faults.dedup();
        Some(Self { name: file.name.clone(), section, templates, faults })
    }
}
