//! Turning words into values, and saying why when one will not turn.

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

    /// A record's first `N` values. With fewer, it breaks `rule`.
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

    /// The choice that a record makes with its one value.
    pub(crate) fn sole_choice<T: Clone>(
        &mut self,
        rule: Rule,
        record: &Record,
        names: Names<T>,
    ) -> Option<T> {
        let [word] = self.values(rule, record)?;
        self.choice(rule, word, names)
    }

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

    /// The number that is a record's one value.
    pub(crate) fn sole_number<T: FromStr + PartialOrd + Display>(
        &mut self,
        record: &Record,
        range: RangeInclusive<T>,
        unit: &str,
    ) -> Option<T> {
        let word = self.sole_figure(record)?;
        self.number(word, range, unit)
    }

    /// A second value voids the first, since `12,5` and `1,000` are not 12 and 1.
    pub(crate) fn sole_figure<'r>(&mut self, record: &'r Record) -> Option<&'r Word> {
        let [word] = self.values(BAD_VALUE, record)?;
        (record.values.len() == 1).then_some(word)
    }
}

/// A word as a message shows it, cut short if it is rubbish.
pub(crate) fn quoted(word: &Word) -> String {
    format!("{:?}", word.text.chars().take(40).collect::<String>())
}
