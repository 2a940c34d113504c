//! One point of a draft: its hydrograph, and its proposed codes beside the previous ones.

use freshet_compose::is_begin_changed;
use freshet_proto::{
    time,
    v1::{Action, Cause, DraftPoint, Finding, Gauge, Record, Vtec},
};
use maud::{Markup, Render, html};

use super::view::{DraftView, is_open};
use crate::{
    clock::Clock,
    display::{self, code},
    plot::{Plot, TIME_LINES},
};

const ACTIONS: [(Action, &str); 6] = [
    (Action::New, "new event"),
    (Action::Con, "continued"),
    (Action::Ext, "extended in time"),
    (Action::Can, "cancelled"),
    (Action::Exp, "expiring"),
    (Action::Rou, "routine"),
];

const CAUSES: [(Cause, &str); 15] = [
    (Cause::Er, "excessive rain"),
    (Cause::Sm, "snowmelt"),
    (Cause::Rs, "rain and snowmelt"),
    (Cause::Dm, "dam or levee failure"),
    (Cause::Dr, "reservoir release"),
    (Cause::Go, "glacier lake outburst"),
    (Cause::Ij, "ice jam"),
    (Cause::Ic, "rain, snowmelt or ice jam"),
    (Cause::Fs, "upstream flood and surge"),
    (Cause::Ft, "upstream flood and tide"),
    (Cause::Et, "high flow and tide"),
    (Cause::Wt, "wind or tide"),
    (Cause::Mc, "several causes"),
    (Cause::Ot, "other"),
    (Cause::Uu, "unknown"),
];

const RECORDS: [(Record, &str); 4] = [
    (Record::No, "no record expected"),
    (Record::Nr, "near or above record"),
    (Record::Uu, "no period of record"),
    (Record::Oo, "not applicable"),
];

/// A point's collapsible card: its name and action, which expand to show `content`.
pub(super) fn point_card(point: &DraftPoint, expanded: bool, content: Markup) -> Markup {
    html! {
        details.card id={ "point-" (point.lid) } data-lid=(point.lid) open[expanded] {
            summary {
                h2 { (point.name) } " " span.quiet { (point.lid) } " "
                @if let Some(vtec) = &point.proposed {
                    span.badge.now { (code(vtec.action())) } " " (display::event_name(vtec))
                    @if vtec.action() == Action::New { span.quiet { " (numbered at issue)" } }
                }
                " " (display::hand_badge(point.set_by_hand()))
            }
            (content)
        }
    }
}

/// Records a value that a form was drawn with, so that posting it back is not taken for a change.
fn shown(value: impl Render) -> Markup {
    html! { input type="hidden" name="shown" value=(value); }
}

