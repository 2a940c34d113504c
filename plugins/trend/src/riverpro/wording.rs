//! The wording of each trend index: from the office's `fcst_trend_phrase` file, else the default.

use std::collections::BTreeMap;

use freshet_phrasing::closest_name;
use freshet_plugin_sdk::messages::{Diagnostic, File};

const FILE_STEM: &str = "fcst_trend_phrase";

/// Keys that offices' files have and no row of table E-2 uses.
const UNUSED_KEYS: [&str; 2] = ["WEIR_STOP_OVERFLOW", "WEIR_RENEW_OVERFLOW"];

macro_rules! indexes {
    ($($index:ident $key:literal $default:literal,)*) => {
        /// A movement of the hydrograph that has its own phrase. The manual calls it a trend index.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(super) enum TrendIndex { $($index),* }

        impl TrendIndex {
            const ALL: &[Self] = &[$(Self::$index),*];

            fn key(self) -> &'static str {
                match self { $(Self::$index => $key),* }
            }

            fn default_wording(self) -> &'static str {
                match self { $(Self::$index => $default),* }
            }
        }
    };
}

indexes! {
    Rise "RISE_STEADY" "expected to rise to about",
    RiseAboveFlood "RISE_ABOVEFS" "expected to rise past the flood {level} of",
    RiseAboveAction "RISE_ABOVEWS" "expected to rise past the action {level} of",
    Crest "RISE_CREST" "expected to crest at about",
    Fluctuate "FLUCTUATE_NEAR" "expected to stay near",
    Fall "FALL_STEADY" "expected to fall to about",
    FallBelowFlood "FALL_BELOWFS" "expected to drop below the flood {level} of",
    FallBelowAction "FALL_BELOWWS" "expected to drop below the action {level} of",
    NoOverflow "WEIR_NO_OVERFLOW" "the weir should not overflow through",
    SlightOverflow "WEIR_SLIGHT_OVERFLOW" "the weir may overflow slightly",
    BeginOverflow "WEIR_BEGIN_OVERFLOW" "overflow should start",
    OverflowIncreases "WEIR_OVERFLOW_INC" "overflow should grow to",
    PresentOverflow "WEIR_PRESENT_OVERFLOW" "overflow at the weir is now about",
    OverflowRemains "WEIR_REMAIN_OVERFLOW" "overflow should stay near",
    OverflowDecreases "WEIR_OVERFLOW_DEC" "overflow should ease to",
    EndOverflow "WEIR_END_OVERFLOW" "overflow should stop",
}

/// The phrases that an office has set.
#[derive(Debug, Default)]
pub(super) struct Wording(BTreeMap<TrendIndex, String>);

impl Wording {
    /// Whether `file` holds trend phrases, going by its name.
    pub(super) fn is_phrase_file(file: &File) -> bool {
        file.name.split('.').next().is_some_and(|stem| stem.eq_ignore_ascii_case(FILE_STEM))
    }

    /// Parses the trend phrase file named for `office`, else any other, else returns the default.
    pub(super) fn from_files(files: &[File], office: &str) -> (Self, Vec<Diagnostic>) {
        let own = format!("{FILE_STEM}.{office}");
        let file = files.iter().find(|file| file.name.eq_ignore_ascii_case(&own));
        file.or_else(|| files.iter().find(|file| Self::is_phrase_file(file)))
            .map(Self::parse)
            .unwrap_or_default()
    }

    /// Reads lines of `INDEX:phrase`. Of several for one index, the last that is not blank wins.
    pub(super) fn parse(file: &File) -> (Self, Vec<Diagnostic>) {
        let mut wording = Self::default();
        let mut diagnostics = Vec::new();
        for (line, text) in (1..).zip(file.text.trim_start_matches('\u{feff}').lines()) {
            if let Some(diagnostic) = wording.read_line(text.trim()) {
                diagnostics.push(Diagnostic {
                    file: file.name.clone(),
                    line,
                    column: 1,
                    ..diagnostic
                });
            }
        }
        (wording, diagnostics)
    }

    /// Stores the phrase on one line, and returns a diagnostic if the line has a mistake.
    fn read_line(&mut self, line: &str) -> Option<Diagnostic> {
        let warn = |code: &str, message: String, help: &str| Diagnostic {
            code: code.into(),
            message,
            help: help.into(),
            ..Default::default()
        };
        if line.is_empty() || line.starts_with('#') {
            return None;
        }
        let Some((key, phrase)) = line.split_once(':') else {
            let message = "no colon follows the trend index".into();
            let help = "write it like `RISE_CREST: cresting near`, or start a comment with #";
            return Some(Diagnostic { error: true, ..warn("bad-trend-phrase", message, help) });
        };
        let (key, phrase) = (key.trim().to_ascii_uppercase(), phrase.trim());
        let Some(&index) = TrendIndex::ALL.iter().find(|index| index.key() == key) else {
            let message = format!("no trend index is called {key}, so this line is not used");
            let known = UNUSED_KEYS.contains(&key.as_str());
            return (!known).then(|| warn("unknown-trend-index", message, &likely_fix(&key)));
        };
        if phrase.is_empty() {
            let message = format!("{key} has no phrase, so this line is not used");
            return Some(warn("empty-trend-phrase", message, "add the phrase after the colon"));
        }
        if self.0.insert(index, phrase.into()).is_some() {
            let message = format!("{key} is given again; this line replaces the earlier one");
            return Some(warn("repeated-trend-index", message, "remove one of the two"));
        }
        (phrase.contains('<') && phrase.contains('>')).then(|| {
            let message = "a variable in a trend phrase is printed as it stands".into();
            warn("variable-in-trend-phrase", message, "remove it; the value and time are added")
        })
    }

    /// The office's phrase for `index`, or the default phrase.
    pub(super) fn phrase(&self, index: TrendIndex, by_flow: bool) -> String {
        let level = if by_flow { "flow" } else { "stage" };
        let own = self.0.get(&index).cloned();
        own.unwrap_or_else(|| index.default_wording().replace("{level}", level))
    }
}

/// The help text for an unknown trend index.
fn likely_fix(key: &str) -> String {
    if key == "RISE_CONT" {
        return "remove it; \"with continued rise expected\" is added to RISE_STEADY when the \
                forecast says so"
            .into();
    }
    let keys = TrendIndex::ALL.iter().map(|index| index.key());
    match closest_name(key, keys.clone()) {
        Some(known) => format!("did you mean {known}?"),
        None => format!("the indexes are {}", keys.collect::<Vec<_>>().join(", ")),
    }
}
