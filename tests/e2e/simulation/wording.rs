//! Whether a segment's stock wording agrees with its codes.

use chrono::{TimeDelta, Timelike};

use super::{
    judge::BrokenRules,
    text::{Segment, Time},
};

/// The text of a bullet, in lower case.
fn bullet(segment: &Segment, name: &str) -> String {
    let after = segment.words.split_once(&format!("* {name}...")).unwrap_or_default().1;
    after.split(" * ").next().unwrap().to_lowercase()
}

/// The worst category that WHAT says is occurring or forecast, from 1 to 3; 0 if there is none.
pub(super) fn category_named(segment: &Segment) -> usize {
    let what = bullet(segment, "WHAT");
    let says = |name: &&str| what.contains(&format!("{name} flooding is"));
    ["minor", "moderate", "major"].iter().rposition(says).map_or(0, |index| index + 1)
}

/// Whether `phrase` is a true name for `time`, to someone reading the segment as it is issued.
fn names(phrase: &str, time: Time, segment: &Segment) -> bool {
    let (local, today) =
        (time.with_timezone(&segment.dated.timezone()), segment.dated.date_naive());
    let (date, hour) = (local.date_naive(), local.hour());
    let part = ["morning", "morning", "afternoon", "evening"][hour as usize / 6];
    let eve = date - TimeDelta::days(1);
    [
        (date == today, format!("this {part}")),
        (eve == today && hour < 3, "late tonight".into()),
        (eve >= today && hour < 3, eve.format("late %A night").to_string()),
        (date > today && hour >= 3, date.format(&format!("%A {part}")).to_string()),
        (true, date.format("%A, %B %-d").to_string()),
    ]
    .iter()
    .any(|(true_now, name)| *true_now && phrase.contains(&name.to_lowercase()))
}

/// Checks that a segment's headline and bullets say what its codes do.
pub(super) fn agrees(segment: &Segment, rules: &mut BrokenRules) {
    let words = &segment.words;
    let event = match segment.kind.as_str() {
        "FL.W" => "...FLOOD WARNING ",
        "FL.A" => "...FLOOD WATCH ",
        "FL.Y" => "...FLOOD ADVISORY ",
        _ => return rules.require(!words.contains("...FLOOD "), "R51: ROU announces no event"),
    };
    let headline = words.split_once(event).unwrap_or_default().1.split("...").next().unwrap();
    let verbs = [
        ("REMAINS IN EFFECT", "CON"),
        ("NOW IN EFFECT", "EXT"),
        ("IN EFFECT", "NEW"),
        ("IS CANCELLED", "CAN"),
        ("EXPIRE", "EXP"),
    ];
    let announced = verbs.iter().find(|(verb, _)| headline.contains(verb));
    let right = announced.is_some_and(|(_, action)| segment.is(action));
    rules.require(right, "R51: the headline tells the action");
    let mixed = words.contains("the flow was") && words.contains("Flood stage is")
        || words.contains("the stage was") && words.contains(" cfs");
    rules.require(!mixed, "R53: the units are the point's");
    if !segment.is("NEW CON EXT") {
        return;
    }

    let (headline, when) = (headline.to_lowercase(), bullet(segment, "WHEN"));
    let same = !when.is_empty() && headline.ends_with(when.trim_end_matches('.'));
    rules.require(same, "R53: the headline and WHEN give one period");
    let open = headline.contains("until further notice");
    rules.require(open == segment.end.is_none(), "R51: further notice means no end");
    let (from, to) = when.split_once(" to ").or(when.split_once(" until ")).unwrap_or(("", &when));
    let ends = segment.end.is_none_or(|end| names(to, end, segment));
    let begins = from.is_empty() || segment.begin.is_none_or(|begin| names(from, begin, segment));
    rules.require(begins && ends, "R53: WHEN names the begin and the end");
    let coded = segment.severity.parse().unwrap_or(0);
    rules.require(category_named(segment) <= coded, "R53: WHAT is no worse than the severity");
}
