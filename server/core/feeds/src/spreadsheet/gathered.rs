//! A table's values, held until every row has been read and they can be judged together.

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::{Finding, Rule};
use freshet_river::Reading;

use super::{columns::Role, row::Entry};
use crate::{
    Value,
    findings::quote,
    item::Sink,
    reading_key::{ReadingKey, key_of},
    rules,
};

/// The most names that one finding lists.
const MOST_LISTED: usize = 10;

#[derive(Default)]
pub(super) struct Gathered {
    pub(super) findings: Vec<Finding>,
    has_unread_columns: bool,
    /// Each value, with the index of its column.
    values: Vec<(Value, usize)>,
    /// The latest number for each reading, and its line.
    numbers: BTreeMap<ReadingKey, (f64, usize)>,
    columns_with_numbers: BTreeSet<usize>,
    other_quantities: BTreeSet<String>,
    unknown_flags: BTreeSet<String>,
}

impl Gathered {
    /// Begins with the finding about columns that are not read, if there are any.
    pub(super) fn new(unread: Option<Finding>) -> Self {
        Self {
            has_unread_columns: unread.is_some(),
            findings: Vec::from_iter(unread),
            ..Self::default()
        }
    }

    /// Takes a row's entry. Fails if the table holds several series that cannot be told apart.
    pub(super) fn add(&mut self, entry: Entry, line: usize) -> Result<(), Finding> {
        let (mut value, column) = match entry {
            Entry::OtherQuantity(name) => {
                self.other_quantities.insert(name);
                return Ok(());
            }
            Entry::Value { value, column, unknown_flag } => {
                self.unknown_flags.extend(unknown_flag);
                (value, column)
            }
        };
        if let Some(number) = value.value {
            self.columns_with_numbers.insert(column.index);
            let earlier = self.numbers.insert(key_of(&value), (number, line));
            if let Some((first, first_line)) = earlier.filter(|(first, _)| *first != number) {
                let said = |rule: Rule, outcome: &str| {
                    let clash = format!("line {first_line} has another value for the same time");
                    rule.finding(format!("{clash}, {outcome}")).at_line(line)
                };
                if column.role == Role::Level(None) && self.has_unread_columns {
                    let outcome = "so the table may mix quantities or sensors; \
                        title the column that tells them apart `parameter` or `sensor`";
                    return Err(said(rules::AMBIGUOUS, outcome));
                }
                let outcome = "which this one replaces, as suspect if it is lower; \
                    delete one, or tell them apart in a `sensor` column";
                self.findings.push(said(rules::SKIPPED, outcome));
                if number < first {
                    value.qualifier = Reading::QUESTIONABLE;
                }
            }
        }
        self.values.push((value, column.index));
        Ok(())
    }

    pub(super) fn emit(mut self, header_line: usize, sink: &mut Sink<'_>) {
        // A gap withdraws a stored value, unless the table has a number for it or never uses the column.
        let used = &self.columns_with_numbers;
        self.values.retain(|(value, column)| {
            value.value.is_some()
                || !self.numbers.contains_key(&key_of(value))
                    && (used.is_empty() || used.contains(column))
        });
        let listed = |names: &BTreeSet<String>, what: &str| {
            let names = Vec::from_iter(names.iter().take(MOST_LISTED).map(|name| quote(name)));
            (!names.is_empty())
                .then(|| rules::SKIPPED.finding(format!("{what}: {}", names.join(", "))))
        };
        let is_undated =
            |(it, _): &(Value, _)| it.parameter.type_source.has_issuances() && it.issued.is_none();
        let undated = "a forecast has no time of issue, so it counts as made now and displaces any other; add an `issued` column";
        let about_table = [
            listed(
                &self.other_quantities,
                "the rows of these are not read, as they are not known to be a stage or a flow",
            ),
            listed(&self.unknown_flags, "these flags are not known, so their values count as good"),
            self.values.iter().any(is_undated).then(|| rules::UNDATED_FORECAST.finding(undated)),
        ];
        self.findings.extend(about_table.into_iter().flatten().map(|it| it.at_line(header_line)));
        self.findings.into_iter().for_each(|finding| sink.finding(finding));
        self.values.into_iter().for_each(|(value, _)| sink.value(value));
    }
}
