//! Puts the draft page together.

use std::cmp::Reverse;

use axum::extract::Path;
use freshet_client::call;
use freshet_proto::v1::{Draft, FindingLevel};
use maud::{Markup, html};

use super::{
    codes,
    view::{DraftView, Placement, is_open},
};
use crate::{
    context::RequestContext, display, error::Result, pages::choose::point_list,
    workspace::Workspace,
};

/// How many points start expanded.
const EXPANDED_POINTS: usize = 3;
/// How many points are rendered even when collapsed. The script fetches any other when it is
/// expanded, as a point's plot and fields are most of the page.
const PRERENDERED_POINTS: usize = 10;

/// Fetches a draft, and the workspace of its own office and mode.
pub(crate) async fn fetch_draft(
    context: &RequestContext,
    draft_id: String,
) -> Result<(Workspace, Draft)> {
    let draft = call!(context.api.drafts(), get_draft, GetDraftRequest { draft_id })?;
    Ok((context.workspace_for(&draft.office, draft.mode()).await?, draft))
}

pub(crate) async fn show(context: RequestContext, Path(draft_id): Path<String>) -> Result {
    page(&context, &call!(context.api.drafts(), get_draft, GetDraftRequest { draft_id })?).await
}

/// Renders the page for a draft, in its own office and mode.
pub(super) async fn page(context: &RequestContext, draft: &Draft) -> Result {
    let workspace = &context.workspace_for(&draft.office, draft.mode()).await?;
    DraftView { workspace, draft, line_count: draft.text.lines().count() }
        .page(&context.query.lids())
        .await
}

impl DraftView<'_> {
    /// Renders the page. `wanted` lists the points that the user has expanded.
    async fn page(self, wanted: &[String]) -> Result {
        let Self { workspace, draft, .. } = self;
        let mut points = Vec::new();
        for (index, point) in draft.points.iter().enumerate() {
            let findings = self.findings_at(|placement| placement == Placement::Point(&point.lid));
            let expanded = index < EXPANDED_POINTS || !findings.is_empty();
            let content = if expanded || index < PRERENDERED_POINTS || wanted.contains(&point.lid) {
                let (office, lid) = (workspace.id(), point.lid.clone());
                // A point that has left the office is still shown, without a plot.
                let gauge =
                    call!(workspace.api.gauges(), get_gauge, GetGaugeRequest { office, lid });
                self.point(point, gauge.ok().as_ref(), findings)
            } else {
                html! { p.quiet data-unfetched { "Fetching…" } }
            };
            points.push(codes::point_card(point, expanded, content));
        }
        let preview = call!(
            workspace.api.drafts(),
            preview_draft,
            PreviewDraftRequest { draft_id: draft.id.clone() }
        );
        let final_text = match preview {
            Ok(preview) => preview.product.unwrap_or_default().text,
            Err(status) => display::sentence(status.message()),
        };

        let title = format!("{} draft for {}", draft.category, point_list(draft));
        let body = html! {
            #draft data-live data-revision=(draft.revision) data-id=(draft.id) data-address=(self.url()) {
                #head .sticky { (self.bar(&title)) #problem data-own role="alert" {} #standing role="status" { (self.status_notice()) } }
                #general { (self.findings(|placement| placement == Placement::Title)) }
                #work .columns.with-text {
                    fieldset #codes disabled[!is_open(draft)] {
                        @for point in points { (point) }
                        (self.product_forms())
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
        workspace.page("/drafts", &title, body).await
    }

    /// The bar with the title, the counts of findings, and the Discard, Refresh and Issue buttons.
    fn bar(self, title: &str) -> Markup {
        let Self { workspace, draft, .. } = self;
        let count = |level| draft.findings.iter().filter(|found| found.level() == level).count();
        html! {
            .bar {
                h1 { (title) }
                span.quiet { (draft.settings) " · " (draft.author) " · " (workspace.clock.show(draft.drafted)) }
                span {
                    @for level in [FindingLevel::Conflict, FindingLevel::Error, FindingLevel::Warning] {
                        @let name = display::lowercase_code(level);
                        @if count(level) > 0 {
                            span.badge.(name) { (display::count(count(level), &name, &format!("{name}s"))) } " "
                        }
                    }
                }
                #tools .actions {
                    span #saved .quiet data-own role="status" {}
                    @if is_open(draft) {
                        (self.form("discard", html! { button { "Discard" } }))
                        (self.form("refresh", html! { button title="Draft again from the present data, keeping your wording" { "Refresh" } }))
                        a #issue .button.primary href=(workspace.link(&format!("/drafts/{}/issue", draft.id))) { "Issue…" }
                    }
                }
            }
        }
    }

    /// The notice that the draft is discarded, issued or out of date; empty if it is none of those.
    fn status_notice(self) -> Markup {
        let Self { workspace, draft, .. } = self;
        let mut out_of_date = self.findings_at(|placement| placement == Placement::Refresh);
        out_of_date.sort_by_key(|finding| Reverse(finding.level));
        // These findings are nowhere else on the page, so each one that blocks is spelt out.
        let blocking = out_of_date.iter().filter(|found| found.level() != FindingLevel::Warning);
        let shown = blocking.count().max(1);
        html! {
            @if draft.discarded {
                .notice { "This draft was discarded." }
            } @else if !draft.product_id.is_empty() {
                .notice {
                    "This draft has been issued. "
                    a href=(workspace.link(&format!("/products/{}", draft.product_id))) { "See the product" }
                }
            } @else if let Some(gravest) = out_of_date.first() {
                .notice.bad[gravest.level() != FindingLevel::Warning] {
                    span {
                        @if gravest.level() == FindingLevel::Conflict { strong { "This draft is stale. " } }
                        @for (index, finding) in out_of_date.iter().take(shown).enumerate() {
                            @if index > 0 { br; }
                            @if !finding.lid.is_empty() { (finding.lid) ": " }
                            (display::sentence(&finding.message))
                        }
                        @if out_of_date.len() > shown { " (And " (out_of_date.len() - shown) " more.)" }
                    }
                    (self.form("refresh", html! { button { "Refresh, keeping my wording" } }))
                }
            }
        }
    }

    /// The forms for the whole product: its points, its purge time, its calls to action, and saving a work product.
    fn product_forms(self) -> Markup {
        let lids: Vec<&str> = self.draft.points.iter().map(|point| &*point.lid).collect();
        html! {
            section #options .card.stack {
                h2 { "Whole product" }
                (self.form("points", html! { label { "Points" input name="lid" value=(lids.join(", ")) required; } }))
                (self.form("expiry", html! {
                    label { "Change the purge time, in hours after issue" input name="value" inputmode="decimal" required; }
                }))
                details {
                    summary { "Calls to action" }
                    (self.form("calls-to-action", html! {
                        p.quiet { "With none ticked, the product has the usual advice." }
                        @for advice in &self.draft.calls_to_action {
                            label.tick {
                                input type="checkbox" name="value" value=(advice.name) checked[advice.chosen];
                                span { @if advice.text.is_empty() { (advice.name) } @else { (advice.text) } }
                            }
                        }
                    }))
                }
                (self.form("work", html! { button { "Save as a work product" } }))
            }
        }
    }
}
