//! Reading a `.pcc` file.

mod blocks;
mod product;
mod reader;

use std::collections::BTreeMap;

use freshet_codes::{Finding, nearest, text::split_lines};

use self::reader::{REPEATABLE, Reader};
use crate::{
    Settings,
    records::{Record, Word, records},
    report::{Report, quoted},
    rules::{BAD_VALUE, UNKNOWN_KEYWORD},
};

/// Keywords as the manual or an older RiverPro release spells them, each with its present spelling.
const SYNONYMS: [(&str, &str); 2] =
    [("TEXTCASE", "TEXT_CASE"), ("REFERENCE_STAGE_TYPE", "REFERENCE_VALUE_TYPE")];

/// Reads a settings file. `name` is the file's name, for the findings.
///
/// Reading never fails: a setting that is faulty or absent has its default.
pub fn read(name: &str, text: &str) -> (Settings, Vec<Finding>) {
    let mut reader = Reader {
        settings: Settings::default(),
        report: Report { file: name, findings: Vec::new() },
        block: None,
        seen: BTreeMap::new(),
    };
    reader.read_first_line(split_lines(text).next().unwrap_or_default());
    for mut record in records(text) {
        if let Some((_, usual)) = SYNONYMS.iter().find(|(old, _)| *old == record.keyword.text) {
            record.keyword.text = (*usual).into();
        }
        reader.read_record(&record);
    }
    reader.close_unended_block();
    reader.check_consistency();
    reader.report.findings.sort_by_key(|finding| (finding.line, finding.column));
    (reader.settings, reader.report.findings)
}

impl Reader<'_> {
    /// Reads the list position and description from the first line, `#[n]description`.
    fn read_first_line(&mut self, line: &str) {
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

    /// Reads one record, or reports that its keyword is unknown.
    fn read_record(&mut self, record: &Record) {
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
            "SECTION" | "SUBSECTION" => self.open_block(record),
            "ENDSECTION" | "ENDSUBSECTION" => self.block = None,
            _ if product::KEYWORDS.contains(&keyword) => {
                self.note_keyword(String::new(), &record.keyword);
                self.read_product_setting(record);
            }
            _ => self.read_block_setting(record),
        }
    }
}
