//! An office's own time-of-day phrases, from `timephra.dat`.

use std::ops::Range;

use chrono::{DateTime, Timelike, Utc};
use freshet_plugin_sdk::messages::{Diagnostic, File};

use crate::{Clock, case};

/// The days that the file's four blocks of lines describe, in order.
const DAYS: [&str; 4] = ["yesterday", "today", "tomorrow", "other days"];
const LINES_PER_DAY: usize = 8;
const WEEKDAY: &str = "<weekday>";

/// An office's wording for `T_PHRASE`. An hour with no phrase is worded by [`Clock::plain`], and
/// the default value has no phrases at all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TimePhrases {
    days: [Vec<Period>; 4],
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Period {
    hours: Range<u32>,
    /// The phrase, in lower case.
    text: String,
}

impl TimePhrases {
    /// Whether `file` holds time phrases, going by its name.
    pub fn is_phrase_file(file: &File) -> bool {
        file.name.eq_ignore_ascii_case("timephra.dat")
    }

    /// Parses the `timephra.dat` among an office's files, or returns the default if there is none.
    pub fn from_files(files: &[File]) -> (Self, Vec<Diagnostic>) {
        files.iter().find(|file| Self::is_phrase_file(file)).map(Self::parse).unwrap_or_default()
    }

    /// Reads 32 lines of `hh-hh:phrase`: eight each for yesterday, today, tomorrow and other days.
    ///
    /// Blank lines and `#` comments are skipped. An invalid line counts towards the 32 but is not
    /// used. With too few or too many lines none is used, as yesterday's could be taken for
    /// today's.
    pub fn parse(file: &File) -> (Self, Vec<Diagnostic>) {
        let lines: Vec<(u32, &str)> = (1..)
            .zip(file.text.trim_start_matches('\u{feff}').lines().map(str::trim))
            .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
            .collect();
        let mut phrases = Self::default();
        let mut diagnostics = Vec::new();
        let mut report = |line, diagnostic| {
            diagnostics.push(Diagnostic { file: file.name.clone(), line, column: 1, ..diagnostic });
        };

        for (index, &(line, text)) in lines.iter().enumerate() {
            match (parse_period(text), phrases.days.get_mut(index / LINES_PER_DAY)) {
                (Ok(period), Some(day)) => day.push(period),
                (Ok(_), None) => {}
                (Err(diagnostic), _) => report(line, *diagnostic),
            }
        }

        let wanted = DAYS.len() * LINES_PER_DAY;
        if lines.len() != wanted {
            let line = lines.get(wanted).or(lines.last()).map_or(1, |(line, _)| *line);
            let message =
                format!("there are {} phrases, not {wanted}, so none is used", lines.len());
            let help = "give eight lines each for yesterday, today, tomorrow and other days";
            report(line, *error("time-phrase-count", message, help));
            return (Self::default(), diagnostics);
        }
        for ((name, day), block) in DAYS.iter().zip(&phrases.days).zip(lines.chunks(LINES_PER_DAY))
        {
            let gap = (0..24).find(|hour| !day.iter().any(|period| period.hours.contains(hour)));
            // An invalid line also leaves a gap, but has already been reported.
            if let Some(hour) = gap.filter(|_| day.len() == LINES_PER_DAY) {
                let message = format!("no phrase for {name} covers hour {hour:02}");
                let help = "start each period where the last one ends, from 00 to 24";
                let diagnostic =
                    Diagnostic { error: false, ..*error("time-phrase-gap", message, help) };
                report(block[0].0, diagnostic);
            }
        }
        (phrases, diagnostics)
    }

    /// The phrase for `time`, in mixed case. Where periods overlap, the later line wins.
    pub fn write(&self, time: DateTime<Utc>, clock: &Clock) -> String {
        let [yesterday, today, tomorrow, other] = &self.days;
        let day = match clock.days_to(time) {
            -1 => yesterday,
            0 => today,
            1 => tomorrow,
            _ => other,
        };
        let local = clock.local(time);
        match day.iter().rfind(|period| period.hours.contains(&local.hour())) {
            Some(period) => {
                case::to_mixed_case(&period.text.replace(WEEKDAY, &local.format("%A").to_string()))
            }
            None => clock.plain(time),
        }
    }
}

/// Parses one `hh-hh:phrase` line.
fn parse_period(line: &str) -> Result<Period, Box<Diagnostic>> {
    let malformed = |message: &str| {
        error("bad-time-phrase", message.into(), "write it like `06-09: <Weekday> morning`")
    };
    let (hours, text) =
        line.split_once(':').ok_or_else(|| malformed("no colon follows the hours"))?;
    let hours = hours
        .split_once('-')
        .and_then(|(begin, end)| Some(begin.trim().parse().ok()?..end.trim().parse().ok()?))
        .ok_or_else(|| malformed("the line does not start with two hours"))?;
    if hours.is_empty() || hours.end > 24 {
        let message = format!("{:02}-{:02} is not a period of one day", hours.start, hours.end);
        let help = "the first hour is from 00 to 23; the second is later, and at most 24";
        return Err(error("bad-time-phrase", message, help));
    }
    let text = text.trim().to_ascii_lowercase();
    if text.is_empty() {
        return Err(malformed("no phrase follows the colon"));
    }
    if text.replace(WEEKDAY, "").contains(['<', '>']) {
        let message = "a time phrase can hold no variable but <Weekday>".into();
        return Err(error("unknown-variable", message, "did you mean <Weekday>?"));
    }
    Ok(Period { hours, text })
}

fn error(code: &str, message: String, help: &str) -> Box<Diagnostic> {
    let (code, help) = (code.into(), help.into());
    Box::new(Diagnostic { error: true, code, message, help, ..Default::default() })
}
