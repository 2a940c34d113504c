//! An office's reference data. It is stored as JSON, so a new field needs a default.

use std::collections::BTreeMap;

use chrono_tz::Tz;
use freshet_codes::{Category, Heading, Lid, OfficeId, Station, Ttaaii, Ugc, text};
use serde::{Deserialize, Serialize};

use crate::{CriteriaSettings, Element, Location, Point};

/// A forecast office: its settings, its forecast groups and its points.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Office {
    /// The office's id, such as `AMA`.
    pub id: OfficeId,
    /// The name that follows "National Weather Service", such as `Amarillo TX`.
    pub name: String,
    /// The time zone of the office's date lines, and of points that have none of their own.
    pub time_zone: Tz,
    /// The station id that the office issues under, such as `KAMA`.
    pub station: Station,
    /// The last digit of the usual WMO designators, in the contiguous states.
    pub wmo_region: Option<u8>,
    /// WMO designators for products whose designator does not follow from `station` and
    /// `wmo_region`.
    pub headings: BTreeMap<Category, Ttaaii>,
    /// The address that products send readers to for more information.
    pub website: Option<String>,
    /// The width that products are wrapped to, in columns.
    pub line_width: usize,
    /// The hours from issue to a product's purge time, unless its settings say otherwise.
    pub expiry_hours: f64,
    /// Overrides `expiry_hours` by category of product. See [`Office::expiry_hours_for`].
    #[serde(default)]
    pub product_expiry_hours: BTreeMap<Category, f64>,
    /// How far back observations count.
    pub look_back_hours: f64,
    /// How far ahead forecast values count; `None` for the whole forecast.
    pub look_forward_hours: Option<f64>,
    /// The criteria that the office sets for judging its rivers' data.
    #[serde(default)]
    pub criteria: CriteriaSettings,
    /// A forecast made longer ago than this is not used.
    pub forecast_age_hours: f64,
    /// A gauge whose latest observation is older than this is stale.
    #[serde(default = "default_stale_hours")]
    pub stale_hours: f64,
    /// How long a warning runs on after the river falls below flood level.
    pub end_shift_hours: f64,
    /// How long a new advisory runs.
    pub advisory_hours: f64,
    /// A crest within this many feet of the record is coded as near record.
    pub near_record_feet: f64,
    /// At a point forecast by flow, a crest within this many cfs of the record is coded as near
    /// record.
    pub near_record_cfs: f64,
    /// A change smaller than this counts as steady.
    pub change_threshold: f64,
    /// When forecasts are merged, whether an older one may run on past the end of a newer one
    /// that it also starts before. RiverPro dropped that tail.
    pub keep_forecast_tail: bool,
    /// The trend variant for points that name none.
    pub trend: Option<String>,
    /// The text that tables print for missing data.
    pub missing: MissingText,
    /// The offices that receive this office's events.
    pub backup: Vec<OfficeId>,
    /// The offices whose feeds may send this one's readings and guidance.
    #[serde(default)]
    pub takes_readings_from: Vec<OfficeId>,
    /// Free-form values for plugins.
    pub attributes: BTreeMap<String, String>,
    /// The names of counties and zones.
    pub areas: BTreeMap<Ugc, String>,
    /// The forecast groups, in the order that products list them.
    pub groups: Vec<Group>,
    /// The forecast points, as configured. See [`Office::points_in_order`] for their order in
    /// products.
    pub points: Vec<Point>,
    /// The office's own weather radio transmitters, and its neighbours' that reach its counties.
    #[serde(default)]
    pub transmitters: Vec<Transmitter>,
    /// The gauges that tables can name although they are not forecast points.
    #[serde(default)]
    pub locations: BTreeMap<Lid, Location>,
    /// The words that templates print for the values of coded SHEF elements.
    #[serde(default)]
    pub codes: BTreeMap<Element, BTreeMap<i32, String>>,
    /// The least part of its period that the reports of a rainfall total must cover; `None` for a
    /// quarter.
    #[serde(default)]
    pub min_rain_coverage: Option<f64>,
}

