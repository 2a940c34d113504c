//! Puts together what a workbook's sheets give.

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::{Finding, Level, Lid};

use super::sheet::Sheet;
use crate::{
    Item, Options,
    findings::quote,
    reading_key::{ReadingKey, key_of},
    rules,
};

/// The items of every sheet, each of which is given to `read_text`. Findings name their sheet.
pub(crate) fn read_sheets(
    sheets: &[Sheet],
    options: &Options,
    read_text: impl Fn(&str, &Options) -> Vec<Item>,
) -> Vec<Item> {
    let sheets = Vec::from_iter(sheets.iter().filter(|sheet| !sheet.text.trim().is_empty()));
    if sheets.is_empty() {
        return vec![Item::Finding(rules::UNRECOGNISED.finding("the workbook is empty"))];
    }
    let are_gauges = options.lid.is_none_or(|lid| sheets.iter().any(|it| gauge(it) == Some(lid)));
    let read = |sheet: &&Sheet| {
        if sheet.is_hidden {
            let message = "it is hidden, so it was not read; unhide it if it holds readings";
            return vec![Item::Finding(rules::SKIPPED.finding(message))];
        }
        let lid = gauge(sheet).filter(|_| are_gauges).or(options.lid);
        read_text(&sheet.text, &Options { lid, ..*options })
    };
    let mut items = Vec::from_iter(sheets.iter().map(read));
    refuse_conflicts(&sheets, &mut items);

    let has_data = items.iter().flatten().any(|item| !matches!(item, Item::Finding(_)));
    let located = sheets.iter().zip(items).flat_map(|(sheet, items)| {
        items.into_iter().map(move |item| match item {
            Item::Finding(finding) => Item::Finding(locate(finding, sheet, has_data)),
            other => other,
        })
    });
    located.collect()
}

/// The gauge that a sheet is named for, as in `MLBI4`.
fn gauge(sheet: &Sheet) -> Option<Lid> {
    match sheet.name.trim().as_bytes() {
        [b'A'..=b'Z', b'A'..=b'Z', b'A'..=b'Z', b'A'..=b'Z', b'0'..=b'9'] => {
            sheet.name.trim().parse().ok()
        }
        _ => None,
    }
}

/// Where two sheets disagree about a reading, refuses what they give for that gauge, as they may be of
/// different ones. A blank on one sheet does not withdraw what another gives.
fn refuse_conflicts(sheets: &[&Sheet], items: &mut [Vec<Item>]) {
    let (mut given, mut conflicts) = (BTreeMap::<ReadingKey, (usize, f64)>::new(), BTreeSet::new());
    for (index, item) in
        items.iter().enumerate().flat_map(|(at, all)| all.iter().map(move |it| (at, it)))
    {
        if let Item::Value(value) = item
            && let Some(number) = value.value
        {
            let (first, first_number) = *given.entry(key_of(value)).or_insert((index, number));
            if first != index && first_number != number {
                conflicts.extend([
                    (first, index, value.gauge.clone()),
                    (index, first, value.gauge.clone()),
                ]);
            }
        }
    }
    for (index, other, gauge) in conflicts {
        items[index].retain(|item| !matches!(item, Item::Value(it) if it.gauge == gauge));
        items[index].push(Item::Finding(rules::AMBIGUOUS.finding(format!(
            "it and sheet {} give different values for the same gauge and time, so that gauge was \
             read from neither; give each a `lid` or `sensor` column, or hide one",
            quote(&sheets[other].name)
        ))));
    }
    for items in items {
        items.retain(|item| {
            !matches!(item, Item::Value(it) if it.value.is_none() && given.contains_key(&key_of(it)))
        });
    }
}

/// Names a finding's sheet and row. A sheet of notes beside the readings is only a warning.
fn locate(finding: Finding, sheet: &Sheet, has_data: bool) -> Finding {
    let is_other = [rules::UNRECOGNISED.code, rules::MISDIRECTED.code].contains(&&*finding.code);
    let finding = if has_data && is_other && finding.level > Level::Warning {
        rules::SKIPPED.finding("it has no header such as lid, time, stage, so it was not read")
    } else {
        finding
    };
    let row = finding.line.map(|row| format!(", row {row}")).unwrap_or_default();
    Finding {
        message: format!("sheet {}{row}: {}", quote(&sheet.name), finding.message),
        ..finding
    }
}
