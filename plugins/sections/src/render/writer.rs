//! The `Writer`, and what phrases and table rows share: evaluating variables and writing text.

use std::collections::BTreeSet;

use freshet_plugin_sdk::messages::Code;

use super::{evaluate, layout::Layout, print::Chunk, state::RenderState};
use crate::{
    diagnostic::{self, Diagnostic, SourcePos},
    error::Error,
    scope::{Scope, Window},
    section::Section,
    syntax::{Style, TemplateFile, format::Format, reference::Reference},
    variables::Value,
};

/// Writes one use of a template.
pub(super) struct Writer<'a> {
    pub state: &'a mut RenderState,
    pub layout: &'a mut Layout,
    pub file: &'a TemplateFile,
    /// The lids that an `fp_id` record of this table has already written.
    pub listed_lids: BTreeSet<String>,
    /// The group heading that this table wrote last.
    pub group: Option<String>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        state: &'a mut RenderState,
        layout: &'a mut Layout,
        file: &'a TemplateFile,
    ) -> Self {
        Self { state, layout, file, listed_lids: BTreeSet::new(), group: None }
    }

    /// Reports a diagnostic that rendering has reached, and charges the budget for it.
    pub(super) fn report(&mut self, diagnostic: &Diagnostic) -> Result<(), Error> {
        self.state.report(diagnostic, &self.file.name, "");
        self.state.spend(diagnostic.message.len())
    }

    /// Evaluates a variable that is about to be written in `format`. A `<Spec...>` variable takes
    /// the next of `windows`.
    pub(super) fn value(
        &mut self,
        reference: &Reference,
        format: Option<&Format>,
        scope: &Scope,
        windows: &mut impl Iterator<Item = Window>,
    ) -> Result<Option<Value>, Error> {
        if matches!(format, Some(Format::Time(format)) if format.name() == "T_PHRASE") {
            self.state.diagnostics.append(&mut self.state.time_phrase_errors);
        }
        let window = if reference.takes_window() { windows.next() } else { None };
        let mut work = 0;
        let value = evaluate::value(reference, &Scope { window, ..*scope }, &mut work);
        self.state.spend(work)?;
        if let Some(Value::Code(code)) = value {
            self.report_empty_ugc(code, reference, scope);
        }
        Ok(value)
    }

    fn report_empty_ugc(&mut self, code: Code, reference: &Reference, scope: &Scope) {
        let key = match code {
            Code::CountyUgc if scope.points.iter().all(|point| point.counties.is_empty()) => {
                "counties"
            }
            Code::ZoneUgc if scope.points.iter().all(|point| point.zones.is_empty()) => "zones",
            _ => return,
        };
        let message = format!("{} is empty, because no point has {key}", reference.written);
        let diagnostic = diagnostic::EMPTY_UGC.at(
            reference.pos,
            message,
            format!("give the points `{key}` in office.toml"),
        );
        self.state.report(&diagnostic, &self.file.name, "");
    }

    pub(super) fn report_missing(&mut self, reference: &Reference, scope: &Scope) {
        let name = &reference.written;
        let message = format!("{name} is missing, which leaves a hole in the sentence");
        let help = format!("print the phrase only `if: ( {name} NE MISSING )`");
        let diagnostic = diagnostic::MISSING_VALUE.at(reference.pos, message, help);
        self.state.report(&diagnostic, &self.file.name, scope.lid.unwrap_or_default());
    }

    /// Adds a phrase or row to the layout, with each coded line on a line of its own.
    pub(super) fn write(&mut self, style: Style, chunks: Vec<Chunk>) -> Result<(), Error> {
        let own_line =
            matches!(self.file.section, Section::Header | Section::Headline | Section::Tabular);
        let (mut text, mut coded) = (String::new(), false);
        for chunk in chunks {
            match chunk {
                Chunk::Text(more) => {
                    self.state.spend(more.len())?;
                    text.push_str(if coded && text.is_empty() {
                        more.trim_start_matches(' ')
                    } else {
                        &more
                    });
                }
                Chunk::Code(code) => {
                    let before = std::mem::take(&mut text);
                    if !before.trim().is_empty() {
                        self.layout.write(style, before, own_line);
                    }
                    self.layout.code(code);
                    coded = true;
                }
            }
        }
        if !coded || !text.is_empty() {
            if own_line {
                self.report_wrapped_shef(&text);
            }
            self.layout.write(style, text, own_line);
        }
        Ok(())
    }

    /// Reports a line of a SHEF report that is too wide, since wrapping would lose its values.
    fn report_wrapped_shef(&mut self, text: &str) {
        for line in text.lines().map(str::trim_end) {
            self.state.has_shef |= opens_shef_message(line);
            let width = self.layout.width();
            if self.state.has_shef && line.len() > width {
                let message =
                    format!("the SHEF line \"{line:.20}...\" is over {width} columns wide");
                let help = "shorten it, or continue it on another line with X0";
                let diagnostic = diagnostic::WRAPPED_SHEF.at(SourcePos::default(), message, help);
                self.state.report(&diagnostic, &self.file.name, "");
            }
        }
    }
}

fn opens_shef_message(line: &str) -> bool {
    let format = line.split(' ').next().unwrap_or_default();
    [".A", ".AR", ".B", ".BR", ".E", ".ER"].contains(&format)
}
