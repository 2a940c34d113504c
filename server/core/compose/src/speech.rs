//! Turns a product's printed wording into sentences for a synthetic voice. No fact is changed.

use std::sync::LazyLock;

use chrono::{Days, NaiveDate};
use regex::{Captures, Regex};

/// The labels of bullets whose sentences stand without them.
const LABELS: [&str; 9] = [
    "WHAT",
    "WHERE",
    "WHEN",
    "IMPACTS",
    "IMPACT",
    "ADDITIONAL DETAILS",
    "RECENT ACTIVITY",
    "FORECAST",
    "FLOOD HISTORY",
];

/// A pattern, and what to say for a match of it.
type Rewrite = (Regex, Replacement);
type Replacement = fn(&Captures<'_>) -> String;

fn rewrites<const N: usize>(all: [(&str, Replacement); N]) -> Vec<Rewrite> {
    all.into_iter().filter_map(|(pattern, say)| Some((Regex::new(pattern).ok()?, say))).collect()
}

/// What a voice would stumble over.
static ABBREVIATIONS: LazyLock<Vec<Rewrite>> = LazyLock::new(|| {
    rewrites([
        (r"(?i)\bkcfs\b", |_| "thousand cubic feet per second".into()),
        (r"(?i)\bcfs\b", |_| "cubic feet per second".into()),
        (r"(?i)(\d) ft\b", |found| format!("{} feet", &found[1])),
        (r"\b(\d{1,2})([0-5]\d) ([AP]M)\b", |it| format!("{}:{} {}", &it[1], &it[2], &it[3])),
        (r"(\d [AP]M) (AK|C[Hh]|[ACEHMPS])[SD]T\b", |found| found[1].into()),
        (r"\b\d\d/\d\d/\d{4}\b", |found| match NaiveDate::parse_from_str(&found[0], "%m/%d/%Y") {
            Ok(date) => date.format("%B %-d, %Y").to_string(),
            Err(_) => found[0].into(),
        }),
        (r" ?\.{3,} ?", |_| ", ".into()),
    ])
});

/// The time zones that one office may straddle.
static ZONES: LazyLock<Vec<Rewrite>> = LazyLock::new(|| {
    rewrites([(r"(\d [AP]M) (AK|[ACEHMP])[SD]T\b", |found| {
        let zone = match &found[2] {
            "A" => "Atlantic",
            "E" => "Eastern",
            "C" => "Central",
            "M" => "Mountain",
            "P" => "Pacific",
            "H" => "Hawaii",
            _ => "Alaska",
        };
        format!("{} {zone} time", &found[1])
    })])
});

/// The words of a headline that keep a capital once it is in lower case.
static CAPITALS: LazyLock<Vec<Rewrite>> = LazyLock::new(|| {
    rewrites([
        (r"\d [ap]m\b( (ak|ch|[acehmps])[sd]t\b)?", |found| found[0].to_uppercase()),
        (r"\b((mon|tues|wednes|thurs|fri|satur|sun)day|flood (warning|watch|advisory))\b", |it| {
            Vec::from_iter(it[0].split(' ').map(capitalised)).join(" ")
        }),
    ])
});

static RELATIVE_DAY: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let words = r"today|tonight|tomorrow|yesterday|last night|this (morning|afternoon|evening)";
    Regex::new(&format!(r"(?i)\b(?:{words})\b( river| creek)?")).ok()
});

fn rewritten(text: String, rewrites: &[Rewrite]) -> String {
    rewrites.iter().fold(text, |text, (pattern, say)| pattern.replace_all(&text, *say).into_owned())
}

fn capitalised(text: &str) -> String {
    let (first, rest) = text.split_at_checked(1).unwrap_or(("", text));
    first.to_ascii_uppercase() + rest
}

/// Splits a paragraph into its label, if it has one of [`LABELS`], and its words.
fn labelled(paragraph: &str) -> (&'static str, &str) {
    let text =
        ["* ", "- "].iter().find_map(|mark| paragraph.strip_prefix(mark)).unwrap_or(paragraph);
    let split = text.split_once("...").and_then(|(label, rest)| {
        Some((*LABELS.iter().find(|known| known.eq_ignore_ascii_case(label))?, rest.trim_start()))
    });
    split.unwrap_or(("", text))
}

/// Whether some words hold a web address.
pub(crate) fn has_address(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    text.contains("://") || text.contains("www.")
}

/// The first words, such as "tomorrow", whose meaning depends on the day that they are read.
pub(crate) fn first_relative_day(text: &str) -> Option<&str> {
    let mut found = RELATIVE_DAY.as_ref()?.captures_iter(text);
    Some(found.find(|found| found.get(2).is_none())?.get(0)?.as_str())
}

/// The day on which a product was issued, and the day on which it is read out.
#[derive(Clone, Copy)]
pub(crate) struct Speaker {
    pub(crate) issued: NaiveDate,
    pub(crate) today: NaiveDate,
    /// Whether to say the time zone, as when it is not the office's.
    pub(crate) names_zone: bool,
}

impl Speaker {
    /// One paragraph or bullet as whole sentences; `None` if it has nothing to say aloud.
    pub(crate) fn paragraph(self, paragraph: &str) -> Option<String> {
        let words = labelled(paragraph).1;
        let words = words.strip_prefix("...").unwrap_or(words).trim_end_matches(['.', ' ']);
        if words.is_empty() || has_address(words) && !words.contains(' ') {
            return None;
        }
        let stop = if words.ends_with(['!', '?']) { "" } else { "." };
        let words =
            rewritten(self.with_weekdays(words), if self.names_zone { &ZONES } else { &[] });
        Some(rewritten(words, &ABBREVIATIONS) + stop)
    }

