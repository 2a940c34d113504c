//! Whether the stored data bear the clock out.
//!
//! A clock that was set ahead looks just like a store that lay idle. Only readings tell them apart,
//! since they carry their gauges' own times: after a real pause, new ones keep pace with the clock.

use chrono::TimeDelta;
use freshet_codes::{Finding, Time, format_utc};
use freshet_events::rules::{CLOCK_AHEAD, CLOCK_BEHIND, CLOCK_JUMPED};
use freshet_records::ClockRecord;

/// How far two machines' clocks may differ.
pub const CLOCK_TOLERANCE: TimeDelta = TimeDelta::minutes(5);
/// How far ahead a gauge may date a reading of the present.
pub const GAUGE_TOLERANCE: TimeDelta = TimeDelta::hours(1);
/// Data within this of the clock bear it out, and a step of more than this is a jump.
const NEAR: TimeDelta = TimeDelta::days(1);
/// A silence this long is more likely the clock's fault than the feeds'.
const FAR: TimeDelta = TimeDelta::days(30);
/// How long data must keep pace with the clock before a jump is believed.
pub const JUMP_PROVED_AFTER: TimeDelta = TimeDelta::days(3);
/// A believed clock is written down only this often.
const RECORD_INTERVAL: TimeDelta = TimeDelta::hours(1);

/// The readings of one gauge that lie nearest to the clock. A forecast counts by when it was made.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct GaugeTimes {
    /// The newest that is not dated ahead.
    pub before: Option<Time>,
    /// The oldest that is dated ahead.
    pub after: Option<Time>,
}

impl GaugeTimes {
    /// Whether the gauge's readings run up to the clock and stop there. Readings from much later
    /// were dated by some other wrong clock.
    pub fn bear_out(self, now: Time) -> bool {
        self.before.is_some_and(|before| is_near(before, now))
            && self.after.is_none_or(|after| after - now > NEAR)
    }
}

/// Whether data of this time are recent enough to bear the clock out.
pub fn is_near(data: Time, now: Time) -> bool {
    now - data <= NEAR
}

/// What can be held against the clock, for one office.
#[derive(Debug, Clone, Default)]
pub struct ClockEvidence {
    /// The time on the database server's clock, if there is such a server and this is no replay.
    pub database: Option<Time>,
    /// When the office's last few products were issued through this store, the last one first.
    pub products: Vec<Time>,
    /// The office's gauges, up to the first that bears the clock out.
    pub gauges: Vec<GaugeTimes>,
    /// When the clock was last believed; `None` in a replay.
    pub believed: Option<Time>,
}

impl ClockEvidence {
    /// What is wrong with a clock that reads `now`, if anything is.
    pub fn finding(&self, now: Time) -> Option<Finding> {
        let say = |rule: freshet_codes::Rule, but: &str, time: Time, advice: &str| {
            let (now, time) = (format_utc(now), format_utc(time));
            Some(rule.finding(format!("the clock reads {now}, but {but} {time}; {advice}")))
        };
        if let Some(database) = self.database.filter(|it| (now - *it).abs() > CLOCK_TOLERANCE) {
            let rule = if now < database { CLOCK_BEHIND } else { CLOCK_AHEAD };
            return say(rule, "the database server's reads", database, "check both clocks");
        }
        if let Some(issued) = self.product_ahead(now) {
            return say(CLOCK_BEHIND, "this office issued a product at", issued, "check the clock");
        }
        let jumped_from = self.believed.filter(|believed| now - *believed > NEAR);
        if !self.gauges.iter().any(|gauge| gauge.bear_out(now)) {
            let newest = self.gauges.iter().filter_map(|gauge| gauge.before).max();
            let is_far = newest.is_none_or(|newest| now - newest > FAR);
            let next = self.gauges.iter().filter_map(|gauge| gauge.after).min();
            if let Some(next) = next.filter(|next| is_far || *next - now <= NEAR) {
                let advice = "check the clock, and the time zone of the feed";
                return say(CLOCK_BEHIND, "there are readings from", next, advice);
            }
            if let Some(newest) =
                newest.filter(|newest| is_far || jumped_from.is_some() && now - *newest > NEAR * 2)
            {
                let advice = "check the clock, and then the feeds";
                return say(CLOCK_AHEAD, "this office's newest reading is from", newest, advice);
            }
        }
        let believed = jumped_from.filter(|believed| now - *believed > FAR)?;
        say(CLOCK_JUMPED, "before that this store was last used at", believed, "check the date")
    }

