//! Checks that phrases such as "from this evening to Thursday morning" agree with the P-VTEC times:
//! R51 and R53.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike, Weekday};

use super::checker::{Checker, Paragraph, VtecEntry};
use crate::{
    Action, Level, Time,
    product::clock::{self, DateLine},
    rules::{R51, R53},
};

/// The words of a time phrase, besides weekdays, months and numbers.
const VOCABULARY: &str = "EARLY LATE LATER MID THIS NEXT TODAY TONIGHT TOMORROW OVERNIGHT MORNING \
    AFTERNOON EVENING NIGHT NOON MIDDAY MIDNIGHT BEFORE AFTER AROUND NEAR JUST AT ON AM PM \
    FURTHER NOTICE";

/// The tolerance for daylight saving: a date line gives the offset at issue, and the clocks may
/// change before the event ends.
const CLOCK_CHANGE: TimeDelta = TimeDelta::hours(1);

/// The words for one time, such as `LATE TUESDAY NIGHT`.
#[derive(Default)]
struct Phrase<'a>(Vec<&'a str>);

/// The begin and end that a headline or a WHEN bullet gives.
#[derive(Default)]
struct Period<'a> {
    line: usize,
    begin: Phrase<'a>,
    end: Phrase<'a>,
    /// Whether the text holds nothing but the period, up to any "or until it is cancelled".
    is_whole: bool,
}

impl<'a> Period<'a> {
    /// Picks the phrases for the begin and the end out of upper-case text.
    fn read(text: &'a str, line: usize) -> Self {
        let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != ':');
        let mut words = words.filter(|word| !word.is_empty()).peekable();
        let mut period = Self { line, is_whole: true, ..Self::default() };
        while let Some(word) = words.next() {
            let phrase = match word {
                // An earlier "or" is part of something else, such as "a dam or levee failure".
                "OR" if !period.begin.0.is_empty() || !period.end.0.is_empty() => break,
                "FROM" => &mut period.begin,
                "UNTIL" | "THROUGH" | "DURING" | "EXPIRE" => &mut period.end,
                "TO" if !period.begin.0.is_empty() => &mut period.end,
                _ => {
                    period.is_whole = false;
                    continue;
                }
            };
            let said = std::iter::from_fn(|| words.next_if(|word| is_time_word(word))).collect();
            let is_river = words.peek().is_some_and(|&next| matches!(next, "CREEK" | "RIVER"));
            if phrase.0.is_empty() && !is_river {
                phrase.0 = said;
            }
        }
        period
    }
}

fn is_time_word(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
        || VOCABULARY.split(' ').any(|known| known == word)
        || word.parse::<Weekday>().is_ok()
        || word.parse::<chrono::Month>().is_ok()
        || clock::zone_offset(word).is_some()
}

impl Phrase<'_> {
    fn has(&self, words: &[&str]) -> bool {
        self.0.iter().any(|word| words.contains(word))
    }

    fn weekday(&self) -> Option<Weekday> {
        self.0.iter().find_map(|word| word.parse().ok())
    }

    fn is_open_ended(&self) -> bool {
        self.has(&["NOTICE"])
    }

    fn names_a_day(&self) -> bool {
        self.weekday().is_some() || self.has(&["THIS", "TODAY", "TONIGHT", "TOMORROW"])
    }

    /// Whether the phrase could mean `day`, when said at `now`.
    fn could_mean(&self, day: NaiveDate, now: NaiveDateTime) -> bool {
        let ahead = (day - now.date()).num_days();
        if let Some(weekday) = self.weekday() {
            let dated = self.0.windows(2).find_map(|pair| {
                let month = pair[0].parse::<chrono::Month>().ok()?.number_from_month();
                Some((month, pair[1].parse().ok().filter(|_| !self.has(&["AM", "PM"]))?))
            });
            day.weekday() == weekday && dated.is_none_or(|date| date == (day.month(), day.day()))
        } else if self.has(&["TOMORROW"]) {
            ahead == 1
        } else {
            // In the small hours, tonight is also the night that began yesterday.
            ahead == 0 || ahead == -1 && self.has(&["TONIGHT"]) && now.hour() < 6
        }
    }

    /// The hours that the phrase covers if only its day is checked, counted from that day's
    /// midnight.
    fn day_hours(&self) -> (i64, i64) {
        if self.has(&["MIDNIGHT", "OVERNIGHT"]) {
            (0, 30)
        } else if self.has(&["NIGHT", "TONIGHT"]) {
            (12, 30)
        } else {
            (0, 24)
        }
    }

    /// The hours that the phrase covers if its part of the day is checked too, taken generously.
    fn part_hours(&self) -> (i64, i64) {
        if self.has(&["MORNING"]) {
            (0, 12)
        } else if self.has(&["AFTERNOON"]) {
            (12, 18)
        } else if self.has(&["EVENING"]) {
            (16, 24)
        } else {
            self.day_hours()
        }
    }

    /// The days that the phrase could mean for which `time` is within these hours, in any of the
    /// zones.
    fn matching_days(
        &self,
        time: Time,
        zones: &[DateLine],
        (from, to): (i64, i64),
    ) -> Vec<NaiveDate> {
        let mut days = Vec::new();
        for zone in zones {
            let local = time.naive_utc() + zone.offset.unwrap_or_default();
            let slack =
                if clocks_may_change(zone.local, local) { CLOCK_CHANGE } else { TimeDelta::zero() };
            let hours = TimeDelta::hours(from) - slack..=TimeDelta::hours(to) + slack;
            let around = [-1, 0, 1].map(|days| local.date() + TimeDelta::days(days));
            days.extend(around.into_iter().filter(|&day| {
                self.could_mean(day, zone.local)
                    && hours.contains(&(local - day.and_time(NaiveTime::MIN)))
            }));
        }
        days
    }

    fn quoted(&self) -> String {
        format!("\"{}\"", self.0.join(" ").to_lowercase())
    }
}

