//! Builds forecast sentences from clauses, and words their levels and times.

use crate::outlook::{Outlook, Time};

/// Collects a point's forecast sentences, varying the subject and verb from one to the next.
pub(super) struct SentenceBuilder<'a> {
    pub outlook: &'a Outlook<'a>,
    sentences: Vec<String>,
    /// How many of the sentences are predictions.
    predictions: usize,
}

impl<'a> SentenceBuilder<'a> {
    pub(super) fn new(outlook: &'a Outlook<'a>) -> Self {
        Self { outlook, sentences: Vec::new(), predictions: 0 }
    }

    /// Returns the sentences as one paragraph.
    pub(super) fn finish(self) -> String {
        self.sentences.join(" ")
    }

    /// Adds a complete sentence.
    pub(super) fn add_sentence(&mut self, sentence: String) {
        self.sentences.push(sentence);
    }

    /// Adds a sentence made of a subject for the river and `predicate`.
    pub(super) fn add_statement(&mut self, predicate: &str) {
        let subject = match (self.sentences.is_empty(), self.outlook.location.river.is_empty()) {
            (false, _) => "It",
            (true, false) => "The river",
            (true, true) => "The water level",
        };
        self.sentences.push(format!("{subject} {predicate}."));
    }

    /// Adds a sentence that predicts `action`. In a watch the verb is "may" or "could".
    pub(super) fn add_prediction(&mut self, action: &str) {
        let verb = match (self.has_live_event("A"), self.predictions) {
            (true, 0) => "may",
            (true, _) => "could then",
            (false, 0) => "is expected to",
            (false, count) if count % 2 == 1 => "will then",
            (false, _) => "is then expected to",
        };
        self.predictions += 1;
        self.add_statement(&format!("{verb} {action}"));
    }

    /// Whether the product leaves an event of this significance in effect at the point.
    pub(super) fn has_live_event(&self, significance: &str) -> bool {
        let (product, event) = (&self.outlook.facts.product, &self.outlook.point.event);
        product.as_ref().is_some_and(|product| product.significance == significance)
            && event.as_ref().is_none_or(|event| !matches!(&*event.action, "CAN" | "EXP" | "ROU"))
    }

    /// The words for the point's flood level: `flood stage` or `flood flow`.
    pub(super) fn flood_level_name(&self) -> &'static str {
        if self.outlook.by_flow() { "flood flow" } else { "flood stage" }
    }

    /// Formats a level with its unit, such as `15.5 feet`.
    pub(super) fn level_text(&self, value: f64) -> String {
        let unit = if self.outlook.by_flow() { "cfs" } else { "feet" };
        format!("{} {unit}", self.outlook.format_level(value))
    }

    /// Whether `value` and the flood level are the same once rounded for printing.
    pub(super) fn prints_as_flood_level(&self, value: f64) -> bool {
        self.outlook.flood.is_some_and(|flood| self.level_text(flood) == self.level_text(value))
    }

    /// Words a forecast time. A time already past, such as a crossing interpolated from an old
    /// observation, is `soon`.
    pub(super) fn time_text(&self, time: Time) -> String {
        let clock = &self.outlook.clock;
        if time < clock.now() { "soon".into() } else { clock.plain(time) }
    }

    /// Joins two clauses, each followed by its time. If both times read the same, only the last is
    /// kept.
    pub(super) fn join_clauses(&self, first: &str, at: Time, second: &str, then: Time) -> String {
        match (self.time_text(at), self.time_text(then)) {
            (at, then) if at == then => format!("{first} {second} {then}"),
            (at, then) => format!("{first} {at} {second} {then}"),
        }
    }
}
