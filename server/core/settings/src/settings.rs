//! The values in a `.pcc` file.

use std::collections::BTreeMap;

use freshet_codes::{AreaKind, Category, Class, Lid, Significance};
use freshet_river::{CrestSearch, ImpactSearch, SearchWindow};

/// How one kind of product is put together. Template names and group ids are in upper case.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    /// The position of these settings in a list: the `n` of the first line, `#[n]description`.
    pub list_position: Option<u32>,
    /// The description on the first line.
    pub description: String,
    /// The product's category (`PRODUCT_TYPE`).
    pub category: Category,
    /// The product's id, as `CCCCNNNXXX`. If unset, it follows from the office and the category.
    pub product_id: Option<String>,
    /// Whether this is a weather radio product.
    pub radio: bool,
    /// The switches in a weather radio message's header (`NWR_HEADER`).
    pub radio_header: RadioHeader,
    /// What the product is divided into segments by (`SEGMENT`).
    pub segmenting: Segmenting,
    /// Whether point segments carry VTEC.
    pub vtec: bool,
    /// The VTEC product class (`VTEC_OTEMODE`).
    pub class: Class,
    /// Warning, watch or advisory.
    pub significance: Significance,
    /// Whether a point's times are in its own zone, and not the office's.
    pub point_time_zones: bool,
    /// Whether UGC strings list counties or zones.
    pub areas: AreaKind,
    /// The hours from issue to the purge time. If unset, the office's value is used.
    pub expiry_hours: Option<f64>,
    /// Which points are included when the forecaster names none (`INCLUDE_POINTS`).
    pub points: PointChoice,
    /// The product's sections, in the order that they are written.
    pub sections: Vec<Section>,
    /// Each point's subsections, in the order that they are written.
    pub subsections: Vec<Subsection>,
    /// Whether each segment has its own table.
    pub table_within_segments: bool,
    /// The order of groups and points (`GRPFP_ORDER`).
    pub order: PointOrder,
    /// Whether all wording is put in capitals.
    pub upper_case: bool,
    /// Each section's templates, by its [`name`](Section::name). The header's are under `header`.
    pub templates: BTreeMap<String, Templates>,
    /// The template names of the calls to action.
    pub calls_to_action: Vec<String>,
    /// Whether each call to action is a paragraph of its own.
    pub skip_line: bool,
    /// The levels among which impacts are looked for.
    pub impact_window: SearchWindow,
    /// Which of the impacts in `impact_window` are stated.
    pub impact_search: ImpactSearch,
    /// The levels among which a past crest is looked for.
    pub crest_window: SearchWindow,
    /// Which of the past crests in `crest_window` the flood is compared with.
    pub crest_search: CrestSearch,
    /// How many years back a crest search looks, if it is one that has a time limit.
    pub crest_years: u32,
}

/// What a product is divided by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Segmenting {
    /// The product has no segments.
    None,
    /// A segment for each forecast point.
    Point,
    /// A segment for each forecast group.
    Group,
    /// A segment for each county.
    County,
}

/// Which points go in when the forecaster names none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum PointChoice {
    /// The points that the product is due for.
    Recommended,
    /// Every point of the office.
    All,
    /// The points in this list.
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
    /// A section that a plugin adds, by its name in lower case.
    Added(String),
}

impl Section {
    /// The section's name, as plugins and template files spell it.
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
    /// A subsection that a plugin adds, by its name in lower case.
    Added(String),
}

impl Subsection {
    /// The subsection's name, as plugins and template files spell it.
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
pub enum PointOrder {
    /// The order in which the office lists them.
    Default,
    /// The worst-flooded group first.
    WorstGroup,
    /// The worst-flooded group first, and within each group the worst-flooded point first.
    WorstGroupAndPoint,
    /// By VTEC action.
    Action,
}

/// A section's template, and the points or groups that have their own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Templates {
    /// The name of the template for every point or group that has no special one.
    pub default: String,
    /// Template names by point or group id.
    pub special: BTreeMap<String, String>,
}

/// The switches in a weather radio message's header.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RadioHeader {
    /// The message format, which is always `T_ENG`.
    pub format: String,
    /// Minutes between repeats; 0 for none.
    pub periodicity: u32,
    /// The header's active switch: `A`, `I` or `X`.
    pub active: char,
    /// The header's storage switch: `D` or `S`.
    pub storage: char,
    /// Whether the console is to confirm the broadcast.
    pub confirm: bool,
    /// Whether the message interrupts what is on the air.
    pub interrupt: bool,
    /// Whether the SAME code is sent, which wakes receivers.
    pub same_tone: bool,
    /// Whether the alert tone follows the SAME code.
    pub alert_tone: bool,
}

impl Settings {
    /// The name of a section's template. `subject` is the id of a point or group, which may have a
    /// special template.
    pub fn template(&self, section: &str, subject: Option<&str>) -> &str {
        self.templates.get(section).map_or("DEFAULT", |templates| {
            let special = subject.and_then(|id| templates.special.get(&id.to_uppercase()));
            special.unwrap_or(&templates.default)
        })
    }
}

impl Default for Settings {
    /// The settings of an empty file.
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
            order: PointOrder::Default,
            upper_case: true,
            templates: BTreeMap::new(),
            calls_to_action: Vec::new(),
            skip_line: true,
            impact_window: SearchWindow::default(),
            impact_search: ImpactSearch::Closest,
            crest_window: SearchWindow::default(),
            crest_search: CrestSearch::ClosestWithinYears,
            crest_years: 10,
        }
    }
}
