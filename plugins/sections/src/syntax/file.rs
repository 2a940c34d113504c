//! Splits a template file at its `name` records, and parses each template.

use std::collections::BTreeMap;

use freshet_plugin_sdk::messages::File;

use super::{
    ast::Template,
    blocks,
    keyword::Keyword,
    record::{self, Record},
};
use crate::{
    diagnostic::{self, Diagnostic},
    section::Section,
};

/// The templates of one section.
#[derive(Debug)]
pub(crate) struct TemplateFile {
    /// The file's name.
    pub name: String,
    pub section: Section,
    pub templates: Vec<Template>,
    /// The mistakes found in the file, in order of position.
    pub diagnostics: Vec<Diagnostic>,
}

impl TemplateFile {
    /// Parses a file. Returns `None` if the file's name is not that of a template file.
    pub(crate) fn parse(file: &File) -> Option<Self> {
        let section = Section::of_file(&file.name)?;
        let mut diagnostics = Vec::new();
        let records = record::split(&file.text, &mut diagnostics);
        let is_name = |record: &Record| record.keyword == Ok(Keyword::Name);

        let mut templates = Vec::new();
        let mut first_lines = BTreeMap::new();
        for run in records.chunk_by(|_, next| !is_name(next)) {
            let Some((head, body)) = run.split_first().filter(|(head, _)| is_name(head)) else {
                if let Some(stray) = run.iter().find(|record| !record.is_blank()) {
                    let help = "start each template with `name: SOME_NAME`";
                    let message = "this comes before any template, and is not used";
                    diagnostics.push(diagnostic::OUTSIDE_TEMPLATE.at(stray.pos(), message, help));
                }
                continue;
            };
            let (steps, uses) = blocks::parse_template(section, body, &mut diagnostics);
            let Some(word) = head.value().words().next() else {
                let help = "write the name after the colon";
                diagnostics.push(diagnostic::BAD_RECORD.at(
                    head.pos(),
                    "the template has no name",
                    help,
                ));
                continue;
            };
            let (name, pos) = (word.text.to_ascii_uppercase(), word.pos());
            let first = *first_lines.entry(name.clone()).or_insert(pos.line);
            if first != pos.line {
                let message = format!("line {first} has a template called {name}, which is used");
                diagnostics.push(diagnostic::DUPLICATE_TEMPLATE.at(
                    pos,
                    message,
                    "rename or remove one",
                ));
            }
            templates.push(Template { name, pos, steps, uses });
        }
        diagnostics.sort_by(|a, b| (a.pos, &a.message).cmp(&(b.pos, &b.message)));
        diagnostics.dedup();
        Some(Self { name: file.name.clone(), section, templates, diagnostics })
    }
}
