//! Reads a product as the public would, and holds it against the data. It shares no code with Freshet.

use std::{cell::RefCell, collections::BTreeMap};

use chrono::{NaiveDateTime, TimeDelta, Timelike};
use regex::Regex;

use super::river::{Data, River, Time, ZONE};

const CATEGORIES: [&str; 4] = ["no", "minor", "moderate", "major"];

/// A product's text on one line.
pub(super) fn prose(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The groups of each match of `pattern`, in which `LEVEL` stands for a number with its unit and
/// `WHEN` for a time phrase.
fn find(pattern: &'static str, text: &str) -> Vec<Vec<String>> {
    thread_local!(static COMPILED: RefCell<BTreeMap<&'static str, Regex>> = RefCell::default());
    let when = "(just after midnight tonight|late tonight|[a-z]+day, [a-z]+ [0-9]+|\
        (?:early |late )?(?:this|tomorrow|[a-z]+day) (?:morning|afternoon|evening|night)|soon)";
    COMPILED.with_borrow_mut(|compiled| {
        let regex = compiled.entry(pattern).or_insert_with(|| {
            let pattern = pattern.replace("LEVEL", "([0-9][0-9,.]*) (?:feet|cfs)");
            Regex::new(&pattern.replace("WHEN", when)).unwrap()
        });
        let groups = |found: regex::Captures| {
            found.iter().skip(1).map(|it| it.map_or("", |it| it.as_str()).to_owned()).collect()
        };
        regex.captures_iter(text).map(groups).collect()
    })
}

fn number(text: &str) -> f64 {
    text.replace(',', "").parse().unwrap()
}

/// Whether `phrase` is a true name for `time`, to someone who reads it at `now`.
fn names(phrase: &str, time: Time, now: Time) -> bool {
    let (local, today) = (time.with_timezone(&ZONE), now.with_timezone(&ZONE).date_naive());
    let (date, hour) = (local.date_naive(), local.hour());
    let days = (date - today).num_days();
    let mut right = match days {
        0 => vec!["this".into()],
        1 => vec!["tomorrow".into(), date.format("%A").to_string()],
        _ => vec![date.format("%A").to_string()],
    };
    let parts: [&[&str]; 8] = [
        &["early # morning"],
        &["early # morning"],
        &["# morning"],
        &["# morning", "late # morning"],
        &["# afternoon", "early # afternoon"],
        &["# afternoon", "late # afternoon"],
        &["# evening"],
        &["# evening", "late # evening"],
    ];
    let parts = parts[hour as usize / 3];
    right = right.iter().flat_map(|day| parts.iter().map(|it| it.replace('#', day))).collect();
    if days >= 7 {
        right = vec![date.format("%A, %B %-d").to_string()];
    } else if days == 1 && hour < 3 && now.with_timezone(&ZONE).hour() >= 6 {
        right = vec!["late tonight".into(), "just after midnight tonight".into()];
    } else if days > 0 && hour < 3 {
        right = vec![date.pred_opt().unwrap().format("late %A night").to_string()];
    }
    right.iter().any(|name| name.to_lowercase() == phrase) || phrase == "soon" && time <= now
}

/// A segment's P-VTEC.
struct Codes {
    action: String,
    is_warning: bool,
    begin: Option<Time>,
    end: Option<Time>,
}

/// Remembers what the live warning's earlier products said.
pub(super) struct Judge<'a> {
    river: &'a River,
    /// The time of the latest reading when the warning opened.
    opened: Option<Time>,
    has_flooded: bool,
    last_end: Option<Time>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(river: &'a River) -> Self {
        Self { river, opened: None, has_flooded: false, last_end: None }
    }

    /// What is wrong in the next product.
    pub(super) fn faults(&mut self, text: &str, data: &Data) -> Vec<String> {
        let time =
            |it: &str| Some(NaiveDateTime::parse_from_str(it, "%y%m%dT%H%MZ").ok()?.and_utc());
        let codes =
            find(r"/O\.(...)\.KXYZ\.FL\.(.)\.....\.(.{12})-(.{12})/", text).pop().map(|it| {
                let (begin, end) = (time(&it[2]), time(&it[3]));
                Codes { action: it[0].clone(), is_warning: it[1] == "W", begin, end }
            });
        let text = prose(text).to_lowercase();
        let mut reader = Reader { river: self.river, data, text: &text, faults: Vec::new() };
        reader.check_levels();
        reader.check_forecast();
        if let Some(codes) = &codes {
            reader.check_times(codes);
        }
        if let Some(codes) = codes.filter(|codes| codes.is_warning) {
            if codes.action == "NEW" {
                (self.opened, self.has_flooded) = (Some(reader.latest().0), false);
            }
            let mut since = data.observed.iter().filter(|level| Some(level.0) >= self.opened);
            self.has_flooded |= since.any(|level| level.1 >= self.river.thresholds[1]);
            reader.check_categories(&codes);
            reader.check_history(&codes, self);
            self.last_end = codes.end;
        }
        reader.faults
    }
}

/// Checks one product's text, which is in lower case and on one line.
struct Reader<'a> {
    river: &'a River,
    data: &'a Data,
    text: &'a str,
    faults: Vec<String>,
}