/// A NOAA Weather Radio transmitter.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transmitter {
    /// The call sign, such as `WXK38`.
    pub call_sign: String,
    /// The place that the transmitter is named after.
    pub name: String,
    /// The end of the identifier of the transmitter's messages: two or three of A to Z and 0 to 9.
    pub product_code: String,
    /// The office that controls the transmitter.
    pub office: OfficeId,
    /// The counties that the transmitter reaches.
    pub counties: Vec<Ugc>,
    /// Whether messages are sent to the transmitter.
    pub active: bool,
}

/// The text that tables print in place of missing data.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct MissingText {
    /// Printed for a missing stage or flow.
    pub value: String,
    /// Printed for a missing flood category.
    pub category: String,
    /// Printed for a missing time.
    pub time: String,
}

/// Points that are forecast together, usually along one river.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Group {
    /// The id that points refer to the group by.
    pub id: String,
    /// The group's name, as products print it.
    pub name: String,
    /// Whether a warning for one point also includes the group's points that have no event, as ROU.
    pub rec_all_included: bool,
}

fn default_stale_hours() -> f64 {
    6.0
}

impl Office {
    /// An office with the default settings and no points.
    pub fn new(id: OfficeId, name: &str, time_zone: Tz) -> Self {
        Self {
            id,
            name: name.into(),
            time_zone,
            station: Station::of(id),
            wmo_region: None,
            headings: BTreeMap::new(),
            website: None,
            line_width: text::WIDTH,
            expiry_hours: 12.0,
            product_expiry_hours: BTreeMap::new(),
            look_back_hours: 72.0,
            look_forward_hours: None,
            criteria: CriteriaSettings::default(),
            forecast_age_hours: 72.0,
            stale_hours: default_stale_hours(),
            end_shift_hours: 6.0,
            advisory_hours: 36.0,
            near_record_feet: 2.0,
            near_record_cfs: 5000.0,
            change_threshold: 0.5,
            keep_forecast_tail: true,
            trend: None,
            missing: MissingText {
                value: "MSG".into(),
                category: "MSG".into(),
                time: "MSG".into(),
            },
            backup: Vec::new(),
            takes_readings_from: Vec::new(),
            attributes: BTreeMap::new(),
            areas: BTreeMap::new(),
            groups: Vec::new(),
            points: Vec::new(),
            transmitters: Vec::new(),
            locations: BTreeMap::new(),
            codes: BTreeMap::new(),
            min_rain_coverage: None,
        }
    }

    /// The office's point with this id.
    pub fn point(&self, lid: Lid) -> Option<&Point> {
        self.points.iter().find(|point| point.lid == lid)
    }

    /// How many hours ahead forecast values count at a point; `None` for the whole forecast.
    pub fn look_forward_at(&self, point: &Point) -> Option<f64> {
        point.look_forward_hours.or(self.look_forward_hours)
    }

    /// The office's group with this id.
    pub fn group(&self, id: &str) -> Option<&Group> {
        self.groups.iter().find(|group| group.id == id)
    }

    /// The transmitter with this call sign.
    pub fn transmitter(&self, call_sign: &str) -> Option<&Transmitter> {
        self.transmitters.iter().find(|transmitter| transmitter.call_sign == call_sign)
    }

    /// The hours from issue to the purge time for a product of this category, unless its settings
    /// say otherwise.
    pub fn expiry_hours_for(&self, category: Category) -> f64 {
        self.product_expiry_hours.get(&category).copied().unwrap_or(self.expiry_hours)
    }

    /// The name to print for a [`Point::group_key`]: the group's name, or else the key itself.
    pub fn group_name<'a>(&'a self, key: &'a str) -> &'a str {
        self.group(key).map_or(key, |group| &group.name)
    }

    /// The points in the default order: groups as listed, each group's points as listed, and then
    /// the ungrouped points.
    pub fn points_in_order(&self) -> Vec<&Point> {
        let mut points: Vec<&Point> = self.points.iter().collect();
        points.sort_by_cached_key(|point| {
            let place =
                self.groups.iter().position(|group| Some(&group.id) == point.group.as_ref());
            place.unwrap_or(usize::MAX)
        });
        points
    }

    /// The heading of this office's products of a category, if one is configured.
    pub fn heading(&self, category: Category) -> Option<Heading> {
        let usual = || Ttaaii::usual(category, self.station, self.wmo_region);
        let ttaaii = self.headings.get(&category).copied().or_else(usual)?;
        Some(Heading::new(ttaaii, self.station, category, self.id))
    }
}
