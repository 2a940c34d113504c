//! Makes a radio message tell the story of the product that it repeats, whatever data have come since.
//!
//! Where the settings name stock templates, the product's own words are read out. An office's
//! templates are given the facts that the product was worded from, and what forecasters added is read
//! after them. If those facts were not kept, or a forecaster has reworded the segment, only the
//! product's words are known to be right, so they are read in the template's place.

use std::collections::BTreeMap;

use chrono::Offset;
use chrono_tz::Tz;
use freshet_codes::{Action, AreaKind, Lid};
use freshet_plugin_sdk::messages::{
    Entry, Facts, Grade, Level, Line, PointFacts, RiverState, Wording, entry::Subject,
    line::Content,
};
use freshet_settings::{Section, Subsection};

use crate::{
    PointRecord,
    issued_words::{IssuedWords, Paragraph},
    layout::{SegmentScope, Step},
    library::STOCK_TEMPLATE_PREFIX,
    plan::Plan,
    planned_point::PlannedPoint,
    speech::{Speaker, has_address},
};

/// The openings of the stock advice that is only for readers: the next text product's time, and the web address.
const FOR_READERS: [&str; 2] = ["the next statement", "additional information is available"];

/// One point's part of an issued product, ready to be read out.
struct Script {
    name: String,
    words: IssuedWords,
    speaker: Speaker,
    has_facts: bool,
}

impl Script {
    fn spoken(&self, part: &[Paragraph], wanted: fn(&Paragraph) -> bool) -> Vec<String> {
        part.iter()
            .filter(|it| wanted(it))
            .filter_map(|it| self.speaker.paragraph(&it.text))
            .collect()
    }
}

impl Plan<'_> {
    /// What a text product is to keep of each point that has an event. Facts are kept only in an
    /// office that has towers.
    pub(crate) fn point_records(&self) -> BTreeMap<Lid, PointRecord> {
        let is_broadcast = self.has_vtec() && !self.context.office.transmitters.is_empty();
        let facts = if is_broadcast { self.facts().points } else { Vec::new() };
        let record = |planned: &PlannedPoint<'_>| {
            let lid = planned.point.lid;
            let proposal = planned.proposal.as_ref().filter(|it| it.action != Action::Rou)?;
            let is_by_zone = proposal.areas.iter().any(|area| area.kind() == AreaKind::Zone);
            let counties = if is_by_zone { planned.point.counties.clone() } else { Vec::new() };
            Some((lid, PointRecord::new(counties, facts.iter().find(|it| lid_of(it) == Some(lid)))))
        };
        self.points.iter().filter(|_| self.has_vtec()).filter_map(record).collect()
    }

    /// The facts for the plugins. Those of a point whose product a radio message repeats are that
    /// product's.
    pub(crate) fn facts_as_issued(&self) -> Facts {
        let mut facts = self.facts();
        let mut repeated = Vec::new();
        for point in &mut facts.points {
            let Some(lid) = lid_of(point).filter(|&lid| self.event_to_broadcast(lid).is_some())
            else {
                continue;
            };
            let present = std::mem::take(point);
            *point = match self.recorded_facts(lid) {
                Some(recorded) => PointFacts { group: present.group, ..recorded },
                None => without_data(present),
            };
            repeated.push(lid.to_string());
        }
        for group in &mut facts.groups {
            if !group.lids.iter().any(|lid| repeated.contains(lid)) {
                continue;
            }
            let is_member = |point: &&PointFacts| {
                lid_of(point).is_some_and(|lid| group.lids.contains(&lid.to_string()))
            };
            let worst = |level: fn(&RiverState) -> Option<&Level>| -> Option<Grade> {
                let rivers =
                    facts.points.iter().filter(is_member).filter_map(|it| it.river.as_ref());
                rivers.filter_map(|it| level(it)?.grade).max_by_key(|it| (it.category, it.record))
            };
            (group.observed, group.forecast, group.highest) = (
                worst(|river| river.current.as_ref()),
                worst(|river| river.forecast_max.as_ref()),
                worst(|river| river.highest.as_ref()),
            );
        }
        facts
    }

    fn recorded_facts(&self, lid: Lid) -> Option<PointFacts> {
        let event = self.event_to_broadcast(lid)?;
        let (_, segment) = self.context.radio.text(event)?.1.segment_about(event)?;
        segment.record.facts().filter(|facts| lid_of(facts) == Some(lid))
    }

    fn script(&self, planned: &PlannedPoint<'_>) -> Option<(&str, Script)> {
        let (point, context) = (planned.point, &self.context);
        let event = self.event_to_broadcast(point.lid)?;
        let (_, product) = context.radio.text(event)?;
        let (index, segment) = product.segment_about(event)?;
        let zone = segment.zone.unwrap_or(context.office.time_zone);
        // A correction keeps the words of its original, so their day is the event's.
        let [issued, today] =
            [event.issued, context.now].map(|it| it.with_timezone(&zone).date_naive());
        let offset = |zone: Tz| context.now.with_timezone(&zone).offset().fix();
        let script = Script {
            name: point.full_name(),
            words: IssuedWords::of(product, index)?,
            speaker: Speaker {
                issued,
                today,
                names_zone: offset(zone) != offset(context.office.time_zone),
            },
            has_facts: self.recorded_facts(point.lid).is_some(),
        };
        Some((&segment.key, script))
    }

    /// Puts the issued products' words into the `wording` of each radio message, which has one item
    /// for each passage among the `steps`.
    pub(crate) fn add_issued_words(
        &self,
        steps: &[Step],
        scopes: &[SegmentScope<'_, '_>],
        wording: &mut [Wording],
    ) {
        let scripts: BTreeMap<&str, Script> =
            self.points.iter().filter_map(|planned| self.script(planned)).collect();
        if scripts.is_empty() {
            return;
        }
        let mut wording = wording.iter_mut();
        let messages = steps.split(|step| matches!(step, Step::OpenMessage(_))).skip(1);
        for (steps, scope) in messages.zip(scopes) {
            let own = scope.points.iter().filter_map(|it| scripts.get(it.point.lid.as_str()));
            let entries = steps.iter().filter_map(Step::passage).map(|it| &it.entries[..]);
            let mut message = Vec::from_iter(entries.zip(wording.by_ref()));
            add_to_message(&mut message, &Vec::from_iter(own), &scripts);
        }
    }
}

