//! Reads the keywords that apply to the whole product, whichever block they are in.

use freshet_codes::{Category, Error};

use super::reader::{Reader, set_if_valid};
use crate::{
    PointChoice, Section, Segmenting, Subsection,
    names::{self, Names, value_of},
    records::{Record, Word},
    report::quoted,
    rules::{BAD_CODE, BAD_VALUE, ID_DISAGREES, NO_SEGMENTS},
};

pub(super) const KEYWORDS: [&str; 21] = [
    "PRODUCT_ID",
    "PRODUCT_TYPE",
    "NWR_FLAG",
    "SEGMENT",
    "VTEC_FLAG",
    "VTEC_OTEMODE",
    "VTEC_PHENOM",
    "VTEC_DEFAULT_SIGNIF",
    "TIMEZONE_FLAG",
    "UGC_MODE",
    "EXPIRATION_TIME",
    "INCLUDE_POINTS",
    "INCLUDE_SECTIONS",
    "INCLUDE_SUBSECTIONS",
    "TABULAR_WITHIN",
    "GRPFP_ORDER",
    "TEXT_CASE",
    "NWR_HEADER",
    "TIME_WINDOW",
    "TEMPLATES",
    "SKIPLINE",
];

/// What RiverPro saves for an expiry and a product id that were never set.
const NO_EXPIRY: f64 = -9999.0;
const NO_PRODUCT_ID: &str = "CCCCNNNXXX";

