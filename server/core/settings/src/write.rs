//! Writing a `.pcc` file, in the spellings that RiverPro reads.

use std::fmt::Display;

use freshet_river::SearchWindow;

use crate::{
    PointChoice, RadioHeader, Section, Settings, Subsection,
    names::{self, Names, spelling},
};

/// Lists are continued before this column, since RiverPro reads only 89 bytes of a line.
const WIDTH: usize = 78;

/// The text of a settings file that [`read`](crate::read()) turns back into these settings.
pub fn write(settings: &Settings) -> String {
    let description = settings.description.replace(char::is_control, " ");
    let first_line = match settings.list_position {
        Some(position) => format!("#[{position}]{description}"),
        None => format!("# {description}"),
    };
    let mut writer = Writer { settings, lines: vec![first_line.trim_end().into()] };

    writer.block("SECTION", "PRODUCT", "product", Writer::product);
    writer
        .block("SECTION", "HEADER", "header", |writer| writer.radio_header(&settings.radio_header));
    for section in [Section::Headline, Section::Summary, Section::Basis, Section::Tabular] {
        if settings.templates.contains_key(section.name()) {
            writer.block("SECTION", &section_name(&section), section.name(), |_| {});
        }
    }
    if settings.templates.contains_key("roundup") {
        writer.block("SUBSECTION", "DATA_ROUNDUP", "roundup", |_| {});
    }
    writer.block("SUBSECTION", "IMPACT_STATEMENT", "impact", |writer| {
        writer.choice("SEARCH_TYPE", names::IMPACT_SEARCH, settings.impact_search);
        writer.window(&settings.impact_window);
    });
    writer.block("SUBSECTION", "HISTORICAL_COMPARISON", "compare", |writer| {
        writer.choice("SEARCH_TYPE", names::CREST_SEARCH, settings.crest_search);
        writer.window(&settings.crest_window);
        writer.line("TIME_WINDOW", settings.crest_years);
    });
    writer.block("SECTION", "CALL_TO_ACTION", "cta", |writer| {
        writer.list("TEMPLATES", settings.calls_to_action.iter());
        writer.choice("SKIPLINE", names::YES_NO, settings.skip_line);
    });
    for name in settings.templates.keys().filter(|name| is_added(name)) {
        let per_point = settings.subsections.iter().any(|part| part.name() == name);
        let kind = if per_point { "SUBSECTION" } else { "SECTION" };
        writer.block(kind, &name.to_uppercase(), name, |_| {});
    }
    writer.lines.join("\n") + "\n"
}

/// Whether a block's name is that of a section or subsection that a plugin adds.
fn is_added(name: &str) -> bool {
    name != "header"
        && names::SECTIONS.iter().all(|(_, section)| section.name() != name)
        && names::SUBSECTIONS.iter().all(|(_, subsection)| subsection.name() != name)
}

fn section_name(section: &Section) -> String {
    spelling(names::SECTIONS, section).unwrap_or(section.name()).to_uppercase()
}

fn subsection_name(subsection: &Subsection) -> String {
    spelling(names::SUBSECTIONS, subsection).unwrap_or(subsection.name()).to_uppercase()
}

/// The lines of a settings file, as they are being written.
struct Writer<'a> {
    settings: &'a Settings,
    lines: Vec<String>,
}

impl Writer<'_> {
    fn line(&mut self, keyword: &str, value: impl Display) {
        self.lines.push(format!("{keyword}: {value}"));
    }

    fn choice<T: PartialEq>(&mut self, keyword: &str, names: Names<T>, value: T) {
        self.line(keyword, spelling(names, &value).unwrap_or_default());
    }

    /// Writes a keyword with a list of values, continued with `&` where a line would be too long.
    fn list(&mut self, keyword: &str, items: impl Iterator<Item = impl Display>) {
        let mut line = format!("{keyword}:");
        for (index, item) in items.map(|item| item.to_string()).enumerate() {
            if index > 0 {
                line.push(',');
                if line.len() + item.len() + ", &".len() >= WIDTH {
                    self.lines.push(std::mem::replace(&mut line, " ".into()) + " &");
                }
            }
            line = format!("{line} {item}");
        }
        self.lines.push(line);
    }

    /// Writes a block: the templates kept under `name`, and then whatever `rest` writes.
    fn block(&mut self, kind: &str, title: &str, name: &str, rest: impl FnOnce(&mut Self)) {
        self.lines.push(String::new());
        self.line(kind, title);
        if let Some(templates) = self.settings.templates.get(name) {
            self.line("TEMPLATE", &templates.default);
            for (id, template) in &templates.special {
                self.line("SPECIAL_TEMPLATE", format!("{id} {template}"));
            }
        }
        rest(self);
        self.lines.push(format!("END{kind}:"));
    }

    fn product(&mut self) {
        let settings = self.settings;
        self.line("PRODUCT_TYPE", settings.category);
        if let Some(id) = &settings.product_id {
            self.line("PRODUCT_ID", id);
        }
        self.choice("NWR_FLAG", names::YES_NO, settings.radio);
        self.choice("SEGMENT", names::SEGMENTING, settings.segmenting);
        self.choice("VTEC_FLAG", names::YES_NO, settings.vtec);
        self.line("VTEC_OTEMODE", settings.class);
        self.line("VTEC_PHENOM", "FL");
        self.line("VTEC_DEFAULT_SIGNIF", settings.significance);
        self.choice("TIMEZONE_FLAG", names::YES_NO, settings.point_time_zones);
        self.choice("UGC_MODE", names::AREAS, settings.areas);
        if let Some(hours) = settings.expiry_hours {
            self.line("EXPIRATION_TIME", hours);
        }
        match &settings.points {
            PointChoice::Recommended => {}
            PointChoice::All => self.line("INCLUDE_POINTS", "ALL"),
            PointChoice::Listed(lids) => self.list("INCLUDE_POINTS", lids.iter()),
        }
        self.list("INCLUDE_SECTIONS", settings.sections.iter().map(section_name));
        self.list("INCLUDE_SUBSECTIONS", settings.subsections.iter().map(subsection_name));
        self.choice("TABULAR_WITHIN", names::YES_NO, settings.table_within_segments);
        self.choice("GRPFP_ORDER", names::ORDER, settings.order);
        self.choice("TEXT_CASE", names::UPPER_CASE, settings.upper_case);
    }

    fn radio_header(&mut self, header: &RadioHeader) {
        let RadioHeader { format, periodicity, active, storage, .. } = header;
        let [confirm, interrupt] = [header.confirm, header.interrupt].map(u8::from);
        // The alert tone is never sent without the SAME tone.
        let tones = (header.same_tone || header.alert_tone, header.alert_tone);
        let tones = spelling(names::TONES, &tones).unwrap_or_default();
        let values = format!("{format} {periodicity} {active} {storage} {confirm} {interrupt}");
        self.line("NWR_HEADER", format!("{values} {tones}"));
    }

    fn window(&mut self, window: &SearchWindow) {
        self.choice("REFERENCE_VALUE_TYPE", names::REFERENCE, window.reference);
        self.line("STAGE_WINDOW", format!("{} {}", window.stage_below, window.stage_above));
        self.line("FLDSTAGE_FILTER", window.stage_filter);
        self.line("FLOW_LOWER_WINDOW", window.flow_below);
        self.line("FLOW_UPPER_WINDOW", window.flow_above);
        self.line("FLDFLOW_OFFSET_FILTER", window.flow_filter);
    }
}
