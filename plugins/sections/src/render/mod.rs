//! Running templates against a product's facts.

mod evaluate;
mod page;
mod print;
mod table;
mod writer;

use std::collections::BTreeSet;

use freshet_phrasing::TimePhrases;
use freshet_plugin_sdk::{
    Failure,
    messages::{Diagnostic, Entry, RenderRequest, Rendered, Wording, entry::Subject},
};

use self::{page::Page, writer::Writer};
use crate::{
    fault::{self, Fault},
    library::Library,
    scope::{self, Product, Scope},
    section::Section,
};

/// The line width when the request gives none.
const WIDTH: usize = 69;
/// The work allowed for one product, in about the cost of writing a character. A warning for a
/// thousand points fits with room to spare.
const BUDGET: usize = 10_000_000;

/// What lasts from one passage to the next.
struct Run {
    phrases: TimePhrases,
    /// The errors in `timephra.dat`, until a template uses it.
    phrase_faults: Vec<Diagnostic>,
    diagnostics: Vec<Diagnostic>,
    reported: BTreeSet<(String, u32, u32, String, String)>,
    budget: usize,
}

/// The budget is spent.
struct Stopped;

impl Run {
    /// Notes that the product reached a fault: once, or with a `lid` once for each point.
    fn report(&mut self, fault: &Fault, file: &str, lid: &str) {
        let (line, column) = (fault.place.line, fault.place.column);
        let key = (file.into(), line, column, fault.message.clone(), lid.into());
        // Other warnings can be found without the facts, and are left to `check`.
        let reportable = fault.kind.error || fault.kind == fault::UNKNOWN_POINT;
        if reportable && self.reported.insert(key) {
            self.diagnostics.push(Diagnostic { lid: lid.into(), ..fault.in_file(file) });
        }
    }

    fn spend(&mut self, work: usize) -> Result<(), Stopped> {
        self.budget = self.budget.saturating_sub(work);
        if self.budget == 0 { Err(Stopped) } else { Ok(()) }
    }

    fn entry(
        &mut self,
        entry: &Entry,
        library: &Library,
        mut scope: Scope,
        page: &mut Page,
    ) -> Result<(), Failure> {
        let (file, template) = match library.find(entry) {
            Ok(found) => found,
            Err(fault) => {
                self.report(&fault, "", "");
                return Ok(());
            }
        };
        let absent = |id| format!("the request has no facts about {id}");
        match &entry.subject {
            Some(Subject::Lid(lid)) => {
                scope = scope.at_point(scope.product.point(lid).ok_or_else(|| absent(lid))?);
            }
            Some(Subject::Group(id)) => {
                scope.group = Some(scope.product.group(id).ok_or_else(|| absent(id))?);
            }
            None => {}
        }
        if self.budget == 0 {
            return Ok(());
        }

        let mut writer = Writer::new(self, page, file);
        let outcome = match (file.section, scope.point) {
            (Section::Impact, Some(point)) => scope::impacts(point).try_for_each(|impact| {
                writer.steps(&template.steps, &Scope { impact: Some(impact), ..scope })
            }),
            (Section::Compare, Some(point)) if point.comparison.is_none() => Ok(()),
            _ => writer.steps(&template.steps, &scope),
        };
        if outcome.is_err() {
            let message = format!("the wording was cut short in template {}", template.name);
            let help = "shorten the template, or put fewer points in the product";
            self.report(&fault::TOO_LONG.at(template.place, message, help), &file.name, "");
        }
        if file.section == Section::Header {
            page.find_title();
        }
        Ok(())
    }
}

pub(crate) fn product(request: &RenderRequest) -> Result<Rendered, Failure> {
    let product = Product::of(request)?;
    let library = Library::of(request, &product.office.id);
    let (phrases, mut phrase_faults) = TimePhrases::among(&request.files);
    phrase_faults.retain(|fault| fault.error);
    let (diagnostics, reported) = Default::default();
    let mut run = Run { phrases, phrase_faults, diagnostics, reported, budget: BUDGET };
    let width = match product.settings.width {
        0 => WIDTH,
        width => width as usize,
    };

    let mut passages = Vec::new();
    for passage in &request.passages {
        let points = product.points_named(&passage.lids);
        let mut page = Page::new(width, product.settings.upper_case);
        for entry in &passage.entries {
            run.entry(entry, &library, Scope::new(&product, &points), &mut page)?;
        }
        passages.push(Wording { lines: page.finish() });
    }
    Ok(Rendered { passages, diagnostics: run.diagnostics })
}
