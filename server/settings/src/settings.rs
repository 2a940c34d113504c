//! The values in a `.pcc` file.

use std::collections::BTreeMap;

use freshet_codes::{AreaKind, Category, Class, Lid, Significance};
use freshet_river::{CrestSearch, ImpactSearch, Window};

/// How one kind of product is put together. Template names and group ids are in upper case.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    /// From the first line, `#[n]description`.
    pub list_position: Option<u32>,
    pub description: String,
    pub category: Category,
    /// `CCCCNNNXXX`. Unset, it follows from the office and the category.
    pub product_id: Option<String>,
    /// Whether this is a weather radio product.
    pub radio: bool,
    pub radio_header: RadioHeader,
    pub segmenting: Segmenting,
    pub vtec: bool,
    pub class: Class,
    /// Warning, watch or advisory.
    pub significance: Significance,
    pub point_time_zones: bool,
    pub areas: AreaKind,
    /// Unset, it is the office's.
    pub expiry_hours: Option<f64>,
    pub points: PointChoice,
    pub sections: Vec<Section>,
    pub subsections: Vec<Subsection>,
    pub table_within_segments: bool,
    pub order: Order,
    pub upper_case: bool,
    /// By the section's [`name`](Section::name); `header` is among them.
    pub templates: BTreeMap<String, Templates>,
    pub calls_to_action: Vec<String>,
    /// Whether each call to action is a paragraph of its own.
    pub skip_line: bool,
    pub impact_window: Window,
    pub impact_search: ImpactSearch,
    pub crest_window: Window,
    pub crest_search: CrestSearch,
    pub crest_years: u32,
}

/// What a product is divided by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Segmenting {
    None,
    Point,
    Group,
    County,
}

/// Which points go in when the forecaster names none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum PointChoice {
    /// Those that the product is due for.
    Recommended,
    All,
    Listed(Vec<Lid>),
}

/// A part of a product after its header.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Section {
    Headline,
    Summary,
    Basis,
    Tabular,
    PointSpecific,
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
    Roundup,
    Impact,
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
    pub usual: String,
    pub special: BTreeMap<String, String>,
}

/// The switches in a weather radio message's header.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RadioHeader {
    pub format: String,
    /// Minutes between repeats; 0 for none.
    pub periodicity: u32,
    /// `A`, `I` or `X`.
    pub active: char,
    /// `D` or `S`.
    pub storage: char,
    pub confirm: bool,
    pub interrupt: bool,
    pub same_tone: bool,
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