    /// The time of a product that the clock has not reached. One that is far ahead counts only until
    /// the next is issued, or a clock that was once a year ahead would block the office for a year.
    fn product_ahead(&self, now: Time) -> Option<Time> {
        let counted = self.products.iter().enumerate();
        let counted = counted.filter(|&(index, issued)| index == 0 || *issued - now <= NEAR);
        counted.map(|(_, issued)| *issued).find(|issued| *issued - now > CLOCK_TOLERANCE)
    }
}

/// Adds the finding on the clock to a product's, unless one of them says the same already.
pub(crate) fn add_clock_finding(findings: &mut Vec<Finding>, clock: &ClockEvidence, now: Time) {
    let is_new = |finding: &Finding| findings.iter().all(|other| other.code != finding.code);
    let finding = clock.finding(now).filter(is_new);
    findings.extend(finding);
}

/// Whether the database server's clock is so far from this one that this one is not to be recorded.
pub fn is_contradicted_by(database: Option<Time>, now: Time) -> bool {
    database.is_some_and(|database| (now - database).abs() > NEAR)
}

/// For a store that has no record of its clock: the times at each of which it must have data that are
/// [near](is_near), for the clock to be believed though the store was `last_used` long ago.
pub fn times_to_prove(last_used: Time, now: Time) -> Vec<Time> {
    let days = (0..=JUMP_PROVED_AFTER.num_days()).map(|days| now - TimeDelta::days(days));
    days.filter(|_| !is_near(last_used, now)).collect()
}

/// Whether the clock has jumped, and long enough ago that data may by now have proved it right.
pub fn awaits_proof(record: ClockRecord, now: Time) -> bool {
    record.jumped_to.is_some_and(|jumped_to| now - jumped_to >= JUMP_PROVED_AFTER)
}

/// The record once the clock has been seen to read `now`.
///
/// Where it [`awaits_proof`], `data` has the time of the newest data as of [`JUMP_PROVED_AFTER`] ago,
/// and as of now. One reading proves nothing, as a reading that is phoned in is dated by the clock.
pub fn next_record(record: ClockRecord, now: Time, data: Option<(Time, Time)>) -> ClockRecord {
    let step = now - record.believed;
    let believe = ClockRecord { believed: now, jumped_to: None };
    if step <= NEAR {
        let is_current = step.abs() < RECORD_INTERVAL && record.jumped_to.is_none();
        return if is_current { record } else { believe };
    }
    let jumped_to = record.jumped_to.map_or(now, |jumped_to| jumped_to.min(now));
    let is_proved = data.is_some_and(|(earlier, newest)| {
        is_near(earlier, jumped_to) && now - earlier <= FAR && is_near(newest, now)
    });
    if is_proved { believe } else { ClockRecord { jumped_to: Some(jumped_to), ..record } }
}

/// Whether data that are older than `keep` by the clock may be deleted. They may not after a jump
/// that is not yet believed, nor when the `newest` data are far behind or would go too.
pub fn may_purge(record: ClockRecord, newest: Option<Time>, keep: TimeDelta, now: Time) -> bool {
    record.jumped_to.is_none() && newest.is_some_and(|newest| now - newest <= keep.min(FAR))
}

#[cfg(test)]
mod tests;