impl Reader<'_> {
    fn require(&mut self, holds: bool, what: impl std::fmt::Debug) {
        self.faults.extend((!holds).then(|| format!("{what:?}")));
    }

    fn says(&self, words: &str) -> bool {
        self.text.contains(words)
    }

    fn category(&self, level: f64) -> usize {
        self.river.thresholds[1..4].iter().filter(|&&threshold| level >= threshold).count()
    }

    fn latest(&self) -> (Time, f64) {
        *self.data.observed.last().unwrap()
    }

    /// The latest observation, unless the product casts doubt on it.
    fn present(&self) -> Option<(Time, f64)> {
        let is_doubted = self.says("no reading since") || self.says("may be in error");
        (!is_doubted).then(|| self.latest())
    }

    fn forecast_top(&self) -> Option<f64> {
        self.data.forecast.iter().map(|level| level.1).reduce(f64::max)
    }

    /// Whether `printed` is `level` rounded, and on the same side of every threshold that matters.
    fn is_true(&self, printed: &str, level: f64) -> bool {
        let River { thresholds, bankfull, impact, is_flow } = *self.river;
        let marks = thresholds.into_iter().chain((!is_flow).then_some(bankfull));
        let mut marks = marks.chain(self.says("mill road").then_some(impact));
        let printed = number(printed);
        (printed - level).abs() < 0.0501 && marks.all(|mark| (printed >= mark) == (level >= mark))
    }

    fn check_levels(&mut self) {
        let (text, &River { thresholds, bankfull, impact, .. }) = (self.text, self.river);
        let (time, latest) = self.latest();
        let read =
            find("at ([0-9:]+ [ap]m ... [a-z]+) the (?:stage|flow) was LEVEL", text).remove(0);
        let clock = time.with_timezone(&ZONE).format("%-I:%M %p %Z %A").to_string().to_lowercase();
        self.require(read[0] == clock && self.is_true(&read[1], latest), &read);
        for (pattern, level) in [
            ("action (?:stage|flow) is LEVEL", thresholds[0]),
            ("flood (?:stage|flow) is LEVEL", thresholds[1]),
            ("flood of record is LEVEL", thresholds[4]),
            ("bankfull stage is LEVEL", bankfull),
            ("at LEVEL, water covers", impact),
        ] {
            let said = find(pattern, text);
            self.require(said.iter().all(|said| number(&said[0]) == level), (pattern, &said));
        }
        self.require(find("[0-9]{4} cfs", text).is_empty(), "a flow has no separator");

        let day = self.data.observed.iter().filter(|it| it.0 >= self.data.now - TimeDelta::days(1));
        let highest = day.map(|level| level.1).fold(0.0, f64::max);
        let holds = match find("last 24 hours was LEVEL", text).pop() {
            Some(said) => self.is_true(&said[0], highest),
            None => highest < latest + 0.101 || !self.says("* what"),
        };
        self.require(holds, ("the last 24 hours", highest));
    }

    fn check_forecast(&mut self) {
        let (text, Data { now, forecast, .. }) = (self.text, self.data);
        let series = Vec::from_iter(self.present().into_iter().chain(forecast.iter().copied()));
        let (flood, is_flow) = (self.river.thresholds[1], self.river.is_flow);
        if forecast.is_empty() {
            return self.require(!self.says("the river is expected"), "there is no forecast");
        }

        for said in find(" (?:to|of|near|high as|crest at) LEVEL(?: WHEN)?", text) {
            let is_then = |time| said[1].is_empty() || names(&said[1], time, *now);
            let holds = series.iter().any(|it| self.is_true(&said[0], it.1) && is_then(it.0));
            self.require(holds, ("no such forecast", said));
        }
        let crossing = "(rise above|reach|fall below) flood (?:stage|flow)(?:, [^ ]+ [a-z]+,)?(?: again)? WHEN";
        for said in find(crossing, text) {
            let crosses = |pair: &[(Time, f64)]| {
                let ((from, before), (to, after)) = (pair[0], pair[1]);
                let seconds =
                    (to - from).num_seconds() as f64 * (flood - before) / (after - before);
                let is_rise = said[0] != "fall below";
                (before >= flood, after >= flood) == (!is_rise, is_rise)
                    && names(&said[1], from + TimeDelta::seconds(seconds.round() as i64), *now)
            };
            self.require(series.windows(2).any(crosses), ("no such crossing", &said));
        }
        let twice = find("reach flood (?:stage|flow)[^.]*? WHEN [a-z ]+ LEVEL WHEN", text);
        self.require(twice.is_empty(), ("two times for reaching flood level", twice));

        let last = series[series.len() - 1];
        for said in find("remain near LEVEL through WHEN", text) {
            let (level, slack) = (number(&said[0]), if is_flow { last.1 * 0.021 } else { 0.55 });
            let is_near = |it: &(Time, f64)| {
                (it.1 - level).abs() < slack && self.category(it.1) == self.category(level)
            };
            let holds = self.is_true(&said[0], series[0].1) && series.iter().all(is_near);
            self.require(holds && names(&said[1], last.0, *now), ("not steady", said));
        }
        for said in find("(?:remain|,) (above|at|below) flood (?:stage|flow)", text) {
            let holds = series.iter().any(|it| (it.1 >= flood) == (said[0] != "below"));
            self.require(holds, ("the wrong side", said));
        }

        let top = self.forecast_top().unwrap();
        let is_highest =
            series.iter().all(|it| it.1 <= top) && self.present().is_none_or(|it| it.1 < top);
        let is_told = find("LEVEL", text).iter().any(|said| self.is_true(&said[0], top));
        self.require(is_told || !is_highest || top < flood, ("the crest is not told", top));
        let is_rising = matches!(series[..], [.., before, last] if last.1 > before.1);
        let may_rise = self.says("additional rises") || self.says("continue rising");
        self.require(!may_rise || is_rising && forecast.len() > 1, "no further rise is forecast");
    }

    fn check_times(&mut self, codes: &Codes) {
        let (text, now) = (self.text, self.data.now);
        if ["CAN", "EXP"].contains(&codes.action.as_str()) {
            return self.require(!self.says("in effect"), "an ended event is in effect");
        }
        let periods =
            find("(?:in effect |when...)(?:from WHEN )?(?:to|until|during) (?:WHEN|further)", text);
        self.require(periods.len() == 2 && periods[0] == periods[1], ("one period", &periods));
        for said in periods {
            let begins = match codes.begin.filter(|&begin| begin > now + TimeDelta::hours(3)) {
                Some(begin) => names(&said[0], begin, now) || names(&said[1], begin, now),
                None => said[0].is_empty(),
            };
            let ends = codes.end.map_or(said[1].is_empty(), |end| names(&said[1], end, now));
            self.require(begins && ends, ("the period", said));
        }

        let next = find("next statement will be issued WHEN at ([0-9]+ [ap]m ...)", text).remove(0);
        let purge = find("iac011-([0-9]{6})-", text).remove(0).remove(0);
        let mut minutes = (0..48 * 60).map(|minutes| now + TimeDelta::minutes(minutes));
        let purge = minutes.find(|it| it.format("%d%H%M").to_string() == purge).unwrap();
        let promised = purge - TimeDelta::minutes((purge.minute() % 15).into());
        let clock = promised.with_timezone(&ZONE).format("%-I%M %p %Z").to_string().to_lowercase();
        self.require(names(&next[0], promised, now) && next[1] == clock, next);
    }

    fn check_categories(&mut self, codes: &Codes) {
        if ["CAN", "EXP"].contains(&codes.action.as_str()) {
            return;
        }
        let (text, record) = (self.text, self.river.thresholds[4]);
        let (present, top) = (self.present().map(|level| level.1), self.forecast_top());
        let [observed, forecast] = [present, top].map(|it| it.map(|level| self.category(level)));
        for said in find("(minor|moderate|major) flooding is (occurring|forecast)", text) {
            // With no forecast, the last one that was sent stands.
            let right = if said[1] == "occurring" { observed.or(Some(0)) } else { forecast };
            self.require(right.is_none_or(|right| CATEGORIES[right] == said[0]), said);
        }
        let worst = observed.max(forecast).unwrap_or(0);
        let is_told = worst == 0 || self.says(&format!("{} flooding", CATEGORIES[worst]));
        self.require(is_told, ("the worst category is not told", worst));

        let index = |name: &str| CATEGORIES.iter().position(|it| *it == name);
        let highest = worst.max(self.category(self.latest().1));
        for said in find("flooding (?:changed from ([a-z]+)|increased) to ([a-z]+) severity", text)
        {
            let holds = index(&said[0]) < index(&said[1]) && index(&said[1]) >= Some(worst);
            self.require(holds && index(&said[1]) <= Some(highest), ("the rise", said));
        }

        let first = text.split("...").nth(1).unwrap();
        let is_record = |level: Option<f64>| level.is_some_and(|level| level >= record);
        let holds = match (is_record(present), is_record(top)) {
            (true, _) => first.starts_with("record flooding is occurring"),
            (_, true) => first.starts_with("record flooding is forecast"),
            _ if is_record(Some(self.latest().1)) => first.starts_with("record flooding"),
            _ => {
                !self.says("record flooding is occurring")
                    && (top.is_none() || !first.contains("record"))
            }
        };
        self.require(holds, ("the record", first));
    }

    fn check_history(&mut self, codes: &Codes, judge: &Judge) {
        let is_later = judge.last_end.is_some_and(|last| codes.end.is_none_or(|end| end > last));
        let is_extended = codes.action == "EXT" && is_later;
        self.require(self.says("extended") == is_extended, ("extended", is_extended));

        let is_below = self.present().is_some_and(|level| level.1 < self.river.thresholds[1]);
        if self.says("has fallen below") || self.says("has occurred") {
            self.require(is_below && judge.has_flooded, "it has not fallen");
        }
        if self.says("no longer expected") && is_below {
            self.require(!judge.has_flooded, "it did flood");
        }
    }
}
