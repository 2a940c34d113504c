//! A draft: its codes on the hydrograph, its wording, and the text that would go out.

mod change;
mod codes;
mod wording;

use axum::extract::Path;
pub(crate) use change::change;
use freshet_proto::v1::{Draft, Finding, FindingLevel};
use maud::{Markup, html};

use super::choose::points_of;
use crate::{
    api::call,
    desk::{Desk, Visit},
    trouble::Result,
    words,
};

/// The findings that a refresh mends.
const OUT_OF_DATE: [&str; 3] = ["stale-draft", "old-draft", "newer-readings"];

/// How many points start unfolded, and how many are ready to unfold. The script asks for any
/// other when it is wanted, as a point's plot and fields are most of the page.
const UNFOLDED: usize = 3;
const READY: usize = 10;

pub(super) async fn open(visit: &Visit, draft_id: String) -> Result<(Desk, Draft)> {
    let draft = call!(visit.api.drafts(), get_draft, GetDraftRequest { draft_id })?;
    Ok((visit.desk_at(&draft.office, draft.mode()).await?, draft))
}

pub(super) fn is_open(draft: &Draft) -> bool {
    draft.product_id.is_empty() && !draft.discarded
}

pub(crate) async fn show(visit: Visit, Path(draft_id): Path<String>) -> Result {
    page(&visit, &call!(visit.api.drafts(), get_draft, GetDraftRequest { draft_id })?).await
}

async fn page(visit: &Visit, draft: &Draft) -> Result {
    let desk = &visit.desk_at(&draft.office, draft.mode()).await?;
    Sheet { desk, draft, lines: draft.text.lines().count() }.page(&visit.query.lids()).await
}

/// Where on the page a finding goes.
#[derive(PartialEq)]
enum Beside<'a> {
    Refresh,
    Line(u32),
    Point(&'a str),
    Title,
}

#[derive(Clone, Copy)]
struct Sheet<'a> {
    desk: &'a Desk,
    draft: &'a Draft,
    lines: usize,
}