/// Puts the words of one tower's points, `own`, into the passages of its message.
fn add_to_message(
    message: &mut [(&[Entry], &mut Wording)],
    own: &[&Script],
    scripts: &BTreeMap<&str, Script>,
) {
    let written = |paragraph: &Paragraph| paragraph.is_written;
    let is_advice = |it: &Paragraph| {
        let text = it.text.to_lowercase();
        it.is_written || !has_address(&text) && !FOR_READERS.iter().any(|it| text.starts_with(it))
    };
    let gather = |part: fn(&IssuedWords) -> &[Paragraph], wanted: fn(&Paragraph) -> bool| {
        let mut all = Vec::new();
        for text in own.iter().flat_map(|script| script.spoken(part(&script.words), wanted)) {
            if !all.contains(&text) {
                all.push(text);
            }
        }
        all
    };
    let mut overview = gather(|words| &words.overview, written);
    let advice = gather(|words| &words.advice, is_advice);
    let mut is_advice_read = false;

    for (entries, wording) in &mut *message {
        let is_stock = |entry: &Entry| entry.template.starts_with(STOCK_TEMPLATE_PREFIX);
        let roundup = entries.iter().find(|entry| entry.section == Subsection::Roundup.name());
        if let Some(entry @ Entry { subject: Some(Subject::Lid(lid)), .. }) = roundup
            && let Some(script) = scripts.get(lid.as_str())
        {
            let Script { name, words, speaker, has_facts } = script;
            if is_stock(entry) || words.is_reworded || !has_facts {
                let all = Vec::from_iter(words.segment.iter().map(|it| it.text.as_str()));
                wording.lines = lines([speaker.segment(name, &all)]);
            } else {
                wording.lines.extend(lines(script.spoken(&words.segment, written)));
            }
            wording.lines.splice(..0, lines(std::mem::take(&mut overview)));
        } else if !advice.is_empty()
            && entries.iter().all(|it| it.section == Section::CallToAction.name() && is_stock(it))
        {
            wording.lines = if is_advice_read { Vec::new() } else { lines(advice.clone()) };
            is_advice_read = true;
        }
    }
    if let Some((_, last)) = message.last_mut() {
        last.lines.extend(lines(overview));
        if !is_advice_read {
            last.lines.extend(lines(gather(|words| &words.advice, written)));
        }
    }
}

/// Paragraphs as a plugin would give them, each between blank lines. They are wrapped when the
/// document is assembled.
fn lines(paragraphs: impl IntoIterator<Item = String>) -> Vec<Line> {
    let spaced = paragraphs.into_iter().flat_map(|text| [String::new(), text, String::new()]);
    spaced.map(|text| Line { content: Some(Content::Text(text)) }).collect()
}

fn lid_of(facts: &PointFacts) -> Option<Lid> {
    facts.location.as_ref()?.lid.parse().ok()
}

/// A point's reference data and its codes as sent, without what the present readings show.
fn without_data(facts: PointFacts) -> PointFacts {
    PointFacts {
        observed: Vec::new(),
        forecast: Vec::new(),
        river: Some(RiverState::default()),
        evidence: Some(Default::default()),
        previous: None,
        impacts: Vec::new(),
        comparison: None,
        ..facts
    }
}