/// Whether a Sunday in a month when the clocks have ever changed lies between two local times.
fn clocks_may_change(from: NaiveDateTime, to: NaiveDateTime) -> bool {
    let mut days =
        from.date().min(to.date()).iter_days().take_while(|&day| day <= from.max(to).date());
    days.any(|day| day.weekday() == Weekday::Sun && matches!(day.month(), 3 | 4 | 10 | 11))
}

impl Checker<'_> {
    /// Checks the period in a segment's headline and WHEN bullet against its P-VTEC begin and end.
    pub(super) fn check_time_phrases(&mut self, event: VtecEntry, body: &[Paragraph]) {
        let VtecEntry { segment, vtec, .. } = event;
        if matches!(vtec.action, Action::Can | Action::Upg) {
            return;
        }
        let headline = segment.headline.as_deref().unwrap_or_default().to_ascii_uppercase();
        let headline = segment.headline_line.map(|line| Period::read(&headline, line));
        // Older products have an unlabelled bullet that is nothing but the period.
        let bullet = body.iter().filter(|paragraph| paragraph.is_bullet).find_map(|bullet| {
            match bullet.text.strip_prefix("WHEN...") {
                Some(text) => Some(Period::read(text.split(". ").next()?, bullet.line)),
                None => Some(Period::read(&bullet.text, bullet.line)).filter(|p| p.is_whole),
            }
        });
        if let Some(headline) = &headline
            && vtec.action.is_live()
            && vtec.end.is_none()
            && headline.end.0.is_empty()
        {
            self.warn_once(R51, headline.line, "with no end time, say UNTIL FURTHER NOTICE");
        }
        for (period, rule) in [(&headline, R51), (&bullet, R53)] {
            let Some(Period { line, end, .. }) = period else { continue };
            if vtec.end.is_some() && end.is_open_ended() {
                let message = "this says until further notice and the VTEC has an end; correct one";
                self.add(rule, *line, message);
            } else if vtec.end.is_none() && end.names_a_day() {
                let message = format!("the VTEC has no end, and this says {}", end.quoted());
                self.add(rule, *line, message + "; say until further notice, or give it an end");
            }
        }

        // Wording may be in the point's zone or in the office's.
        let Some(own) = segment.dated.filter(|dated| dated.offset.is_some()) else { return };
        let office = self.product.dated.and_then(|office| {
            let offset = office.offset?;
            Some(DateLine { local: own.instant()?.naive_utc() + offset, offset: Some(offset) })
        });
        let zones: Vec<DateLine> = [own].into_iter().chain(office).collect();
        let periods: Vec<&Period> = headline.iter().chain(&bullet).collect();
        // A begin that had passed was moved up to the time of issue.
        if let Some(begin) = vtec.begin.filter(|&begin| Some(begin) > own.instant()) {
            self.check_phrases_for_time(
                event,
                "begin",
                begin,
                &zones,
                periods.iter().map(|p| (p.line, &p.begin)),
            );
        }
        if let Some(end) = vtec.end {
            self.check_phrases_for_time(
                event,
                "end",
                end,
                &zones,
                periods.iter().map(|p| (p.line, &p.end)),
            );
        }
    }

    /// Checks a segment's phrases for one time (`which` is `begin` or `end`) against that time and
    /// each other.
    fn check_phrases_for_time<'p>(
        &mut self,
        event: VtecEntry,
        which: &str,
        time: Time,
        zones: &[DateLine],
        phrases: impl Iterator<Item = (usize, &'p Phrase<'p>)>,
    ) {
        let offset = zones.first().and_then(|zone| zone.offset).unwrap_or_default();
        let coded = (time + offset).format("%-I:%M %p on %A %-d %B");
        let mut first: Option<(&Phrase, Vec<NaiveDate>)> = None;
        for (line, phrase) in phrases.filter(|(_, phrase)| phrase.names_a_day()) {
            let days = phrase.matching_days(time, zones, phrase.day_hours());
            let said = phrase.quoted();
            let message = format!("this says {said} and the VTEC {which} is {coded}; correct one");
            if days.is_empty() {
                // A correction sent after midnight keeps the first issue's "tomorrow".
                let is_old = event.vtec.action == Action::Cor && phrase.weekday().is_none();
                self.add_as(if is_old { Level::Warning } else { R53.level }, R53, line, message);
            } else if phrase.matching_days(time, zones, phrase.part_hours()).is_empty() {
                self.warn(R53, line, message);
            } else if let Some((other, others)) = &first {
                if !days.iter().any(|day| others.contains(day)) {
                    let other = other.quoted();
                    let message = format!("this says {said} and the headline {other}");
                    self.add(R53, line, format!("{message}; use one phrase for the {which}"));
                }
            } else {
                first = Some((phrase, days));
            }
        }
    }
}
