//! Follows one stream of products as a consumer would, and names each rule that they break.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveTime, TimeDelta};

use super::{
    text::{Product, Segment, Time, one_line},
    wording,
};

/// A rule broken at a point, or by the whole product if `lid` is empty.
#[derive(Debug)]
pub(super) struct Breach {
    pub rule: String,
    pub lid: String,
}

impl Breach {
    /// Whether the breach is of a rule that no override may set aside.
    pub(super) fn is_conflict(&self) -> bool {
        self.lid.is_empty()
            || ["R25", "R27", "R34", "R37", "R43", "R44", "R55"].contains(&self.code())
    }

    pub(super) fn code(&self) -> &str {
        self.rule.split(':').next().unwrap()
    }
}

/// The rules that one segment breaks.
#[derive(Default)]
pub(super) struct BrokenRules(Vec<&'static str>);

impl BrokenRules {
    pub(super) fn require(&mut self, holds: bool, rule: &'static str) {
        if !holds {
            self.0.push(rule);
        }
    }
}

pub(super) struct Event {
    /// The year of the event's NEW.
    pub year: i32,
    /// The event's last segment, not counting corrections.
    pub last: Segment,
    /// How many segments of this kind the event's point has had, not counting corrections.
    pub segment_count: usize,
    corrections: u8,
}

impl Event {
    pub(super) fn is_live(&self, now: Time) -> bool {
        !self.last.is("CAN EXP") && self.last.end.is_none_or(|end| now < end)
    }
}

pub(super) struct Judge {
    class: &'static str,
    /// Each point's latest event, by lid and kind.
    pub events: BTreeMap<(String, String), Event>,
    /// The last ETN, by kind of event and year.
    numbers: BTreeMap<(String, i32), u32>,
}

impl Judge {
    pub(super) fn new(class: &'static str) -> Self {
        Self { class, events: BTreeMap::new(), numbers: BTreeMap::new() }
    }

    pub(super) fn event(&self, lid: &str, kind: &str) -> Option<&Event> {
        self.events.get(&(lid.into(), kind.into()))
    }

    /// Reads the stream's next product, and returns the rules that it breaks.
    pub(super) fn check_product(&mut self, text: &str) -> Vec<Breach> {
        let product = match Product::read(text) {
            Ok(product) => product,
            Err(rule) => return vec![Breach { rule, lid: String::new() }],
        };
        let mut breaches = Vec::new();
        let mut note = |rules: BrokenRules, lid: &str| {
            breaches
                .extend(rules.0.iter().map(|&rule| Breach { rule: rule.into(), lid: lid.into() }));
        };
        note(self.frame(&product, &one_line(text)), "");
        for segment in &product.segments {
            let mut rules = BrokenRules::default();
            rules.require(segment.class == self.class, "R27: the class is the stream's");
            if product.bbb.is_empty() {
                codes(segment, &product, &mut rules);
                wording::agrees(segment, &mut rules);
                self.follow(segment, &product, &mut rules);
            } else {
                self.correct(segment, &product, &mut rules);
            }
            note(rules, &segment.lid);
        }
        breaches
    }

    /// Checks the rules for a product as a whole.
    fn frame(&self, product: &Product, words: &str) -> BrokenRules {
        let mut rules = BrokenRules::default();
        let marks = ["TEST...", "FOR TEST PURPOSES ONLY...", "THIS IS A TEST MESSAGE."];
        let marked = marks.iter().all(|mark| words.contains(mark) == (self.class == "T"));
        rules.require(marked, "R17: a test, and only a test, says so");
        let corrected = words.contains("...CORRECTED");
        rules.require(corrected == product.bbb.starts_with("CC"), "R4: CCx goes with CORRECTED");
        let holes = ["MISSING", "MSG", "<", "9999", " ,", " . ", "CODE_"];
        rules.require(!holes.iter().any(|hole| words.contains(hole)), "R18: no hole is left");
        let mut lids: Vec<_> = product.segments.iter().map(|segment| &segment.lid).collect();
        lids.sort();
        rules.require(lids.windows(2).all(|two| two[0] != two[1]), "R50: one segment a point");
        rules
    }

    /// Checks a segment against its point's latest event, and then makes it that event's last
    /// segment.
    fn follow(&mut self, segment: &Segment, product: &Product, rules: &mut BrokenRules) {
        let (now, key) = (product.issued, (segment.lid.clone(), segment.kind.clone()));
        let known = self.events.get(&key);
        let year = match (segment.action.as_str(), known) {
            ("ROU", _) => {
                let warned = self.event(&segment.lid, "FL.W").is_some_and(|it| it.is_live(now));
                return rules.require(!warned, "R35: ROU is for a point with no warning");
            }
            ("NEW", _) => {
                let last = self.numbers.entry((segment.kind.clone(), now.year())).or_default();
                rules.require(segment.etn == *last + 1, "R43: NEW takes the year's next number");
                *last = segment.etn.max(*last);
                let free = !known.is_some_and(|event| event.is_live(now));
                rules.require(free, "R44: a point has one live event of a kind");
                let begins = segment.begin.is_some_and(|begin| begin >= now);
                rules.require(begins, "R29: NEW begins at or after its issue");
                now.year()
            }
            (_, Some(event)) if event.last.etn == segment.etn => {
                continuity(segment, event, product, rules);
                event.year
            }
            _ => return rules.require(false, "R37: a follow-up continues its point's event"),
        };
        let segment_count = known.map_or(0, |event| event.segment_count) + 1;
        self.events
            .insert(key, Event { year, last: segment.clone(), segment_count, corrections: 0 });
    }

    /// Checks that a correction's segment, COR or repeated, has the codes last sent for its event.
    fn correct(&mut self, segment: &Segment, product: &Product, rules: &mut BrokenRules) {
        if segment.is("ROU") {
            return;
        }
        let Some(event) = self.events.get_mut(&(segment.lid.clone(), segment.kind.clone())) else {
            return rules.require(false, "R34: a correction has something to correct");
        };
        let last = &event.last;
        let as_sent = Segment {
            action: if segment.is("COR") { &last.action } else { &segment.action }.clone(),
            purge: last.purge.clone(),
            dated: last.dated,
            words: last.words.clone(),
            ..segment.clone()
        };
        rules.require(as_sent == *last, "R34: a correction keeps the codes last sent");
        let figures = |words: &str| words.matches(char::is_numeric).collect::<String>();
        rules.require(figures(&segment.words) == figures(&last.words), "R34: figures stay");
        let marked = segment.is("COR") || segment.words == last.words;
        rules.require(marked, "R34: a changed segment is a COR");
        let letter = format!("CC{}", char::from(b'A' + event.corrections));
        rules.require(product.bbb == letter, "R4: corrections run CCA, CCB and on");
        event.corrections += 1;
        event.last.words.clone_from(&segment.words);
    }
}

/// Checks the rules for a segment's codes that need no history.
fn codes(segment: &Segment, product: &Product, rules: &mut BrokenRules) {
    let (now, Segment { begin, end, flood, .. }) = (product.issued, segment);
    rules.require(segment.dated == now, "R7: a segment repeats the time of issue");
    rules.require(segment.is("NEW CON EXT CAN EXP ROU"), "R36: the action is one for points");
    let in_view = purge(&segment.purge, now).filter(|&purge| purge - now <= TimeDelta::hours(24));
    rules.require(in_view.is_some(), "R22: the purge time is within the next day");

    let grade = (segment.severity.as_str(), segment.record.as_str());
    let untimed = *flood == [None; 3];
    let (graded, products) = match segment.kind.as_str() {
        "FL.W" => (
            // A forecast flood can vanish before the warning is cancelled.
            matches!(grade, ("1" | "2" | "3" | "U", "NO" | "NR" | "UU"))
                || grade.0 == "N" && segment.is("CAN EXP"),
            match segment.action.as_str() {
                "NEW" => "FLW",
                "CAN" | "EXP" => "FLS",
                _ => "FLW FLS",
            },
        ),
        "FL.A" => (grade == ("0", "OO") && untimed, "FFA"),
        "FL.Y" => (grade == ("N", "OO") && untimed, "FLS"),
        _ => (grade == ("N", "OO") && untimed, "FLW FLS"),
    };
    rules.require(graded, "R40: severity, record and times suit the kind of event");
    rules.require(products.contains(&product.category), "R48: the product suits the segment");
    let routine = segment.kind == "HY.S" && segment.etn == 0 && begin.or(*end).is_none();
    rules.require(segment.is("ROU") == routine, "R35: ROU is HY.S.0000 with no times");
    rules.require(flood.iter().flatten().is_sorted(), "R41: rise, crest and fall are in order");

    if segment.is("NEW CON EXT") {
        let ahead = end.is_none_or(|end| end > begin.unwrap_or(now));
        rules.require(ahead, "R39: the end is ahead, and after the begin");
        let limit = end.map(|end| end.max(now + TimeDelta::hours(1)));
        let within = in_view.zip(limit).is_none_or(|(purge, limit)| purge <= limit);
        rules.require(within, "R24: the purge time is not after the end");
    }
}

/// The first time after `now` that matches a purge time's `DDHHMM`.
fn purge(code: &str, now: Time) -> Option<Time> {
    let (day, clock) = code.split_at(2);
    let (day, clock) = (day.parse::<u32>().ok()?, NaiveTime::parse_from_str(clock, "%H%M").ok()?);
    let date = now.date_naive().iter_days().take(31).find(|date| date.day() == day)?;
    Some(date.and_time(clock).and_utc()).filter(|&purge| purge > now)
}

/// Checks the rules that tie a follow-up to its event's last segment.
fn continuity(segment: &Segment, event: &Event, product: &Product, rules: &mut BrokenRules) {
    let (now, last) = (product.issued, &event.last);
    let near = |end: Time| (end - now).abs() <= TimeDelta::minutes(30);
    let expiring = segment.is("EXP") && !last.is("CAN EXP") && last.end.is_some_and(near);
    rules.require(event.is_live(now) || expiring, "R37: an ended event stays ended");
    rules.require(segment.areas == last.areas, "R25: an event keeps its counties");
    rules.require(segment.polygon == last.polygon, "R55: an event keeps its polygon");

    let begin_ahead = last.begin.filter(|&begin| begin > now);
    let zeroed = segment.begin.is_none_or(|begin| begin_ahead.is_some() && begin >= now);
    rules.require(zeroed || segment.is("CAN"), "R38: a begin that has passed is zeros");
    let same = (segment.begin, segment.end) == (begin_ahead, last.end);
    match segment.action.as_str() {
        "CON" => rules.require(same, "R30: CON moves no time"),
        "EXT" => rules.require(!same, "R31: EXT moves a time"),
        "CAN" => rules.require(segment.end == last.end.or(Some(now)), "R32: CAN repeats the end"),
        _ => rules.require(expiring && segment.end == last.end, "R33: EXP is at the end"),
    }

    // A higher crest that came and went between two products does not call for an FLW.
    let named = wording::category_named(segment);
    let worse = segment.severity.parse().is_ok_and(|severity: usize| {
        named == severity && last.severity.parse().is_ok_and(|before: usize| severity > before)
    });
    let announced = !worse || !segment.is("CON EXT") || product.category == "FLW";
    rules.require(announced, "R48: a rise in category is an FLW");
}
