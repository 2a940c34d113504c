//! Parses words into values, and collects a finding for each word that cannot be parsed.

use std::{fmt::Display, ops::RangeInclusive, str::FromStr};

use freshet_codes::{Finding, Rule, nearest};

use crate::{
    names::{Names, spellings, value_of},
    records::{Record, Word},
    rules::BAD_VALUE,
};

/// The findings for one file.
pub(crate) struct Report<'a> {
    pub(crate) file: &'a str,
    pub(crate) findings: Vec<Finding>,
}

impl Report<'_> {
    pub(crate) fn add(&mut self, rule: Rule, at: &Word, message: impl Into<String>) {
        let finding = rule.finding(message).in_file(self.file);
        self.findings.push(finding.at_line(at.line).at_column(at.column));
    }

    /// A record's first `N` values. Too few are reported under `rule`, and too many as a bad value.
    pub(crate) fn values<'r, const N: usize>(
        &mut self,
        rule: Rule,
        record: &'r Record,
    ) -> Option<&'r [Word; N]> {
        let keyword = &record.keyword.text;
        let wanted = if N == 1 { "one value".into() } else { format!("{N} values") };
        if let Some(extra) = record.values.get(N) {
            let message = format!("{keyword} takes {wanted}; remove {}", quoted(extra));
            self.add(BAD_VALUE, extra, message);
        }
        let values = record.values.first_chunk();
        if values.is_none() {
            let message = format!("{keyword} needs {wanted}; complete the line or remove it");
            self.add(rule, &record.keyword, message);
        }
        values
    }

    /// Looks a word up in `names`. An unknown word is reported under `rule`, with a suggestion.
    pub(crate) fn choice<T: Clone>(
        &mut self,
        rule: Rule,
        word: &Word,
        names: Names<T>,
    ) -> Option<T> {
        let value = value_of(names, &word.text);
        if value.is_none() {
            let fix = match nearest(&word.text, spellings(names)) {
                Some(name) => format!("did you mean {name}?"),
                None => format!("write {}", spellings(names).collect::<Vec<_>>().join(" or ")),
            };
            self.add(rule, word, format!("{} cannot be used here; {fix}", quoted(word)));
        }
        value
    }

    /// Looks up a record's only value in `names`.
    pub(crate) fn sole_choice<T: Clone>(
        &mut self,
        rule: Rule,
        record: &Record,
        names: Names<T>,
    ) -> Option<T> {
        let [word] = self.values(rule, record)?;
        self.choice(rule, word, names)
    }

    /// Parses a number, and reports one that is malformed or outside `range`.
    pub(crate) fn number<T: FromStr + PartialOrd + Display>(
        &mut self,
        word: &Word,
        range: RangeInclusive<T>,
        unit: &str,
    ) -> Option<T> {
        let number = word.text.parse().ok().filter(|number| range.contains(number));
        if number.is_none() {
            let (low, high) = range.into_inner();
            let message =
                format!("{} cannot be used here; give {unit} from {low} to {high}", quoted(word));
            self.add(BAD_VALUE, word, message);
        }
        number
    }

    /// Parses a record's only value as a number within `range`.
    pub(crate) fn sole_number<T: FromStr + PartialOrd + Display>(
        &mut self,
        record: &Record,
        range: RangeInclusive<T>,
        unit: &str,
    ) -> Option<T> {
        let word = self.sole_numeric_word(record)?;
        self.number(word, range, unit)
    }

    /// A record's only value, for parsing as a number. `None` if there is a second value, since
    /// `12,5` and `1,000` are not 12 and 1.
    pub(crate) fn sole_numeric_word<'r>(&mut self, record: &'r Record) -> Option<&'r Word> {
        let [word] = self.values(BAD_VALUE, record)?;
        (record.values.len() == 1).then_some(word)
    }
}

/// Quotes a word for a message, cut to 40 characters.
pub(crate) fn quoted(word: &Word) -> String {
    format!("{:?}", word.text.chars().take(40).collect::<String>())
}