impl Reader<'_> {
    /// Reads a record whose keyword is one of [`KEYWORDS`].
    pub(super) fn read_product_setting(&mut self, record: &Record) {
        let Self { settings, report, .. } = self;
        macro_rules! choose {
            ($field:ident, $names:ident, $rule:ident) => {
                set_if_valid(&mut settings.$field, report.sole_choice($rule, record, names::$names))
            };
        }
        match record.keyword.text.as_str() {
            "NWR_FLAG" => choose!(radio, YES_NO, BAD_CODE),
            "SEGMENT" => choose!(segmenting, SEGMENTING, BAD_CODE),
            "VTEC_FLAG" => choose!(vtec, YES_NO, BAD_CODE),
            "VTEC_OTEMODE" => choose!(class, CLASS, BAD_CODE),
            "VTEC_DEFAULT_SIGNIF" => choose!(significance, SIGNIFICANCE, BAD_CODE),
            "VTEC_PHENOM" => _ = report.sole_choice(BAD_CODE, record, &[("FL", ())]),
            "TIMEZONE_FLAG" => choose!(point_time_zones, YES_NO, BAD_VALUE),
            "UGC_MODE" => choose!(areas, AREAS, BAD_VALUE),
            "TABULAR_WITHIN" => choose!(table_within_segments, YES_NO, BAD_VALUE),
            "GRPFP_ORDER" => choose!(order, ORDER, BAD_VALUE),
            "TEXT_CASE" => choose!(upper_case, UPPER_CASE, BAD_VALUE),
            "SKIPLINE" => choose!(skip_line, YES_NO, BAD_VALUE),
            "TIME_WINDOW" => {
                set_if_valid(
                    &mut settings.crest_years,
                    report.sole_number(record, 0..=299, "whole years"),
                );
            }
            "TEMPLATES" => self.read_calls_to_action(record),
            "PRODUCT_TYPE" => self.read_product_type(record),
            "PRODUCT_ID" => self.read_product_id(record),
            "EXPIRATION_TIME" => self.read_expiry(record),
            "INCLUDE_POINTS" => self.read_points(record),
            "INCLUDE_SECTIONS" => self.read_sections(record),
            "INCLUDE_SUBSECTIONS" => self.read_subsections(record),
            "NWR_HEADER" => self.read_radio_header(record),
            _ => {}
        }
    }

    fn read_product_type(&mut self, record: &Record) {
        let Some([word]) = self.report.values(BAD_CODE, record) else { return };
        match word.text.parse::<Category>() {
            Ok(category) => self.settings.category = category,
            Err(error) => self.report.add(BAD_CODE, word, format!("{error}; correct it")),
        }
    }

    fn read_product_id(&mut self, record: &Record) {
        let Some([word]) = self.report.values(BAD_VALUE, record) else { return };
        let id = &word.text;
        if (8..=10).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            self.settings.product_id = (id != NO_PRODUCT_ID).then(|| id.clone());
        } else {
            let message = format!(
                "{} is not a product id; give 8 to 10 letters or digits, such as KXYZFLWXYZ",
                quoted(word)
            );
            self.report.add(BAD_VALUE, word, message);
        }
    }

    fn read_expiry(&mut self, record: &Record) {
        let Some(word) = self.report.sole_numeric_word(record) else { return };
        if word.text.parse() == Ok(NO_EXPIRY) {
            self.settings.expiry_hours = None;
        } else if let Some(hours) = self.report.number(word, 0.1..=240.0, "hours") {
            self.settings.expiry_hours = Some(hours);
        }
    }

    fn read_points(&mut self, record: &Record) {
        if record.values.iter().any(|word| word.text == "ALL") {
            self.report.values::<1>(BAD_VALUE, record);
            self.settings.points = PointChoice::All;
            return;
        }
        self.settings.points = PointChoice::Listed(self.read_list(record, |reader, word| {
            let refuse = |error: Error| {
                reader.report.add(BAD_VALUE, word, format!("{error}; correct or remove it"));
            };
            word.text.parse().map_err(refuse).ok()
        }));
    }

    fn read_sections(&mut self, record: &Record) {
        self.settings.sections = self.read_list(record, |reader, word| {
            // Every product has a header, so naming it changes nothing.
            (word.text != "HEADER").then_some(())?;
            reader.read_section_name(word, names::SECTIONS, Section::Added)
        });
    }

    fn read_subsections(&mut self, record: &Record) {
        self.settings.subsections = self.read_list(record, |reader, word| {
            reader.read_section_name(word, names::SUBSECTIONS, Subsection::Added)
        });
    }

    /// Reads the name of a section or subsection to include: one of `stock`, or else one that a
    /// plugin adds.
    fn read_section_name<T: Clone>(
        &mut self,
        word: &Word,
        stock: Names<T>,
        added: fn(String) -> T,
    ) -> Option<T> {
        if let Some(part) = value_of(stock, &word.text) {
            return Some(part);
        }
        let fix = if value_of(names::SECTIONS, &word.text).is_some() {
            "move it to INCLUDE_SECTIONS"
        } else if value_of(names::SUBSECTIONS, &word.text).is_some() {
            "move it to INCLUDE_SUBSECTIONS"
        } else if matches!(word.text.as_str(), "PRODUCT" | "HEADER") {
            "remove it"
        } else {
            return self.read_added_name(word).map(added);
        };
        self.report.add(BAD_VALUE, word, format!("{} does nothing in this list; {fix}", word.text));
        None
    }

    fn read_radio_header(&mut self, record: &Record) {
        let (header, report) = (&mut self.settings.radio_header, &mut self.report);
        let Some([format, period, active, storage, confirm, interrupt, tones]) =
            report.values(BAD_VALUE, record)
        else {
            return;
        };
        let format = report.choice(BAD_VALUE, format, names::RADIO_FORMAT);
        set_if_valid(&mut header.format, format.map(String::from));
        set_if_valid(&mut header.periodicity, report.number(period, 0..=1439, "whole minutes"));
        set_if_valid(&mut header.active, report.choice(BAD_VALUE, active, names::RADIO_ACTIVE));
        set_if_valid(&mut header.storage, report.choice(BAD_VALUE, storage, names::RADIO_STORAGE));
        set_if_valid(&mut header.confirm, report.choice(BAD_VALUE, confirm, names::SWITCH));
        set_if_valid(&mut header.interrupt, report.choice(BAD_VALUE, interrupt, names::SWITCH));
        if let Some(tones) = report.choice(BAD_VALUE, tones, names::TONES) {
            (header.same_tone, header.alert_tone) = tones;
        }
    }

    /// Reports settings that are each valid, but wrong together.
    pub(super) fn check_consistency(&mut self) {
        let Self { settings, report, seen, .. } = self;
        let mut add = |rule, keyword: &str, message: &str| {
            if let Some(at) = seen.get(&(String::new(), keyword.into())) {
                report.add(rule, at, message);
            }
        };
        let category = settings.category.as_str();
        // The category follows a node of three letters or a station of four.
        if let Some(id) = &settings.product_id
            && ![3..6, 4..7].into_iter().any(|place| id.get(place) == Some(category))
        {
            let message = format!("{id} is not an id for PRODUCT_TYPE {category}; correct one");
            add(ID_DISAGREES, "PRODUCT_ID", &message);
        }
        if settings.radio {
            return;
        }
        if settings.vtec && settings.segmenting != Segmenting::Point {
            let message = "only point segments carry VTEC; set SEGMENT: POINT, or VTEC_FLAG: NO";
            add(NO_SEGMENTS, "VTEC_FLAG", message);
        }
        let has_segment_content = settings.sections.contains(&Section::PointSpecific)
            || settings.table_within_segments && settings.sections.contains(&Section::Tabular);
        if settings.segmenting != Segmenting::None && !has_segment_content {
            let message = "no section goes inside the segments, so there would be none; add \
                POINT_SPECIFIC to INCLUDE_SECTIONS, or TABULAR with TABULAR_WITHIN: YES";
            add(NO_SEGMENTS, "SEGMENT", message);
        }
    }
}