    /// A point's segment as one paragraph, which opens with the place. `name` is the point's, for a
    /// segment that has no WHERE bullet.
    pub(crate) fn segment(self, name: &str, paragraphs: &[&str]) -> String {
        let place = paragraphs.iter().position(|text| labelled(text).0 == "WHERE");
        let place_name = place.and_then(|index| self.paragraph(paragraphs[index]));
        let mut sentences = vec![place_name.unwrap_or_else(|| format!("{name}."))];

        let headline = paragraphs.first().filter(|first| first.starts_with("..."));
        let headline = headline.map(|text| text.trim_matches('.')).unwrap_or_default();
        let is_mixed_case = paragraphs.iter().any(|it| it.contains(|c: char| c.is_lowercase()));
        for (index, text) in paragraphs.iter().enumerate() {
            let (label, words) = labelled(text);
            let is_in_headline = || headline.ends_with(&words.trim_end_matches('.').to_uppercase());
            if Some(index) == place || label == "WHEN" && is_in_headline() {
                continue;
            }
            let is_in_capitals = !headline.is_empty() && headline == headline.to_uppercase();
            sentences.extend(if index == 0 && is_in_capitals && is_mixed_case {
                self.paragraph(&capitalised(&rewritten(headline.to_lowercase(), &CAPITALS)))
            } else {
                self.paragraph(text)
            });
        }
        sentences.join(" ")
    }

    /// Names the days, if words such as "tomorrow" no longer mean what they did in the product.
    fn with_weekdays(self, text: &str) -> String {
        let Some(pattern) = RELATIVE_DAY.as_ref().filter(|_| self.issued != self.today) else {
            return text.into();
        };
        let weekday = |found: &Captures<'_>| {
            // Wisconsin has a Tomorrow River.
            if found.get(2).is_some() {
                return found[0].to_owned();
            }
            let words = found[0].to_lowercase();
            let day = match words.as_str() {
                "tomorrow" => self.issued.checked_add_days(Days::new(1)),
                "yesterday" | "last night" => self.issued.checked_sub_days(Days::new(1)),
                _ => None,
            };
            let day = day.unwrap_or(self.issued).format("%A");
            match found.get(1) {
                Some(part) => format!("{day} {}", part.as_str()),
                None if words.ends_with("night") => format!("{day} night"),
                None => day.to_string(),
            }
        };
        pattern.replace_all(text, weekday).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A product of Monday, March 10, read out so many days later.
    fn speaker(days_later: u64) -> Speaker {
        let issued = NaiveDate::from_ymd_opt(2031, 3, 10).unwrap();
        Speaker { issued, today: issued + Days::new(days_later), names_zone: false }
    }

    #[test]
    fn a_segment_loses_its_bullets_and_keeps_its_facts() {
        let segment = [
            "...FLOOD WARNING FOR SNOWMELT IN EFFECT UNTIL 715 PM CDT FRIDAY...",
            "* WHAT...Major flooding is forecast.",
            "* WHERE...Alder River at Millbrook.",
            "* WHEN...Until 715 PM CDT Friday.",
            "* EVACUATIONS...Leave Mill Street now!",
            "* ADDITIONAL DETAILS...",
            "- At 9:00 AM CDT Monday the flow was 138,000 cfs.",
            "- Flood History...This compares to a crest of 21.5 ft on 05/04/2019.",
            "- http://www.weather.gov/safety/flood",
            "- Closures are at www.example.org",
        ];
        assert_eq!(
            speaker(0).segment("unused", &segment),
            "Alder River at Millbrook. Flood Warning for snowmelt in effect until 7:15 PM Friday. \
             Major flooding is forecast. EVACUATIONS, Leave Mill Street now! \
             At 9:00 AM Monday the flow was 138,000 cubic feet per second. \
             This compares to a crest of 21.5 feet on May 4, 2019. Closures are at www.example.org."
        );
    }

    #[test]
    fn a_time_that_the_headline_lacks_is_said_and_an_unnamed_place_is_named() {
        let segment =
            ["...FLOOD WARNING IN EFFECT...", "* WHEN...UNTIL FRIDAY.", "* FORECAST...A RISE."];
        assert_eq!(
            speaker(0).segment("Tern Creek", &segment),
            "Tern Creek. FLOOD WARNING IN EFFECT. UNTIL FRIDAY. A RISE."
        );
    }

    #[test]
    fn on_a_later_day_the_days_are_named() {
        let text =
            "It rose last night and this morning, crests late tonight, and falls Tomorrow evening.";
        assert_eq!(speaker(0).paragraph(text).unwrap(), text);
        assert_eq!(
            speaker(1).paragraph(text).unwrap(),
            "It rose Sunday night and Monday morning, crests late Monday night, and falls Tuesday evening."
        );
    }

    #[test]
    fn another_time_zone_is_said() {
        let speaker = Speaker { names_zone: true, ..speaker(0) };
        assert_eq!(
            speaker.paragraph("At 11:00 AM EDT Monday").unwrap(),
            "At 11:00 AM Eastern time Monday."
        );
    }

    #[test]
    fn what_only_looks_like_an_abbreviation_stays() {
        for text in [
            "Call 555 0142 by 13/45/2031.",
            "Tomorrow River is at -0.5 feet.",
            ".25 INCH FELL BY 9 AM EAST OF TOWN.",
        ] {
            assert_eq!(speaker(1).paragraph(text).unwrap(), text);
        }
    }
}
