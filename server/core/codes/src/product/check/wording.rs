//! Checks that a segment's wording agrees with its codes: R50 to R53, and R58.

use super::{
    checker::{Checker, Paragraph, VtecEntry, paragraphs},
    codes::is_routine,
};
use crate::{
    Action, HVtec, Level, Record, Severity, Significance,
    macros::pattern,
    rules::{R35, R50, R51, R52, R53, R58},
};

/// The labels of a point's bullets, in their order.
const LABELS: [&str; 5] = ["WHAT", "WHERE", "WHEN", "IMPACTS", "ADDITIONAL DETAILS"];

impl Checker<'_> {
    pub(super) fn check_wording(&mut self) {
        for paragraph in paragraphs(self.lines) {
            self.check_units(&paragraph);
            self.check_flood_frequency(&paragraph);
        }
        // With several P-VTEC lines, there is no telling which one a sentence speaks of.
        for event in self.vtec_entries().filter(|event| event.segment.vtec.len() == 1) {
            let body = paragraphs(self.body(event.segment));
            if is_routine(&event.vtec) {
                self.check_routine_wording(&body);
                continue;
            }
            self.check_headline(event);
            self.check_time_phrases(event, &body);
            if let Some(flood) = event.flood.filter(|_| event.segment.lid().is_some()) {
                self.check_bullet_labels(event, &body);
                self.check_flood_category(flood, &body);
                if event.vtec.action == Action::New {
                    self.check_understated_forecast(flood, &body);
                }
                self.check_impact_units(&body);
            }
        }
    }

    /// Warns if the wording for a point with no event speaks of an event.
    fn check_routine_wording(&mut self, body: &[Paragraph]) {
        let of_an_event = pattern!(concat!(
            r"THIS (?:FLOOD )?(?:WARNING|WATCH|ADVISORY)",
            r"|FLOOD (?:WARNING|WATCH|ADVISORY) (?:CONTINUES|(?:IS |REMAINS |NOW )?IN EFFECT)"
        ));
        let speaks_of_one = |p: &&Paragraph| {
            let mut found = of_an_event.find_iter(&p.text);
            found.any(|found| !p.text[..found.start()].ends_with("NO "))
        };
        if let Some(paragraph) = body.iter().find(speaks_of_one) {
            let message = "this point has no event, and the wording speaks of one; reword it";
            self.warn(R35, paragraph.line, message);
        }
    }

    /// Checks that a segment has a headline, and that it suits the significance and the action.
    fn check_headline(&mut self, VtecEntry { segment, vtec, .. }: VtecEntry) {
        let Some((line, headline)) = segment.headline_line.zip(segment.headline.as_ref()) else {
            if let Some(line) = segment.date_line {
                self.warn_once(R50, line, "open the segment with a headline between three dots");
            }
            return;
        };
        let headline = headline.to_ascii_uppercase();
        // "Or until the warning is cancelled" does not cancel it.
        let claim = headline.split(" UNTIL ").next().unwrap_or_default();
        let says = |words: &[&str]| words.iter().any(|words| claim.contains(words));
        let names = |kind: Significance| says(&[&format!("FLOOD {}", kind.name().to_uppercase())]);
        let kind = vtec.significance.name();
        if !names(vtec.significance) && Significance::TRACKED.into_iter().any(names) {
            self.add(
                R51,
                line,
                format!("the VTEC is for a flood {kind}; make the headline say so"),
            );
        }

        let cancels = says(&["CANCEL"]);
        let expires = says(&["EXPIRE"]);
        let ends = cancels || expires || says(&["NO LONGER", "ENDED", "REPLACED"]);
        let goes_on = says(&["IN EFFECT", "CONTINUES", "EXTENDED"]);
        let action = vtec.action;
        let (contradicts, misleads) = match action {
            Action::Cor => (false, false),
            Action::Can => (goes_on && !ends, expires),
            Action::Exp | Action::Upg => (false, cancels && action == Action::Exp || !ends),
            _ => (
                !goes_on && (cancels || says(&["HAS EXPIRED"])),
                says(&["REMAINS IN EFFECT"]) && action != Action::Con
                    || says(&["NOW IN EFFECT", "EXTENDED"]) && action == Action::Con,
            ),
        };
        let message = format!("the headline does not suit the action {action}; reword it");
        if contradicts {
            self.add(R51, line, message);
        } else if misleads {
            self.warn(R51, line, message);
        }
    }

    /// Checks that the WHAT, WHERE and WHEN bullets are there and in order, and that only a warning
    /// in effect gives flood history.
    fn check_bullet_labels(
        &mut self,
        VtecEntry { segment, vtec, .. }: VtecEntry,
        body: &[Paragraph],
    ) {
        let place = |bullet: &Paragraph| {
            let label = bullet.text.split_once("...")?.0;
            Some((LABELS.iter().position(|&known| known == label)?, bullet.line))
        };
        let places: Vec<_> = body.iter().filter(|p| p.is_bullet).filter_map(place).collect();
        let may_be_over = vtec.action.ends_event() || vtec.action == Action::Cor;
        let has = |wanted| places.iter().any(|&(place, _)| place == wanted);
        if let Some(pair) = places.windows(2).find(|pair| pair[1].0 < pair[0].0) {
            self.add(R52, pair[1].1, format!("put the bullets in order: {}", LABELS.join(", ")));
        } else if !may_be_over && !(0..3).all(has) {
            let line = segment.date_line.unwrap_or(segment.line);
            self.warn_once(R52, line, "give the segment WHAT, WHERE and WHEN bullets");
        }
        let is_live_warning =
            vtec.significance == Significance::Warning && !vtec.action.ends_event();
        if let Some(history) = body.iter().find(|p| p.text.contains("FLOOD HISTORY..."))
            && !is_live_warning
        {
            self.warn_once(R52, history.line, "flood history is for warnings in effect; remove it");
        }
    }

    /// Reports wording that names a higher flood category than the H-VTEC does. A lower one is
    /// allowed, because the severity keeps a past crest.
    fn check_flood_category(&mut self, flood: HVtec, body: &[Paragraph]) {
        let coded = match flood.severity {
            Severity::Minor => "minor",
            Severity::Moderate => "moderate",
            Severity::Major => "major",
            _ => return,
        };
        // Impact statements name categories too, so only a sentence that opens with one counts.
        let claim = pattern!(concat!(
            r"(?:^|\. ?| AND | TO |, )(MODERATE|MAJOR|RECORD) FLOODING",
            r"(?: IS (?:NOW )?(?:OCCURRING|FORECAST|EXPECTED)|\.|$)"
        ));
        let is_what = |p: &&Paragraph| {
            let opens = |word: &&str| p.text.starts_with(word);
            p.is_bullet && ["WHAT...", "MINOR ", "MODERATE ", "MAJOR ", "RECORD "].iter().any(opens)
        };
        for what in body.iter().filter(is_what) {
            let named: Vec<_> =
                claim.captures_iter(&what.text).map(|c| c[1].to_lowercase()).collect();
            let is_higher = |name: &&String| match name.as_str() {
                "moderate" => flood.severity < Severity::Moderate,
                "major" => flood.severity < Severity::Major,
                _ => false,
            };
            if let Some(name) = named.iter().find(is_higher) {
                let message = format!(
                    "the wording says {name} flooding and the severity is {} ({coded}); \
                        change the wording or the crest",
                    flood.severity
                );
                self.add(R53, what.line, message);
            } else if named.iter().any(|name| name == "record")
                && flood.record == Record::NotExpected
            {
                let message = "the wording says record flooding and the H-VTEC NO; correct one";
                self.warn(R53, what.line, message);
            }
        }
    }

    /// Warns if a NEW's wording forecasts a lower category than its severity. A new event has no
    /// earlier crest to account for the difference.
    fn check_understated_forecast(&mut self, flood: HVtec, body: &[Paragraph]) {
        let coded = match flood.severity {
            Severity::Moderate => "MODERATE",
            Severity::Major => "MAJOR",
            _ => return,
        };
        let forecast = pattern!(r"(MINOR|MODERATE) FLOODING IS (?:FORECAST|EXPECTED)");
        for what in body.iter().filter(|p| p.is_bullet && p.text.starts_with("WHAT...")) {
            if let Some(named) = forecast.captures(&what.text)
                && ![coded, "MAJOR", "RECORD"].iter().any(|word| what.text.contains(word))
            {
                let message = format!(
                    "the wording forecasts {} flooding and the severity is {} ({}); \
                        change the wording or the crest",
                    named[1].to_lowercase(),
                    flood.severity,
                    coded.to_lowercase()
                );
                self.warn(R53, what.line, message);
            }
        }
    }

    /// Reports a stage given in cfs, or a flow given in feet.
    fn check_units(&mut self, paragraph: &Paragraph) {
        let figure = pattern!(concat!(
            r"(?-u)\b(?:(?:FLOOD|ACTION) (STAGE|FLOW) (?:IS|OF)|THE (STAGE|FLOW) WAS)",
            r" -?[\d,.]+ ?(FEET|FT|CFS|KCFS)\b( PER| DEEP| OVER|/)?"
        ));
        for found in figure.captures_iter(&paragraph.text).filter(|found| found.get(4).is_none()) {
            let is_stage = found.get(1).or(found.get(2)).is_some_and(|m| m.as_str() == "STAGE");
            if is_stage == found[3].ends_with("CFS") {
                let fix = if is_stage { "a stage is in feet" } else { "a flow is in cfs" };
                let message = format!("\"{}\": {fix}; correct the unit", found[0].to_lowercase());
                // An impact statement may tell of any depth or flow, and must not stop a warning.
                let level =
                    if paragraph.text.starts_with("IMPACT") { Level::Warning } else { R53.level };
                self.add_as(level, R53, paragraph.line, message);
            }
        }
    }

    /// Warns of an impact in thousands of feet at a point measured by flow. Such a point may list
    /// its impacts by stage, but a figure that large is probably a flow.
    fn check_impact_units(&mut self, body: &[Paragraph]) {
        let says = |words| body.iter().any(|paragraph| paragraph.text.contains(words));
        let impact = pattern!(r"(?-u)^(?:IMPACTS?\.\.\.)?AT (?:\d{4,}|\d+,\d{3})(?:\.\d+)? FEET");
        if says("THE FLOW WAS ")
            && !says("THE STAGE WAS ")
            && let Some(impact) = body.iter().find(|paragraph| impact.is_match(&paragraph.text))
        {
            self.warn(R53, impact.line, "this point is measured in cfs; check the impact's unit");
        }
    }

    /// Reports an "N-year flood", and an annual chance under 0.2 percent.
    fn check_flood_frequency(&mut self, Paragraph { line, text, .. }: &Paragraph) {
        if pattern!(r"(?-u)\d[ -]YEAR (?:FLOOD|EVENT)\b").is_match(text) {
            self.add(R58, *line, "give a percent annual chance in place of an N-year flood");
        }
        let chance = pattern!(r"(?-u)(\d*\.\d+) ?(?:%|PERCENT)[ -]ANNUAL");
        if chance.captures_iter(text).any(|found| found[1].parse().is_ok_and(|p: f64| p < 0.2)) {
            self.add(R58, *line, "give no annual chance under 0.2 percent");
        }
    }
}