impl DraftView<'_> {
    /// The content of a point's card: its reason, findings, plot and forms.
    pub(super) fn point(
        self,
        point: &DraftPoint,
        gauge: Option<&Gauge>,
        findings: Vec<&Finding>,
    ) -> Markup {
        let series = gauge.and_then(|gauge| gauge.series.as_ref());
        let clock = self.workspace.clock.in_zone(series.map_or("", |series| &series.time_zone));
        let flow_based = series.is_some_and(|series| series.flow_based);
        html! {
            p.reason { @if !point.reason.is_empty() { (display::sentence(&point.reason)) } }
            (display::findings(findings))
            @if let Some(gauge) = gauge {
                (Plot::new(gauge, point.proposed.as_ref(), is_open(self.draft)).draw())
            }
            @if let Some(proposed) = &point.proposed { (self.codes(point, proposed, clock, flow_based)) }
            // The id keeps the script from taking the next element for this one.
            div id={ (point.lid) "-carried" } { (self.carried(point)) }
            (self.reference_forms(point, flow_based))
        }
    }

    /// The paragraphs on offer from the last product, and what becomes of codes set by hand.
    fn carried(self, point: &DraftPoint) -> Markup {
        html! {
            @if !point.offered_paragraphs.is_empty() {
                .notice.offered {
                    strong { "Added to the last product, and not in this one" }
                    @for paragraph in &point.offered_paragraphs { pre.wrapped { (paragraph) } }
                    (self.amend_form(point, "keep-paragraphs", html! { button { "Keep these paragraphs" } }))
                }
            }
            @if let Some(parts) = display::set_by_hand(point.set_by_hand()) {
                p.quiet {
                    (parts) ". What is set by hand carries into later products. "
                    "Resetting drops it, with this draft's other changes to the point's codes."
                }
            }
        }
    }

    /// A form that amends one field of a point. Each field has its own, as whatever is sent counts
    /// as set by hand.
    fn amend_form(self, point: &DraftPoint, field: &str, control: Markup) -> Markup {
        let fields = html! {
            input type="hidden" name="lid" value=(point.lid);
            input type="hidden" name="field" value=(field);
            (control)
        };
        self.form("amend", fields)
    }

    /// The table of a point's proposed codes, as form fields, beside the previous ones.
    fn codes(self, point: &DraftPoint, proposed: &Vtec, clock: Clock, flow_based: bool) -> Markup {
        let previous = point.previous.as_ref();
        let id = |field: &str| format!("{}-{field}", point.lid);
        let row = |label: &str, field: &str, control: Markup, before: Option<(Markup, bool)>| {
            html! {
                tr {
                    th scope="row" { label for=(id(field)) { (label) } }
                    td { (control) }
                    td { @if let Some((was, changed)) = before {
                        (was) @if changed { " " span.badge.soon { "Changed" } }
                    } }
                }
            }
        };
        let choice = |field: &str, options: &[(&str, &str)], of: fn(&Vtec) -> &'static str| {
            let control = html! {
                (shown(of(proposed)))
                select name="value" id=(id(field)) {
                    @for (code, meaning) in options {
                        option value=(code) selected[*code == of(proposed)] { (code) ", " (meaning) }
                    }
                }
            };
            let before = previous
                .map(|was| (html! { (of(was)) }, field != "action" && of(was) != of(proposed)));
            row(&display::capitalize(field), field, self.amend_form(point, field, control), before)
        };
        let crest = |vtec: &Vtec| {
            vtec.crest_value
                .map(|value| display::level_value(value, flow_based))
                .unwrap_or_default()
        };
        let crest_control = html! {
            (shown(crest(proposed)))
            input name="value" id=(id("crest-value")) value=(crest(proposed)) inputmode="decimal" required;
            " " span.quiet { (display::unit(flow_based)) }
        };
        let severity = |vtec: &Vtec| html! { (display::severity(vtec.severity())) };
        html! {
            table.codes {
                thead { tr { td {} th { "Proposed" } th { "Previous" @if previous.is_none() { ": none" } } } }
                tbody {
                    (choice("action", &ACTIONS.map(|(own, name)| (code(own), name)), |vtec| code(vtec.action())))
                    @for line in &TIME_LINES {
                        @let time = time::read((line.of)(proposed));
                        @let value = time.map(|time| clock.field_value(time));
                        @let control = html! {
                            (shown(value.as_deref().unwrap_or_default()))
                            input name="value" id=(id(line.name)) value=[value]
                                placeholder="None" autocomplete="off" spellcheck="false";
                            " " span.quiet { @if let Some(time) = time { (time.format("%d/%H:%MZ")) } }
                        };
                        @let moved = |was| match line.name {
                            "begin" => is_begin_changed(time::read((line.of)(was)), time),
                            _ => (line.of)(was) != (line.of)(proposed),
                        };
                        @let before = previous.map(|was| (clock.show((line.of)(was)), moved(was)));
                        (row(&display::capitalize(line.name), line.name, self.amend_form(point, line.name, control), before))
                    }
                    (row("Crest value", "crest-value", self.amend_form(point, "crest-value", crest_control),
                        previous.map(|was| (html! { (crest(was)) }, crest(was) != crest(proposed)))))
                    (row("Severity", "severity", html! { output id=(id("severity")) { (severity(proposed)) } },
                        previous.map(|was| (severity(was), was.severity != proposed.severity))))
                    (choice("cause", &CAUSES.map(|(own, name)| (code(own), name)), |vtec| code(vtec.cause())))
                    (choice("record", &RECORDS.map(|(own, name)| (code(own), name)), |vtec| code(vtec.record())))
                }
            }
        }
    }

    /// The forms that choose a point's impacts and past crest, and that reset its amendments.
    fn reference_forms(self, point: &DraftPoint, flow_based: bool) -> Markup {
        let impacts = html! {
            @for impact in point.impacts.iter().filter(|impact| impact.chosen) { (shown(impact.level)) }
            @for impact in &point.impacts {
                label.tick {
                    input type="checkbox" name="value" value=(impact.level) checked[impact.chosen];
                    span { strong { (display::level(impact.level, flow_based)) } " " (impact.statement) }
                }
            }
        };
        let crests = html! {
            label {
                "Compare with "
                select name="value" {
                    option value="" { "No past crest" }
                    @for crest in &point.crests {
                        option value=(crest.date) selected[crest.chosen] { (display::level(crest.level, flow_based)) " on " (crest.date) }
                    }
                }
            }
        };
        html! {
            .more {
                details {
                    summary { "Impacts and past crest" }
                    (self.amend_form(point, "impacts", impacts))
                    (self.amend_form(point, "comparison", crests))
                }
                (self.amend_form(point, "reset", html! { button { "Reset to recommended" } }))
            }
        }
    }
}
