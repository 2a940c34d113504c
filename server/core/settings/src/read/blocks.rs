//! Reads `SECTION` and `SUBSECTION` blocks, and the keywords whose meaning depends on the block
//! that they are in.

use freshet_river::SearchWindow;

use super::reader::{Reader, set_if_valid};
use crate::{
    Section, Subsection, Templates,
    names::{self, value_of},
    records::Record,
    report::Report,
    rules::{BAD_BLOCK, BAD_VALUE},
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
    /// Opens the block that a `SECTION` or `SUBSECTION` record names.
    pub(super) fn open_block(&mut self, record: &Record) {
        self.close_unended_block();
        let Some([word]) = self.report.values(BAD_VALUE, record) else { return };
        let section = value_of(names::SECTIONS, &word.text);
        let subsection = value_of(names::SUBSECTIONS, &word.text);
        let stock =
            section.as_ref().map(Section::name).or(subsection.as_ref().map(Subsection::name));
        let name = match (stock, word.text.as_str()) {
            (Some(name), _) => Some(name.into()),
            (None, "PRODUCT" | "HEADER") => Some(word.text.to_ascii_lowercase()),
            (None, _) => self.read_added_name(word),
        };
        self.block = name.map(|name| (name, record.keyword.clone()));
    }

    /// Reads a keyword that belongs to the open block, or reports that it is in the wrong block.
    pub(super) fn read_block_setting(&mut self, record: &Record) {
        let keyword = record.keyword.text.as_str();
        let block = self.block.as_ref().map(|(name, _)| name.clone()).unwrap_or_default();
        let right_block = match keyword {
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
        if let Some(right_block) = right_block {
            let message = format!("{keyword} does nothing here; move it into {right_block}");
            return self.report.add(BAD_BLOCK, &record.keyword, message);
        }
        self.note_keyword(block.clone(), &record.keyword);

        let Self { settings, report, .. } = self;
        match (keyword, block.as_str()) {
            // The manual gives the product block a template, which nothing uses.
            ("TEMPLATE", "product") => {}
            ("TEMPLATE", "cta") => self.read_calls_to_action(record),
            ("TEMPLATE", _) => {
                if let Some([name]) = report.values(BAD_VALUE, record) {
                    self.templates_mut(block).default = name.text.clone();
                }
            }
            ("SPECIAL_TEMPLATE", _) => {
                if let Some([id, name]) = report.values(BAD_VALUE, record) {
                    self.templates_mut(block).special.insert(id.text.clone(), name.text.clone());
                }
            }
            ("SEARCH_TYPE", "impact") => {
                let search = report.sole_choice(BAD_VALUE, record, names::IMPACT_SEARCH);
                set_if_valid(&mut settings.impact_search, search);
            }
            ("SEARCH_TYPE", _) => {
                let search = report.sole_choice(BAD_VALUE, record, names::CREST_SEARCH);
                set_if_valid(&mut settings.crest_search, search);
            }
            (_, "impact") => read_window_setting(&mut settings.impact_window, record, report),
            _ => read_window_setting(&mut settings.crest_window, record, report),
        }
    }

    /// A block's templates, which start as `DEFAULT` if the block has none yet.
    fn templates_mut(&mut self, block: String) -> &mut Templates {
        let unset = || Templates { default: "DEFAULT".into(), special: Default::default() };
        self.settings.templates.entry(block).or_insert_with(unset)
    }
}

/// Reads one of the keywords that set an impact or crest search window.
fn read_window_setting(window: &mut SearchWindow, record: &Record, report: &mut Report) {
    let mut percent = |most| report.sole_number(record, 0.0..=most, "a percentage");
    match record.keyword.text.as_str() {
        "FLOW_LOWER_WINDOW" => set_if_valid(&mut window.flow_below, percent(100.0)),
        "FLOW_UPPER_WINDOW" => set_if_valid(&mut window.flow_above, percent(1e6)),
        "FLDFLOW_OFFSET_FILTER" => set_if_valid(&mut window.flow_filter, percent(100.0)),
        "FLDSTAGE_FILTER" => {
            set_if_valid(&mut window.stage_filter, report.sole_number(record, -10.0..=0.0, "feet"));
        }
        "STAGE_WINDOW" => {
            if let Some([below, above]) = report.values(BAD_VALUE, record) {
                set_if_valid(&mut window.stage_below, report.number(below, -5.0..=0.0, "feet"));
                set_if_valid(&mut window.stage_above, report.number(above, 0.0..=5.0, "feet"));
            }
        }
        _ => set_if_valid(
            &mut window.reference,
            report.sole_choice(BAD_VALUE, record, names::REFERENCE),
        ),
    }
}
