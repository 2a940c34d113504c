//! Blocks, and the keywords whose meaning depends on the block they are in.

use freshet_codes::nearest;
use freshet_river::Window;

use super::{Reader, set};
use crate::{
    Section, Subsection, Templates,
    names::{self, spellings, value_of},
    records::{Record, Word},
    report::{Report, quoted},
    rules::{BAD_BLOCK, BAD_VALUE, MISSPELT_SECTION},
};

pub(super) const KEYWORDS: [&str; 8] = [
    "TEMPLATE",
    "SEARCH_TYPE",
    "REFERENCE_VALUE_TYPE",
    "STAGE_WINDOW",
    "FLDSTAGE_FILTER",
    "FLOW_LOWER_WINDOW",
    "FLOW_UPPER_WINDOW",
    "FLDFLOW_OFFSET_FILTER",
];

/// The stock blocks that are written once for a product, or have no wording for one point alone.
const NO_SPECIAL_TEMPLATES: [&str; 9] = [
    "product",
    "header",
    "headline",
    "basis",
    "tabular",
    "point_specific",
    "cta",
    "impact",
    "compare",
];

impl Reader<'_> {
    pub(super) fn open(&mut self, record: &Record) {
        self.expect_closed();
        let Some([word]) = self.report.values(BAD_VALUE, record) else { return };
        let section = value_of(names::SECTIONS, &word.text);
        let subsection = value_of(names::SUBSECTIONS, &word.text);
        let stock =
            section.as_ref().map(Section::name).or(subsection.as_ref().map(Subsection::name));
        let name = match (stock, word.text.as_str()) {
            (Some(name), _) => Some(name.into()),
            (None, "PRODUCT" | "HEADER") => Some(word.text.to_ascii_lowercase()),
            (None, _) => self.added_name(word),
        };
        self.block = name.map(|name| (name, record.keyword.clone()));
    }

    /// The name of a section that a plugin adds.
    pub(super) fn added_name(&mut self, word: &Word) -> Option<String> {
        if !word.text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte)) {
            let message = format!("{} is not a name; use letters, digits, _ and -", quoted(word));
            self.report.add(BAD_VALUE, word, message);
            return None;
        }
        let stock = spellings(names::SECTIONS).chain(spellings(names::SUBSECTIONS));
        // Too many words are one slip away from CTA.
        let stock = stock.chain(["PRODUCT", "HEADER"]).filter(|name| name.len() > 3);
        if let Some(name) = nearest(&word.text, stock) {
            let message =
                format!("{} is taken for a plugin's section; did you mean {name}?", quoted(word));
            self.report.add(MISSPELT_SECTION, word, message);
        }
        Some(word.text.to_ascii_lowercase())
    }

    pub(super) fn block_setting(&mut self, record: &Record) {
        let keyword = record.keyword.text.as_str();
        let block = self.block.as_ref().map(|(name, _)| name.clone()).unwrap_or_default();
        let home = match keyword {
            "TEMPLATE" if matches!(block.as_str(), "" | "point_specific") => {
                Some("the block of the section that it is for")
            }
            "SPECIAL_TEMPLATE" if block.is_empty() || NO_SPECIAL_TEMPLATES.contains(&&*block) => {
                Some("the SUMMARY or DATA_ROUNDUP block")
            }
            "TEMPLATE" | "SPECIAL_TEMPLATE" => None,
            _ if matches!(block.as_str(), "impact" | "compare") => None,
            _ => Some("the IMPACT_STATEMENT or HISTORICAL_COMPARISON block"),
        };
        if let Some(home) = home {
            let message = format!("{keyword} does nothing here; move it into {home}");
            return self.report.add(BAD_BLOCK, &record.keyword, message);
        }
        self.note(block.clone(), &record.keyword);

        let Self { settings, report, .. } = self;
        match (keyword, block.as_str()) {
            // The manual gives the product block a template, which nothing uses.
            ("TEMPLATE", "product") => {}
            ("TEMPLATE", "cta") => self.calls_to_action(record),
            ("TEMPLATE", _) => {
                if let Some([name]) = report.values(BAD_VALUE, record) {
                    self.templates(block).usual = name.text.clone();
                }
            }
            ("SPECIAL_TEMPLATE", _) => {
                if let Some([id, name]) = report.values(BAD_VALUE, record) {
                    self.templates(block).special.insert(id.text.clone(), name.text.clone());
                }
            }
            ("SEARCH_TYPE", "impact") => {
                let search = report.sole_choice(BAD_VALUE, record, names::IMPACT_SEARCH);
                set(&mut settings.impact_search, search);
            }
            ("SEARCH_TYPE", _) => {
                let search = report.sole_choice(BAD_VALUE, record, names::CREST_SEARCH);
                set(&mut settings.crest_search, search);
            }
            (_, "impact") => window_setting(&mut settings.impact_window, record, report),
            _ => window_setting(&mut settings.crest_window, record, report),
        }
    }

    fn templates(&mut self, block: String) -> &mut Templates {
        let unset = || Templates { usual: "DEFAULT".into(), special: Default::default() };
        self.settings.templates.entry(block).or_insert_with(unset)
    }
}

fn window_setting(window: &mut Window, record: &Record, report: &mut Report) {
    let mut percent = |most| report.sole_number(record, 0.0..=most, "a percentage");
    match record.keyword.text.as_str() {
        "FLOW_LOWER_WINDOW" => set(&mut window.flow_below, percent(100.0)),
        "FLOW_UPPER_WINDOW" => set(&mut window.flow_above, percent(1e6)),
        "FLDFLOW_OFFSET_FILTER" => set(&mut window.flow_filter, percent(100.0)),
        "FLDSTAGE_FILTER" => {
            set(&mut window.stage_filter, report.sole_number(record, -10.0..=0.0, "feet"));
        }
        "STAGE_WINDOW" => {
            if let Some([below, above]) = report.values(BAD_VALUE, record) {
                set(&mut window.stage_below, report.number(below, -5.0..=0.0, "feet"));
                set(&mut window.stage_above, report.number(above, 0.0..=5.0, "feet"));
            }
        }
        _ => set(&mut window.reference, report.sole_choice(BAD_VALUE, record, names::REFERENCE)),
    }
}
