//! Deciding which checks are news.

use std::collections::HashMap;

use chrono::TimeDelta;
use freshet_codes::Time;
use serde::{Deserialize, Serialize};

use super::{Check, Rule};
use crate::{Area, totals::minutes};

/// A pause this much longer than the latency ends an episode, so the next alert is a first again.
const LULL: TimeDelta = TimeDelta::hours(3);

/// How an alert follows from the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AlertKind {
    First,
    /// A higher level, which no latency holds back.
    Escalation,
    /// The same level or a lower one, on newer data and after the latency.
    Repeat,
}

/// A threshold reached.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Alert {
    /// The subject, the end of the data and the level: the same whoever runs the cycle, and when.
    pub key: String,
    /// The area and the rule.
    pub subject: String,
    pub kind: AlertKind,
    pub area: String,
    pub area_name: String,
    pub raised: Time,
    pub check: Check,
    /// For a person, on one line, with whatever is missing or stale.
    pub text: String,
}

/// The alerts of earlier cycles and of this one.
pub(super) struct Log<'a> {
    /// By subject, oldest first.
    earlier: HashMap<&'a str, Vec<&'a Alert>>,
    pub(super) new: Vec<Alert>,
    now: Time,
}

fn subject(area: &Area, rule: &Rule) -> String {
    match rule {
        Rule::Guidance { hours } => format!("{}|guidance|{hours}", area.id),
        Rule::Mdr => format!("{}|mdr|3", area.id),
        Rule::Accumulation { name } => format!("{}|accumulation|{name}", area.id),
    }
}

impl<'a> Log<'a> {
    pub(super) fn new(raised: &'a [Alert], now: Time) -> Self {
        let mut earlier: HashMap<_, Vec<_>> = HashMap::new();
        for alert in raised.iter().filter(|alert| alert.raised <= now) {
            earlier.entry(alert.subject.as_str()).or_default().push(alert);
        }
        for alerts in earlier.values_mut() {
            alerts.sort_by_key(|alert| (alert.raised, alert.check.level));
        }
        Self { earlier, new: Vec::new(), now }
    }

    /// The time and level of each alert for an area and rule, newest first.
    pub(super) fn history(&self, area: &Area, rule: &Rule) -> Vec<(Time, u8)> {
        let subject = subject(area, rule);
        let earlier = self.earlier.get(subject.as_str()).into_iter().flatten().copied();
        let all = earlier.chain(self.new.last().filter(|alert| alert.subject == subject));
        all.rev().map(|alert| (alert.raised, alert.check.level)).collect()
    }

    /// Raises an alert if one is called for, and gives the check that raised it.
    ///
    /// Data can arrive late or hours at once, so the wettest `earlier` period counts too, if it
    /// reached a level that nobody was told of.
    pub(super) fn consider<'c>(
        &mut self,
        area: &Area,
        latest: &'c Check,
        earlier: Option<&'c Check>,
        latency: u32,
    ) -> Option<&'c Check> {
        let is_untold = |check: &&Check| {
            let told = self.earlier.get(subject(area, &check.rule).as_str()).into_iter().flatten();
            let near = told.filter(|alert| alert.check.end > check.end - minutes(latency.max(1)));
            check.level > near.map(|alert| alert.check.level).fold(latest.level, u8::max)
        };
        earlier
            .filter(is_untold)
            .into_iter()
            .chain([latest])
            .find(|check| self.raise(area, check, latency))
    }

    fn raise(&mut self, area: &Area, check: &Check, latency: u32) -> bool {
        let subject = subject(area, &check.rule);
        let key = format!("{subject}|{}|{}", check.end.format("%Y%m%dT%H%MZ"), check.level);
        let earlier = self.earlier.get(subject.as_str()).map_or(&[][..], Vec::as_slice);
        if check.level == 0 || earlier.iter().any(|alert| alert.key == key) {
            return false;
        }
        // Whole minutes, so that hourly data a few seconds early are not held for another hour.
        let since = |last: &Alert| {
            freshet_codes::whole_minute(self.now) - freshet_codes::whole_minute(last.raised)
        };
        let kind = match earlier.last() {
            Some(last)
                if check.level <= last.check.level
                    && !check.newest.goes_beyond(last.check.newest) =>
            {
                return false;
            }
            Some(last) if since(last) <= minutes(latency) + LULL => {
                if check.level > last.check.level {
                    AlertKind::Escalation
                } else if since(last) >= minutes(latency) {
                    AlertKind::Repeat
                } else {
                    return false;
                }
            }
            _ => AlertKind::First,
        };
        let (text, raised, check) = (text(area, check, kind), self.now, check.clone());
        let (area, area_name) = (area.id.clone(), area.name.clone());
        self.new.push(Alert { key, subject, kind, area, area_name, raised, check, text });
        true
    }
}

fn text(area: &Area, check: &Check, kind: AlertKind) -> String {
    let Area { id, name, .. } = area;
    let place = if id == name { id.clone() } else { format!("{name} ({id})") };
    let [amount, threshold] = [check.amount, check.threshold]
        .map(|value| check.rule.unit().write(value.unwrap_or_default()));
    let (when, against) = match check.rule {
        Rule::Guidance { .. } => ("to", "guidance of"),
        Rule::Mdr => ("to", "an action value of"),
        Rule::Accumulation { .. } => ("at", "a first threshold of"),
    };
    let sequel = match kind {
        AlertKind::First => "",
        AlertKind::Escalation => ", raised",
        AlertKind::Repeat => ", repeated",
    };
    let notes: String =
        check.notes.iter().map(|note| format!(" Note: {}.", note.message)).collect();
    format!(
        "{place}: {} {when} {} is {amount}, against {against} {threshold} (level {}{sequel}).{notes}",
        check.rule,
        check.end.format("%Y-%m-%d %H:%MZ"),
        check.level
    )
}
