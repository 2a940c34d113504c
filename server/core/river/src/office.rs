//! An office's reference data. It is stored as JSON, so a new field needs a default.

use std::collections::BTreeMap;

use chrono_tz::Tz;
use freshet_codes::{Category, Heading, Lid, OfficeId, Station, Ttaaii, Ugc, text};
use serde::{Deserialize, Serialize};

use crate::Point;

/// A forecast office: its habits, its rivers and its points.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Office {
    /// Such as `AMA`.
    pub id: OfficeId,
    /// As it follows "National Weather Service", such as `Amarillo TX`.
    pub name: String,
    /// That of its date lines, and of points that name none.
    pub time_zone: Tz,
    /// What it issues as, such as `KAMA`.
    pub station: Station,
    /// The last digit of the usual WMO designators.
    pub wmo_region: Option<u8>,
    /// Designators that the region does not give, as outside the contiguous states.
    pub headings: BTreeMap<Category, Ttaaii>,
    /// Where its products send readers for more.
    pub website: Option<String>,
    /// In columns.
    pub line_width: usize,
    /// How long a product stays fresh, unless its settings say otherwise.
    pub expiry_hours: f64,
    /// The same for one category of product. See [`Office::expiry_hours_for`].
    #[serde(default)]
    pub product_expiry_hours: BTreeMap<Category, f64>,
    /// How far back observations count.
    pub look_back_hours: f64,
    /// How far ahead forecast values count.
    pub look_forward_hours: f64,
    /// A forecast made longer ago than this is not used.
    pub forecast_age_hours: f64,
    /// A gauge whose latest observation is older than this is stale.
    #[serde(default = "usual_stale_hours")]
    pub stale_hours: f64,
    /// How long a warning runs on after the river falls below flood level.
    pub end_shift_hours: f64,
    /// How long a new advisory runs.
    pub advisory_hours: f64,
    /// A crest this near the record is coded as near record.
    pub near_record_feet: f64,
    /// The same at a point forecast by flow.
    pub near_record_cfs: f64,
    /// A change smaller than this counts as steady.
    pub change_threshold: f64,
    /// When forecasts are merged, whether an older one may run on past the end of a newer one
    /// that it also starts before. RiverPro dropped that tail.
    pub keep_forecast_tail: bool,
    /// The trend variant for points that name none.
    pub trend: Option<String>,
    /// Its marks for missing data.
    pub missing: MissingText,
    /// The offices that receive this one's events.
    pub backup: Vec<OfficeId>,
    /// Free-form values for plugins.
    pub attributes: BTreeMap<String, String>,
    /// The names of counties and zones.
    pub areas: BTreeMap<Ugc, String>,
    /// In the order that products take them.
    pub groups: Vec<Group>,
    /// As listed. See [`Office::points_in_order`].
    pub points: Vec<Point>,
    /// Its own weather radio transmitters, and its neighbours' that reach its counties.
    #[serde(default)]
    pub transmitters: Vec<Transmitter>,
}

/// A NOAA Weather Radio transmitter.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transmitter {
    /// Such as `WXK38`.
    pub call_sign: String,
    /// The place that it is known by.
    pub name: String,
    /// Ends the identifier of its messages: two or three of A to Z and 0 to 9.
    pub product_code: String,
    /// The office that controls it.
    pub office: OfficeId,
    /// The counties that it reaches.
    pub counties: Vec<Ugc>,
    /// False sends it nothing.
    pub active: bool,
}

/// What tables print where there is nothing to print.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct MissingText {
    /// For a stage or flow.
    pub value: String,
    /// For a flood category.
    pub category: String,
    /// For a time.
    pub time: String,
}

/// Points that are forecast together, usually along one river.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Group {
    /// What its points name it by.
    pub id: String,
    /// As products print it.
    pub name: String,
    /// Whether a warning for one point brings the group's quiet points along, as ROU.
    pub rec_all_included: bool,
}

fn usual_stale_hours() -> f64 {
    6.0
}

impl Office {
    /// An office with the default habits and no points.
    pub fn new(id: OfficeId, name: &str, time_zone: Tz) -> Self {
        Self {
            id,
            name: name.into(),
            time_zone,
            station: Station::contiguous(id),
            wmo_region: None,
            headings: BTreeMap::new(),
            website: None,
            line_width: text::WIDTH,
            expiry_hours: 12.0,
            product_expiry_hours: BTreeMap::new(),
            look_back_hours: 72.0,
            look_forward_hours: 72.0,
            forecast_age_hours: 72.0,
            stale_hours: usual_stale_hours(),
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
            attributes: BTreeMap::new(),
            areas: BTreeMap::new(),
            groups: Vec::new(),
            points: Vec::new(),
            transmitters: Vec::new(),
        }
    }

    /// Its point with this id.
    pub fn point(&self, lid: Lid) -> Option<&Point> {
        self.points.iter().find(|point| point.lid == lid)
    }

    /// Its group with this id.
    pub fn group(&self, id: &str) -> Option<&Group> {
        self.groups.iter().find(|group| group.id == id)
    }

    /// The transmitter with this call sign.
    pub fn transmitter(&self, call_sign: &str) -> Option<&Transmitter> {
        self.transmitters.iter().find(|transmitter| transmitter.call_sign == call_sign)
    }

    /// How long a product of this category stays fresh, unless its settings say otherwise.
    pub fn expiry_hours_for(&self, category: Category) -> f64 {
        self.product_expiry_hours.get(&category).copied().unwrap_or(self.expiry_hours)
    }

    /// The name for a [`Point::group_key`].
    pub fn group_name<'a>(&'a self, key: &'a str) -> &'a str {
        self.group(key).map_or(key, |group| &group.name)
    }

    /// The default order: groups as listed, and each one's points as listed. Ungrouped points follow.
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
        let usual = || Ttaaii::contiguous(category, self.wmo_region?);
        let ttaaii = self.headings.get(&category).copied().or_else(usual)?;
        Some(Heading { ttaaii, station: self.station, category, office: self.id })
    }
}
