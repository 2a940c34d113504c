//! Checks that a correction leaves the forecast as it was.

use freshet_codes::{Finding, Level};

use super::terms::{Term, Terms};
use crate::rules::R34;

/// A conflict if the wording's forecast changes, and an error if some other number or day does.
pub(super) fn change_finding(old: &[String], new: &[String]) -> Option<Finding> {
    if old == new {
        return None;
    }
    let (old, new) = (Terms::of(old), Terms::of(new));
    if let Some(what) = first_difference(&old.forecast, &new.forecast) {
        return Some(R34.finding(format!(
            "the correction {what}, and so the forecast; put that back, or draft a new product"
        )));
    }
    let what = first_difference(&old.others, &new.others)?;
    let message = format!(
        "the correction {what}; override this only if that is no figure or time of the flood"
    );
    Some(R34.finding(message).as_level(Level::Error))
}

/// Whether two wordings forecast the same.
pub(super) fn is_same_forecast(one: &[String], other: &[String]) -> bool {
    Terms::of(one).forecast == Terms::of(other).forecast
}

/// Describes the first difference between two lists of terms, such as "adds `911`".
fn first_difference(old: &[Term], new: &[Term]) -> Option<String> {
    let same = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    match (old.get(same).map(|term| &term.said), new.get(same).map(|term| &term.said)) {
        (None, None) => None,
        (_, Some(now)) if new.len() > old.len() => Some(format!("adds `{now}`")),
        (Some(was), Some(now)) if new.len() == old.len() => {
            Some(format!("changes `{was}` to `{now}`"))
        }
        (was, _) => was.map(|was| format!("removes `{was}`")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SENT: &str = "\
...FLOOD WARNING IN EFFECT...

* WHAT...Minor flooding is forecast.

* WHERE...Alder River at Cedar Fals.

* WHEN...From this evening to Thursday morning.

* IMPACTS...At 16.5 feet, water will cover the road below the dam.

* ADDITIONAL DETAILS...
  - At 9:30 AM CDT Monday teh stage was 12.4 feet.
  - Forecast...The river is expected to rise above flood stage
    tonight to a crest of 17.0 feet early Wednesday morning. It will
    then fall below flood stage Thursday.
  - Flood flow is 138,000 cfs.

Millbrook     15.0   12.4   Mon 9 AM   14.1

Stay safe.";

    fn finding(old: &str, new: &str) -> Option<Finding> {
        assert!(SENT.contains(old), "{old}");
        let lines = |text: &str| Vec::from_iter(text.lines().map(String::from));
        change_finding(&lines(SENT), &lines(&SENT.replacen(old, new, 1)))
    }

    #[track_caller]
    fn assert_level(edits: &[(&str, &str)], level: Option<Level>) {
        for (old, new) in edits {
            let found = finding(old, new);
            assert_eq!(found.as_ref().map(|found| found.level), level, "{new}: {found:?}");
        }
    }

    #[test]
    fn words_may_change() {
        let edits = [
            ("teh", "the"),
            ("Fals", "Falls"),
            ("Alder River", "the lower Alder River"),
            ("flooding is forecast", "FLOODING of a major road is expected"),
            ("road below the dam", "road above the dam"),
            ("to rise above", "to climb above"),
            ("stage\n    tonight to", "stage tonight\n    to"),
            ("17.0 feet early Wednesday", "17 ft early Wed"),
            ("138,000", "138000"),
            ("Stay safe.", "Do not drive into rising water. Use the north bridge."),
            ("Stay safe.", "Be especially cautious at night, when flooding is hard to see."),
            ("Stay safe.", "Mill Road is closed due to rising water."),
            ("Stay safe.", "Corrected to add river impacts near Fall Creek and Sun Prairie."),
            ("Stay safe.", "Turn around, don't drown. Most flood deaths occur in vehicles."),
        ];
        assert_level(&edits, None);
    }

    #[test]
    fn levels_and_categories_may_not() {
        let edits = [
            ("12.4 feet", "-12.4 feet"),
            ("12.4 feet", "12.4 meters"),
            ("17.0 feet", "17,0 feet"),
            ("17.0 feet", "nineteen feet"),
            ("138,000", "13,800"),
            ("14.1", "19.1"),
            ("Minor", "Major"),
            ("Minor flooding is forecast", "Minor flooding is forecast to become major"),
            ("Flood flow", "Action flow"),
            ("Stay safe.", "Expect 19ft."),
            ("Stay safe.", "The crest will be two feet higher."),
            ("Stay safe.", "The river could crest near 19."),
            ("Stay safe.", "Record flooding."),
        ];
        assert_level(&edits, Some(Level::Conflict));
    }

    #[test]
    fn days_and_times_may_not() {
        let edits = [
            ("Wednesday morning", "Saturday morning"),
            ("Wednesday morning", "Wednesday evening"),
            ("early Wednesday", "late Wednesday"),
            ("stage Thursday", "stage next Thursday"),
            ("stage Thursday", "stage"),
            ("stage Thursday", "stage Thursday, March 20"),
            ("tonight", "this weekend"),
            ("to Thursday morning", "to further notice"),
            ("At 9:30 AM", "Today"),
            ("CDT", "MDT"),
            ("Mon 9", "Tue 9"),
            ("Stay safe.", "The crest has slipped to Saturday."),
            ("Stay safe.", "The crest will come later."),
        ];
        assert_level(&edits, Some(Level::Conflict));
    }

    #[test]
    fn what_the_river_does_may_not() {
        let edits = [
            ("is forecast", "is not forecast"),
            ("is forecast", "is possible"),
            ("is forecast", "is occurring"),
            ("is expected to", "isn't expected to"),
            ("then fall below", "then stay above"),
            ("to rise above", "to fall below"),
            ("Stay safe.", "Flooding has ended."),
            ("is forecast", "is over"),
            ("FLOOD WARNING", "FLOOD WATCH"),
            ("IN EFFECT", "WITHDRAWN"),
            ("Stay safe.", "No flooding."),
            ("Stay safe.", "Do not expect flooding."),
            ("Stay safe.", "The flood threat has passed."),
            ("Stay safe.", "Stay away, the warning is cancelled."),
            ("Stay safe.", "This was issued in error."),
        ];
        assert_level(&edits, Some(Level::Conflict));
    }

    #[test]
    fn another_number_or_day_needs_a_reason() {
        let edits = [
            ("Stay safe.", "Call 911."),
            ("Stay safe.", "The shelter opens Friday."),
            ("Stay safe.", "Residents should not drive through flood water."),
            ("Stay safe.", "Six inches of water can knock you down."),
        ];
        assert_level(&edits, Some(Level::Error));
    }

    #[test]
    fn the_message_quotes_what_changed() {
        let message = finding("Wednesday", "Saturday").unwrap().message;
        assert!(
            message.starts_with("the correction changes `wednesday` to `saturday`"),
            "{message}"
        );
    }
}
