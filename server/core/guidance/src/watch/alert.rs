//! Decides which checks raise an alert.
//!
//! A level above that of the last alert is raised at once. Any other level needs newer data, and
//! waits for the latency to pass. No alert is raised twice with one key.

use std::collections::HashMap;

use chrono::TimeDelta;
use freshet_codes::{Time, format_utc};
use serde::{Deserialize, Serialize};

use super::{Check, Rule};
use crate::{Area, totals::minutes};

/// A gap between alerts that exceeds the latency by more than this ends an episode of rain, so the
/// next alert is [`AlertKind::First`] again.
const EPISODE_GAP: TimeDelta = TimeDelta::hours(3);

/// How an alert follows from the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AlertKind {
    /// The first alert of an episode of rain.
    First,
    /// A higher level than the last alert's. The latency does not delay it.
    Escalation,
    /// A level no higher than the last alert's, reached on newer data after the latency.
    Repeat,
}

/// A notice to the forecaster that an area has reached a threshold.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Alert {
    /// The alert's identity: its subject, the end of its period and its level. The key does not
    /// depend on which server runs the cycle, or when.
    pub key: String,
    /// The area and the rule, as one string.
    pub subject: String,
    pub kind: AlertKind,
    pub area: String,
    pub area_name: String,
    pub raised: Time,
    pub check: Check,
    /// The alert in words, on one line, with any notes on missing or stale data.
    pub text: String,
}

/// The alerts of earlier cycles and of this one.
pub(super) struct AlertLog<'a> {
    /// The alerts of earlier cycles by subject, oldest first.
    earlier: HashMap<&'a str, Vec<&'a Alert>>,
    pub(super) new: Vec<Alert>,
    now: Time,
}

/// The [`Alert::subject`] for an area and a rule.
fn subject(area: &Area, rule: &Rule) -> String {
    match rule {
        Rule::Guidance { hours } => format!("{}|guidance|{hours}", area.id),
        Rule::Mdr => format!("{}|mdr|3", area.id),
        Rule::Accumulation { name } => format!("{}|accumulation|{name}", area.id),
    }
}

impl<'a> AlertLog<'a> {
    pub(super) fn new(alerts: &'a [Alert], now: Time) -> Self {
        let mut earlier: HashMap<_, Vec<_>> = HashMap::new();
        for alert in alerts.iter().filter(|alert| alert.raised <= now) {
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

    /// Raises an alert if one is due, and returns the check that raised it.
    ///
    /// Data can arrive late, or several hours at once. So `earlier`, the check of the wettest
    /// earlier period, is tried first if its level is above that of `latest` and of every alert for
    /// a period within the latency of it or later.
    pub(super) fn raise_if_due<'c>(
        &mut self,
        area: &Area,
        latest: &'c Check,
        earlier: Option<&'c Check>,
        latency: u32,
    ) -> Option<&'c Check> {
        let is_unreported = |check: &&Check| {
            let reported =
                self.earlier.get(subject(area, &check.rule).as_str()).into_iter().flatten();
            let near =
                reported.filter(|alert| alert.check.end > check.end - minutes(latency.max(1)));
            check.level > near.map(|alert| alert.check.level).fold(latest.level, u8::max)
        };
        earlier
            .filter(is_unreported)
            .into_iter()
            .chain([latest])
            .find(|check| self.raise(area, check, latency))
    }

    /// Adds an alert for a check, unless the check reaches no level or would repeat an alert too
    /// soon or on the same data. Returns whether an alert was added.
    fn raise(&mut self, area: &Area, check: &Check, latency: u32) -> bool {
        let subject = subject(area, &check.rule);
        let key = format!("{subject}|{}|{}", check.end.format("%Y%m%dT%H%MZ"), check.level);
        let earlier = self.earlier.get(subject.as_str()).map_or(&[][..], Vec::as_slice);
        if check.level == 0 || earlier.iter().any(|alert| alert.key == key) {
            return false;
        }
        // Compare whole minutes, so that hourly data that come a few seconds early are not held
        // back for another hour.
        let since = |last: &Alert| {
            freshet_codes::whole_minute(self.now) - freshet_codes::whole_minute(last.raised)
        };
        let kind = match earlier.last() {
            Some(last)
                if check.level <= last.check.level
                    && !check.horizon.goes_beyond(last.check.horizon) =>
            {
                return false;
            }
            Some(last) if since(last) <= minutes(latency) + EPISODE_GAP => {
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
        let (text, raised, check) = (alert_text(area, check, kind), self.now, check.clone());
        let (area, area_name) = (area.id.clone(), area.name.clone());
        self.new.push(Alert { key, subject, kind, area, area_name, raised, check, text });
        true
    }
}

/// Writes an [`Alert::text`].
fn alert_text(area: &Area, check: &Check, kind: AlertKind) -> String {
    let Area { id, name, .. } = area;
    let place = if id == name { id.clone() } else { format!("{name} ({id})") };
    let [amount, threshold] = [check.amount, check.threshold]
        .map(|value| check.rule.unit().format(value.unwrap_or_default()));
    let (when, against) = match check.rule {
        Rule::Guidance { .. } => ("to", "guidance of"),
        Rule::Mdr => ("to", "an action value of"),
        Rule::Accumulation { .. } => ("at", "a first threshold of"),
    };
    let suffix = match kind {
        AlertKind::First => "",
        AlertKind::Escalation => ", raised",
        AlertKind::Repeat => ", repeated",
    };
    let source = check.guidance_source.as_ref().map_or(String::new(), |it| format!(" Used {it}."));
    let notes: String =
        check.notes.iter().map(|note| format!(" Note: {}.", note.message)).collect();
    format!(
        "{place}: {} {when} {} is {amount}, against {against} {threshold} (level {}{suffix}).{source}{notes}",
        check.rule,
        format_utc(check.end),
        check.level
    )
}
