//! The values in a `.pcc` file.

use std::collections::BTreeMap;

use freshet_codes::{AreaKind, Category, Class, Lid, Significance};
use freshet_river::{CrestSearch, ImpactSearch, Window};

/// How one kind of product is put together. Template names and group ids are in upper case.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    /// Its place in a list of settings: the `n` of the first line, `#[n]description`.
    pub list_position: Option<u32>,
    /// The rest of that line.
    pub description: String,
    /// `PRODUCT_TYPE`.
    pub category: Category,
    /// `CCCCNNNXXX`. Unset, it follows from the office and the category.
    pub product_id: Option<String>,
    /// Whether this is a weather radio product.
    pub radio: bool,
    /// `NWR_HEADER`.
    pub radio_header: RadioHeader,
    /// `SEGMENT`.
    pub segmenting: Segmenting,
    /// Whether point segments carry VTEC.
    pub vtec: bool,
    /// `VTEC_OTEMODE`.
    pub class: Class,
    /// Warning, watch or advisory.
    pub significance: Significance,
    /// Whether a point's times are in its own zone, and not the office's.
    pub point_time_zones: bool,
    /// Whether UGC strings list counties or zones.
    pub areas: AreaKind,
    /// Unset, it is the office's.
    pub expiry_hours: Option<f64>,
    /// `INCLUDE_POINTS`.
    pub points: PointChoice,
    /// In the order that they are written.
    pub sections: Vec<Section>,
    /// Likewise, for each point.
    pub subsections: Vec<Subsection>,
    /// Whether each segment has its own table.
    pub table_within_segments: bool,
    /// `GRPFP_ORDER`.
    pub order: Order,
    /// Whether all wording is put in capitals.
    pub upper_case: bool,
    /// By the section's [`name`](Section::name); `header` is among them.
    pub templates: BTreeMap<String, Templates>,
    /// Their templates' names.
    pub calls_to_action: Vec<String>,
    /// Whether each call to action is a paragraph of its own.
    pub skip_line: bool,
    /// The levels among which impacts are looked for.
    pub impact_window: Window,
    /// Which of those impacts are stated.
    pub impact_search: ImpactSearch,
    /// The levels among which a past crest is looked for.
    pub crest_window: Window,
    /// Which of those crests is compared with.
    pub crest_search: CrestSearch,
    /// How far back the searches that have a time window look.
    pub crest_years: u32,
}

/// What a product is divided by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Segmenting {
    /// The product has no segments.
    None,
    /// A segment for each forecast point.
    Point,
    /// One for each forecast group.
    Group,
    /// One for each county.
    County,
}

/// Which points go in when the forecaster names none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum PointChoice {
    /// Those that the product is due for.
    Recommended,
    /// Every point of the office.
    All,
    /// These.
    Listed(Vec<Lid>),
}

/// A part of a product after its header.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Section {
    /// The overview headlines.
    Headline,
    /// A few words on each group.
    Summary,
    /// Why the rivers are as they are.
    Basis,
    /// A table of stages and forecasts.
    Tabular,
    /// The subsections of each point.
    PointSpecific,
    /// What people should do.
    CallToAction,
    /// One that a plugin adds, by its name in lower case.
    Added(String),
}

impl Section {
    /// What plugins and template files call it.
    pub fn name(&self) -> &str {
        match self {
            Self::Headline => "headline",
            Self::Summary => "summary",
            Self::Basis => "basis",
            Self::Tabular => "tabular",
            Self::PointSpecific => "point_specific",
            Self::CallToAction => "cta",
            Self::Added(name) => name,
        }
    }
}

/// A part of what is said of each point.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Subsection {
    /// The river now, and its forecast.
    Roundup,
    /// What floods at that level.
    Impact,
    /// A past crest like this one.
    Comparison,
    /// One that a plugin adds, by its name in lower case.
    Added(String),
}

impl Subsection {
    /// What plugins and template files call it.
    pub fn name(&self) -> &str {
        match self {
            Self::Roundup => "roundup",
            Self::Impact => "impact",
            Self::Comparison => "compare",
            Self::Added(name) => name,
        }
    }
}

/// The order of groups and points.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// As the office lists them.
    Default,
    /// The worst-flooded group first.
    WorstGroup,
    /// The same, and within each group the worst-flooded point first.
    WorstGroupAndPoint,
    /// By VTEC action.
    Action,
}

/// A section's template, and the points or groups that have their own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Templates {
    /// The template's name.
    pub usual: String,
    /// Template names by point or group id.
    pub special: BTreeMap<String, String>,
}

/// The switches in a weather radio message's header.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RadioHeader {
    /// Always `T_ENG`.
    pub format: String,
    /// Minutes between repeats; 0 for none.
    pub periodicity: u32,
    /// `A`, `I` or `X`.
    pub active: char,
    /// `D` or `S`.
    pub storage: char,
    /// Whether the console is to confirm the broadcast.
    pub confirm: bool,
    /// Whether it breaks into what is on the air.
    pub interrupt: bool,
    /// Whether the SAME code is sent, which wakes receivers.
    pub same_tone: bool,
    /// Whether the alert tone follows that code.
    pub alert_tone: bool,
}

impl Settings {
    /// The template for a section, and for one point or group if the section is written for each.
    pub fn template(&self, section: &str, subject: Option<&str>) -> &str {
        self.templates.get(section).map_or("DEFAULT", |templates| {
            let special = subject.and_then(|id| templates.special.get(&id.to_uppercase()));
            special.unwrap_or(&templates.usual)
        })
    }
}

impl Default for Settings {
    /// What an empty file means.
    fn default() -> Self {
        Self {
            list_position: None,
            description: String::new(),
            category: Category::RVS,
            product_id: None,
            radio: false,
            radio_header: RadioHeader {
                format: "T_ENG".into(),
                periodicity: 0,
                active: 'A',
                storage: 'D',
                confirm: false,
                interrupt: false,
                same_tone: false,
                alert_tone: false,
            },
            segmenting: Segmenting::None,
            vtec: false,
            class: Class::Operational,
            significance: Significance::Warning,
            point_time_zones: false,
            areas: AreaKind::County,
            expiry_hours: None,
            points: PointChoice::Recommended,
            sections: Vec::new(),
            subsections: Vec::new(),
            table_within_segments: false,
            order: Order::Default,
            upper_case: true,
            templates: BTreeMap::new(),
            calls_to_action: Vec::new(),
            skip_line: true,
            impact_window: Window::default(),
            impact_search: ImpactSearch::Closest,
            crest_window: Window::default(),
            crest_search: CrestSearch::ClosestWithinYears,
            crest_years: 10,
        }
    }
}
