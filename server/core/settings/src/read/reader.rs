//! The state of reading a `.pcc` file, and the steps that product and block keywords share.

use std::collections::BTreeMap;

use freshet_codes::nearest;

use crate::{
    Settings,
    names::{self, spellings},
    records::{Record, Word},
    report::{Report, quoted},
    rules::{BAD_BLOCK, BAD_VALUE, MISSPELT_SECTION, REPEATED},
};

/// Keywords that open and close blocks, or may be given more than once in one.
pub(super) const REPEATABLE: [&str; 5] =
    ["SECTION", "SUBSECTION", "ENDSECTION", "ENDSUBSECTION", "SPECIAL_TEMPLATE"];

const MAX_LIST_LENGTH: usize = 5000;

/// The state of reading one file.
pub(super) struct Reader<'a> {
    pub(super) settings: Settings,
    pub(super) report: Report<'a>,
    /// The open block's [name](crate::Section::name), and the keyword that opened it.
    pub(super) block: Option<(String, Word)>,
    /// Where each keyword was last given, by block. Product-wide keywords have no block.
    pub(super) seen: BTreeMap<(String, String), Word>,
}

impl Reader<'_> {
    /// Reads the name of a section that a plugin adds, and warns if it looks like a misspelt stock
    /// name.
    pub(super) fn read_added_name(&mut self, word: &Word) -> Option<String> {
        if !word.text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte)) {
            let message = format!("{} is not a name; use letters, digits, _ and -", quoted(word));
            self.report.add(BAD_VALUE, word, message);
            return None;
        }
        let stock = spellings(names::SECTIONS).chain(spellings(names::SUBSECTIONS));
        // CTA is not suggested, because too many words are one typo away from it.
        let stock = stock.chain(["PRODUCT", "HEADER"]).filter(|name| name.len() > 3);
        if let Some(name) = nearest(&word.text, stock) {
            let message =
                format!("{} is taken for a plugin's section; did you mean {name}?", quoted(word));
            self.report.add(MISSPELT_SECTION, word, message);
        }
        Some(word.text.to_ascii_lowercase())
    }

    pub(super) fn read_calls_to_action(&mut self, record: &Record) {
        self.settings.calls_to_action = self.read_list(record, |_, word| Some(word.text.clone()));
    }

    /// Reads each of a record's values with `item`, reporting and dropping repeats.
    pub(super) fn read_list<T>(
        &mut self,
        record: &Record,
        item: impl Fn(&mut Self, &Word) -> Option<T>,
    ) -> Vec<T>
    where
        T: PartialEq,
    {
        let mut items = Vec::new();
        if let Some(word) = record.values.get(MAX_LIST_LENGTH) {
            let message = format!("a list holds {MAX_LIST_LENGTH} items at most; shorten it");
            self.report.add(BAD_VALUE, word, message);
        }
        for word in record.values.iter().take(MAX_LIST_LENGTH) {
            match item(self, word) {
                Some(item) if items.contains(&item) => {
                    let message = format!("{} is already in this list; remove it", quoted(word));
                    self.report.add(REPEATED, word, message);
                }
                item => items.extend(item),
            }
        }
        items
    }

    /// Remembers where a keyword was given, and warns if it repeats an earlier one in the same
    /// block.
    pub(super) fn note_keyword(&mut self, block: String, keyword: &Word) {
        if let Some(earlier) = self.seen.insert((block, keyword.text.clone()), keyword.clone())
            && !REPEATABLE.contains(&keyword.text.as_str())
        {
            let Word { text, line, .. } = earlier;
            let message = format!("{text} replaces the one on line {line}; remove one of them");
            self.report.add(REPEATED, keyword, message);
        }
    }

    /// Closes the open block, if there is one, and reports that it was left open.
    pub(super) fn close_unended_block(&mut self) {
        if let Some((_, opening)) = self.block.take() {
            let message = format!("this block is not closed; end it with END{}:", opening.text);
            self.report.add(BAD_BLOCK, &opening, message);
        }
    }
}

/// Stores a value if it could be read, and otherwise leaves the setting as it was.
pub(super) fn set_if_valid<T>(setting: &mut T, value: Option<T>) {
    if let Some(value) = value {
        *setting = value;
    }
}