impl<'a> Sheet<'a> {
    /// `wanted` are the points that the user has unfolded.
    async fn page(self, wanted: &[String]) -> Result {
        let Self { desk, draft, .. } = self;
        let mut points = Vec::new();
        for (index, point) in draft.points.iter().enumerate() {
            let findings = self.findings_at(|place| place == Beside::Point(&point.lid));
            let unfolded = index < UNFOLDED || !findings.is_empty();
            let content = if unfolded || index < READY || wanted.contains(&point.lid) {
                let (office, lid) = (desk.id(), point.lid.clone());
                // A point that has left the office is still shown, without a plot.
                let gauge = call!(desk.api.gauges(), get_gauge, GetGaugeRequest { office, lid });
                self.point(point, gauge.ok().as_ref(), findings)
            } else {
                html! { p.quiet data-unfetched { "Fetching…" } }
            };
            points.push(codes::fold(point, unfolded, content));
        }
        let preview = call!(
            desk.api.drafts(),
            preview_draft,
            PreviewDraftRequest { draft_id: draft.id.clone() }
        );
        let final_text = match preview {
            Ok(preview) => preview.product.unwrap_or_default().text,
            Err(status) => words::sentence(status.message()),
        };

        let title = format!("{} draft for {}", draft.category, points_of(draft));
        let body = html! {
            #draft data-live data-revision=(draft.revision) data-id=(draft.id) data-address=(self.address()) {
                #head .sticky { (self.bar(&title)) #problem data-own role="alert" {} #standing role="status" { (self.standing()) } }
                #general { (self.findings(|place| place == Beside::Title)) }
                #work .columns.with-text {
                    fieldset #codes disabled[!is_open(draft)] {
                        @for point in points { (point) }
                        (self.options())
                    }
                    #texts {
                        section #wording .card {
                            h2 { "Wording " span.quiet { "The shaded lines are codes, and are locked." } }
                            (self.editor())
                        }
                        @if !draft.set_aside.is_empty() {
                            section #set-aside .card {
                                h2 { "Wording set aside" }
                                @for wording in &draft.set_aside { pre.wrapped { (wording) } }
                            }
                        }
                        details #final .card open {
                            summary { h2 { "As it would go out now" } }
                            pre { (final_text) }
                        }
                    }
                }
            }
        };
        desk.page("/drafts", &title, body).await
    }

    fn address(self) -> String {
        self.desk.link(&format!("/drafts/{}", self.draft.id))
    }

    /// A form that changes this revision of the draft.
    fn form(self, deed: &str, content: Markup) -> Markup {
        html! {
            form method="post" action=(self.address()) data-do=(deed) {
                input type="hidden" name="do" value=(deed);
                input type="hidden" name="revision" value=(self.draft.revision);
                (content)
            }
        }
    }

    fn place(self, finding: &'a Finding) -> Beside<'a> {
        let lines = 1..=self.lines;
        if OUT_OF_DATE.contains(&&*finding.code) {
            Beside::Refresh
        } else if finding.file.is_empty() && lines.contains(&(finding.line as usize)) {
            Beside::Line(finding.line)
        } else if self.draft.points.iter().any(|point| point.lid == finding.lid) {
            Beside::Point(&finding.lid)
        } else {
            Beside::Title
        }
    }

    fn findings_at(self, wanted: impl Fn(Beside) -> bool) -> Vec<&'a Finding> {
        self.draft.findings.iter().filter(|finding| wanted(self.place(finding))).collect()
    }

    fn findings(self, wanted: impl Fn(Beside) -> bool) -> Markup {
        words::findings(self.findings_at(wanted))
    }

    fn bar(self, title: &str) -> Markup {
        let Self { desk, draft, .. } = self;
        let tally = |level| draft.findings.iter().filter(|found| found.level() == level).count();
        html! {
            .bar {
                h1 { (title) }
                span.quiet { (draft.settings) " · " (draft.author) " · " (desk.clock.show(draft.drafted)) }
                span {
                    @for level in [FindingLevel::Conflict, FindingLevel::Error, FindingLevel::Warning] {
                        @let name = words::word(level);
                        @if tally(level) > 0 {
                            span.badge.(name) { (words::count(tally(level), &name, &format!("{name}s"))) } " "
                        }
                    }
                }
                #tools .actions {
                    span #saved .quiet data-own role="status" {}
                    @if is_open(draft) {
                        (self.form("discard", html! { button { "Discard" } }))
                        (self.form("refresh", html! { button title="Draft again from the present data, keeping your wording" { "Refresh" } }))
                        a #issue .button.primary href=(desk.link(&format!("/drafts/{}/issue", draft.id))) { "Issue…" }
                    }
                }
            }
        }
    }

    /// Says so if the draft is closed or out of date.
    fn standing(self) -> Markup {
        let Self { desk, draft, .. } = self;
        let dated = self.findings_at(|place| place == Beside::Refresh);
        let gravest = dated.iter().max_by_key(|finding| finding.level);
        html! {
            @if draft.discarded {
                .notice { "This draft was discarded." }
            } @else if !draft.product_id.is_empty() {
                .notice {
                    "This draft has been issued. "
                    a href=(desk.link(&format!("/products/{}", draft.product_id))) { "See the product" }
                }
            } @else if let Some(gravest) = gravest {
                .notice.bad[gravest.level() != FindingLevel::Warning] {
                    span {
                        @if gravest.level() == FindingLevel::Conflict { strong { "This draft is stale. " } }
                        @if !gravest.lid.is_empty() { (gravest.lid) ": " }
                        (words::sentence(&gravest.message))
                        @if dated.len() > 1 { " (And " (dated.len() - 1) " more.)" }
                    }
                    (self.form("refresh", html! { button { "Refresh, keeping my wording" } }))
                }
            }
        }
    }

    fn options(self) -> Markup {
        let lids: Vec<&str> = self.draft.points.iter().map(|point| &*point.lid).collect();
        html! {
            section #options .card.stack {
                h2 { "Whole product" }
                (self.form("points", html! { label { "Points" input name="lid" value=(lids.join(", ")) required; } }))
                (self.form("expiry", html! {
                    label { "Change the purge time, in hours after issue" input name="value" inputmode="decimal" required; }
                }))
                (self.form("work", html! { button { "Save as a work product" } }))
            }
        }
    }
}
