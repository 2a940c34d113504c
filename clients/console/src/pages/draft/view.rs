//! What the parts of the draft page share: its forms, and where each finding is shown.

use freshet_compose::is_cleared_by_refresh;
use freshet_proto::v1::{Draft, Finding};
use maud::{Markup, html};

use crate::{display, workspace::Workspace};

/// Whether a draft is neither issued nor discarded.
pub(crate) fn is_open(draft: &Draft) -> bool {
    draft.product_id.is_empty() && !draft.discarded
}

/// Where on the page a finding goes.
#[derive(PartialEq)]
pub(super) enum Placement<'a> {
    Refresh,
    Line(u32),
    Point(&'a str),
    Title,
}

/// A draft being rendered. The other modules here add the methods for each part of the page.
#[derive(Clone, Copy)]
pub(super) struct DraftView<'a> {
    pub(super) workspace: &'a Workspace,
    pub(super) draft: &'a Draft,
    pub(super) line_count: usize,
}

impl<'a> DraftView<'a> {
    pub(super) fn url(self) -> String {
        self.workspace.link(&format!("/drafts/{}", self.draft.id))
    }

    /// A form that posts `action` for this revision of the draft.
    pub(super) fn form(self, action: &str, content: Markup) -> Markup {
        html! {
            form method="post" action=(self.url()) data-do=(action) {
                input type="hidden" name="do" value=(action);
                input type="hidden" name="revision" value=(self.draft.revision);
                (content)
            }
        }
    }

    /// Decides where on the page a finding is shown. Those gathered into one go under the title.
    fn placement(self, finding: &'a Finding, is_gathered: bool) -> Placement<'a> {
        let lines = 1..=self.line_count;
        if is_cleared_by_refresh(&finding.code) {
            Placement::Refresh
        } else if is_gathered {
            Placement::Title
        } else if finding.file.is_empty() && lines.contains(&(finding.line as usize)) {
            Placement::Line(finding.line)
        } else if self.draft.points.iter().any(|point| point.lid == finding.lid) {
            Placement::Point(&finding.lid)
        } else {
            Placement::Title
        }
    }

    /// The findings whose placement satisfies `wanted`.
    pub(super) fn findings_at(self, wanted: impl Fn(Placement) -> bool) -> Vec<&'a Finding> {
        let found = self.draft.findings.iter().zip(display::are_gathered(&self.draft.findings));
        let here = found.filter(|&(finding, gathered)| wanted(self.placement(finding, gathered)));
        here.map(|(finding, _)| finding).collect()
    }

    /// Renders the findings whose placement satisfies `wanted`.
    pub(super) fn findings(self, wanted: impl Fn(Placement) -> bool) -> Markup {
        display::findings(self.findings_at(wanted))
    }
}
