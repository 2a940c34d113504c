//! Runs templates against a product's facts.
//!
//! Every step is charged to one work budget per product, so rendering always ends. A mistake in a
//! template is reported only if this product reaches it.

mod evaluate;
mod layout;
mod print;
mod state;
mod steps;
mod table;
mod writer;

use freshet_plugin_sdk::messages::{Entry, RenderRequest, Rendered, Wording, entry::Subject};

use self::{layout::Layout, state::RenderState, writer::Writer};
use crate::{
    diagnostic,
    error::Error,
    library::Library,
    scope::{self, Product, Scope},
    section::Section,
};

/// The line width when the request gives none.
const DEFAULT_WIDTH: usize = 69;

/// Renders every passage of a request.
pub(crate) fn product(request: &RenderRequest) -> Result<Rendered, Error> {
    let product = Product::from_request(request)?;
    let library = Library::for_request(request, &product.office.id);
    let mut state = RenderState::new(&request.files);
    let width = match product.settings.width {
        0 => DEFAULT_WIDTH,
        width => width as usize,
    };

    let mut passages = Vec::new();
    for passage in &request.passages {
        let points = product.points_with_lids(&passage.lids);
        let mut layout = Layout::new(width, product.settings.upper_case);
        for entry in &passage.entries {
            render_entry(&mut state, entry, &library, Scope::new(&product, &points), &mut layout)?;
        }
        passages.push(Wording { lines: layout.finish() });
    }
    Ok(Rendered { passages, diagnostics: state.diagnostics })
}

/// Writes one entry of a passage. A missing template or a spent budget is reported as a
/// diagnostic; only a subject that the facts lack is an error.
fn render_entry(
    state: &mut RenderState,
    entry: &Entry,
    library: &Library,
    mut scope: Scope,
    layout: &mut Layout,
) -> Result<(), Error> {
    let (file, template) = match library.find(entry) {
        Ok(found) => found,
        Err(diagnostic) => {
            state.report(&diagnostic, "", "");
            return Ok(());
        }
    };
    let absent = |id: &str| Error::UnknownSubject(id.into());
    match &entry.subject {
        Some(Subject::Lid(lid)) => {
            scope = scope.at_point(scope.product.point(lid).ok_or_else(|| absent(lid))?);
        }
        Some(Subject::Group(id)) => {
            scope.group = Some(scope.product.group(id).ok_or_else(|| absent(id))?);
        }
        None => {}
    }
    if state.is_exhausted() {
        return Ok(());
    }

    let mut writer = Writer::new(state, layout, file);
    let outcome = match (file.section, scope.point) {
        (Section::Impact, Some(point)) => scope::impacts(point).try_for_each(|impact| {
            writer.run_steps(&template.steps, &Scope { impact: Some(impact), ..scope })
        }),
        (Section::Compare, Some(point)) if point.comparison.is_none() => Ok(()),
        _ => writer.run_steps(&template.steps, &scope),
    };
    match outcome {
        Err(Error::BudgetExhausted) => {
            let message = format!("the wording was cut short in template {}", template.name);
            let help = "shorten the template, or put fewer points in the product";
            state.report(&diagnostic::TOO_LONG.at(template.pos, message, help), &file.name, "");
        }
        other => other?,
    }
    if file.section == Section::Header {
        layout.guess_title();
    }
    Ok(())
}
