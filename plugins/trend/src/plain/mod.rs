//! The `plain` variant: the sentences that follow "Forecast..." in today's products.

mod codes;
mod legs;
mod series;

use crate::outlook::{Outlook, Time};

/// The point's forecast in whole sentences; empty if there is none.
pub(crate) fn write(outlook: &Outlook) -> String {
    let mut story = Story { outlook, sentences: Vec::new(), forecasts: 0 };
    let legs = legs::legs(outlook);
    if outlook.codes.overridden {
        codes::tell(&mut story);
    } else if outlook.forecast().is_empty() {
        // Codes carried over from an earlier product are no forecast.
    } else if legs::agree_with_codes(outlook, &legs) {
        series::tell(&mut story, &legs);
    } else {
        codes::tell(&mut story);
    }
    story.sentences.join(" ")
}

/// The sentences so far, and the words that they share.
struct Story<'a> {
    outlook: &'a Outlook<'a>,
    sentences: Vec<String>,
    /// How many of them look ahead.
    forecasts: usize,
}

impl Story<'_> {
    /// Adds a sentence about the river, from its verb on.
    fn say(&mut self, predicate: &str) {
        let subject = match (self.sentences.is_empty(), self.outlook.location.river.is_empty()) {
            (false, _) => "It",
            (true, false) => "The river",
            (true, true) => "The water level",
        };
        self.sentences.push(format!("{subject} {predicate}."));
    }

    /// Adds what the river will do next, hedged in a watch.
    fn expect(&mut self, action: &str) {
        let verb = match (self.live("A"), self.forecasts) {
            (true, 0) => "may",
            (true, _) => "could then",
            (false, 0) => "is expected to",
            (false, count) if count % 2 == 1 => "will then",
            (false, _) => "is then expected to",
        };
        self.forecasts += 1;
        self.say(&format!("{verb} {action}"));
    }

    /// Whether the product leaves an event of this significance in effect at the point.
    fn live(&self, significance: &str) -> bool {
        let (product, event) = (&self.outlook.facts.product, &self.outlook.point.event);
        product.as_ref().is_some_and(|product| product.significance == significance)
            && event.as_ref().is_none_or(|event| !matches!(&*event.action, "CAN" | "EXP" | "ROU"))
    }

    fn flood_level(&self) -> &'static str {
        if self.outlook.by_flow() { "flood flow" } else { "flood stage" }
    }

    fn amount(&self, value: f64) -> String {
        let unit = if self.outlook.by_flow() { "cfs" } else { "feet" };
        format!("{} {unit}", self.outlook.figure(value))
    }

    /// When something forecast happens. After an old observation, a crossing can be overdue.
    fn when(&self, time: Time) -> String {
        let clock = &self.outlook.clock;
        if time < clock.now() { "soon".into() } else { clock.plain(time) }
    }

    /// `first` and then `second`, each with its time, but with no time said twice.
    fn both(&self, first: &str, at: Time, second: &str, then: Time) -> String {
        match (self.when(at), self.when(then)) {
            (at, then) if at == then => format!("{first} {second} {then}"),
            (at, then) => format!("{first} {at} {second} {then}"),
        }
    }
}
