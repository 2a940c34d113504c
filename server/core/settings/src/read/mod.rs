//! Reading a `.pcc` file.

mod blocks;
mod product;

use std::collections::BTreeMap;

use freshet_codes::{Finding, nearest};

use crate::{
    Settings,
    records::{Record, Word, lines, records},
    report::{Report, quoted},
    rules::{BAD_BLOCK, BAD_VALUE, REPEATED, UNKNOWN_KEYWORD},
};

/// Keywords that open and close blocks, or may be given more than once in one.
const REPEATABLE: [&str; 5] =
    ["SECTION", "SUBSECTION", "ENDSECTION", "ENDSUBSECTION", "SPECIAL_TEMPLATE"];

/// The manual's or an older release's keyword, and today's.
const SYNONYMS: [(&str, &str); 2] =
    [("TEXTCASE", "TEXT_CASE"), ("REFERENCE_STAGE_TYPE", "REFERENCE_VALUE_TYPE")];

/// Reads a settings file. `name` is the file's name, for the findings.
///
/// There are always settings: whatever is faulty or absent has its default.
pub fn read(name: &str, text: &str) -> (Settings, Vec<Finding>) {
    let mut reader = Reader {
        settings: Settings::default(),
        report: Report { file: name, findings: Vec::new() },
        block: None,
        seen: BTreeMap::new(),
    };
    reader.first_line(lines(text).next().unwrap_or_default());
    for mut record in records(text) {
        if let Some((_, usual)) = SYNONYMS.iter().find(|(old, _)| *old == record.keyword.text) {
            record.keyword.text = (*usual).into();
        }
        reader.record(&record);
    }
    reader.expect_closed();
    reader.check_together();
    reader.report.findings.sort_by_key(|finding| (finding.line, finding.column));
    (reader.settings, reader.report.findings)
}

struct Reader<'a> {
    settings: Settings,
    report: Report<'a>,
    /// The open block's [name](crate::Section::name), and the keyword that opened it.
    block: Option<(String, Word)>,
    /// Where each keyword was last given, by block. Product-wide keywords have no block.
    seen: BTreeMap<(String, String), Word>,
}

impl Reader<'_> {
    /// `#[n]description`.
    fn first_line(&mut self, line: &str) {
        let Some(mut description) = line.strip_prefix('#') else { return };
        if let Some((number, rest)) = description.strip_prefix('[').and_then(|d| d.split_once(']'))
        {
            let word = Word { text: number.trim().into(), line: 1, column: 3 };
            let position = self.report.number(&word, 1..=99_999_999, "a place in the list");
            self.settings.list_position = position;
            description = rest;
        }
        self.settings.description = description.replace(char::is_control, " ").trim().into();
    }

    fn record(&mut self, record: &Record) {
        let keyword = record.keyword.text.as_str();
        let known = || REPEATABLE.into_iter().chain(product::KEYWORDS).chain(blocks::KEYWORDS);
        if !known().any(|known| known == keyword) {
            let fix = match nearest(keyword, known()) {
                Some(known) => format!("did you mean {known}?"),
                None => "remove the line, or start it with # if it is a comment".into(),
            };
            let message = format!("{} is not a keyword; {fix}", quoted(&record.keyword));
            return self.report.add(UNKNOWN_KEYWORD, &record.keyword, message);
        }
        if !record.has_colon {
            let message = format!("{keyword} is read as a keyword; put a colon after it");
            self.report.add(BAD_VALUE, &record.keyword, message);
        }
        match keyword {
            "SECTION" | "SUBSECTION" => self.open(record),
            "ENDSECTION" | "ENDSUBSECTION" => self.block = None,
            _ if product::KEYWORDS.contains(&keyword) => {
                self.note(String::new(), &record.keyword);
                self.product_setting(record);
            }
            _ => self.block_setting(record),
        }
    }

    fn note(&mut self, block: String, keyword: &Word) {
        if let Some(earlier) = self.seen.insert((block, keyword.text.clone()), keyword.clone())
            && !REPEATABLE.contains(&keyword.text.as_str())
        {
            let Word { text, line, .. } = earlier;
            let message = format!("{text} replaces the one on line {line}; remove one of them");
            self.report.add(REPEATED, keyword, message);
        }
    }

    fn expect_closed(&mut self) {
        if let Some((_, opening)) = self.block.take() {
            let message = format!("this block is not closed; end it with END{}:", opening.text);
            self.report.add(BAD_BLOCK, &opening, message);
        }
    }
}

/// A value that could not be read leaves the setting as it was.
fn set<T>(setting: &mut T, value: Option<T>) {
    if let Some(value) = value {
        *setting = value;
    }
}
