//! The WMO heading and AWIPS id: a product's first two lines.

use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

use crate::{Category, OfficeId, Station, Time, Ttaaii};

/// Formats a time as `DDHHMM` in UTC, as a heading and a UGC purge time give it.
pub fn day_time(time: Time) -> String {
    time.format("%d%H%M").to_string()
}

/// An office outside the contiguous states, whose station and headings do not follow from its id.
struct Outlying {
    office: &'static str,
    station: &'static str,
    /// The letters that its WMO designators have in place of `US`.
    area: &'static str,
    /// The last digit of its WMO designators.
    region: u8,
    time_zone: Tz,
}

#[rustfmt::skip]
const OUTLYING: [Outlying; 7] = [
    Outlying { office: "AJK", station: "PAJK", area: "AK", region: 7, time_zone: Tz::America__Juneau },
    Outlying { office: "AFC", station: "PAFC", area: "AK", region: 8, time_zone: Tz::America__Anchorage },
    Outlying { office: "AFG", station: "PAFG", area: "AK", region: 9, time_zone: Tz::America__Anchorage },
    Outlying { office: "HFO", station: "PHFO", area: "HW", region: 0, time_zone: Tz::Pacific__Honolulu },
    Outlying { office: "SJU", station: "TJSJ", area: "CA", region: 2, time_zone: Tz::America__Puerto_Rico },
    Outlying { office: "GUM", station: "PGUM", area: "MY", region: 0, time_zone: Tz::Pacific__Guam },
    Outlying { office: "PPG", station: "NSTU", area: "ZS", region: 0, time_zone: Tz::Pacific__Pago_Pago },
];

impl Station {
    /// The station that an office issues under unless it is configured otherwise.
    pub fn of(office: OfficeId) -> Self {
        Self::outlying(office).unwrap_or(Self::contiguous(office))
    }

    /// An office's station, if the office is outside the contiguous states.
    pub fn outlying(office: OfficeId) -> Option<Self> {
        OUTLYING.iter().find(|known| known.office == office.as_str())?.station.parse().ok()
    }

    /// The last digit of the station's WMO designators, if it is outside the contiguous states.
    pub fn wmo_region(self) -> Option<u8> {
        self.outlying_office().map(|office| office.region)
    }

    /// The station's time zone, if it is outside the contiguous states.
    pub fn time_zone(self) -> Option<Tz> {
        self.outlying_office().map(|office| office.time_zone)
    }

    fn outlying_office(self) -> Option<&'static Outlying> {
        OUTLYING.iter().find(|known| known.station == self.as_str())
    }
}

impl Ttaaii {
    /// The designator of a station's products of a category. `region` is its last digit in the
    /// contiguous states; any other station has its own.
    pub fn usual(category: Category, station: Station, region: Option<u8>) -> Option<Self> {
        let (kind, digit) = match category {
            Category::FLW => ("WG", 4),
            Category::FLS => ("WG", 8),
            Category::FFA => ("WG", 6),
            Category::RVS => ("FG", 8),
            _ => return None,
        };
        let area = station.outlying_office().map_or("US", |office| office.area);
        format!("{kind}{area}{digit}{}", station.wmo_region().or(region)?).parse().ok()
    }
}

impl Category {
    /// Whether products of this category warn, watch or advise.
    fn is_hazard(self) -> bool {
        ["FLW", "FLS", "FFA", "FFW", "FFS"].contains(&self.as_str())
    }

    /// Whether products of this category must have an MND block. The others may be bare data, such
    /// as a SHEF report.
    pub fn needs_mnd_block(self) -> bool {
        self.is_hazard() || ["RVS", "ESF"].contains(&self.as_str())
    }
}

crate::identifier!(
    /// What follows the category in an AWIPS id, such as the `IA` of `RVDIA`.
    IdEnding, 3, "the end of an AWIPS id (one to three letters or digits)",
    |id| !id.is_empty() && id.iter().all(u8::is_ascii_alphanumeric)
);

/// Who sends a product and what kind it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Heading {
    /// The WMO data designator, such as `WGUS44`.
    pub ttaaii: Ttaaii,
    /// The issuing station, such as `KAMA`.
    pub station: Station,
    /// The `NNN` of the AWIPS id.
    pub category: Category,
    /// The `XXX` of the AWIPS id, unless there is an `ending`.
    pub office: OfficeId,
    /// The end of an AWIPS id that does not end in an office's id. It is a field of its own because
    /// a peer of an earlier release refuses any other `office`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ending: Option<IdEnding>,
}

impl Heading {
    /// The heading of a product whose AWIPS id ends in an office's id.
    pub fn new(ttaaii: Ttaaii, station: Station, category: Category, office: OfficeId) -> Self {
        Self { ttaaii, station, category, office, ending: None }
    }

    /// The heading of a product with this AWIPS id; `None` if the id is not well formed.
    pub(crate) fn with_awips_id(ttaaii: Ttaaii, station: Station, id: &str) -> Option<Self> {
        let (category, ending) = Self::split_awips_id(id)?;
        Some(Self::new(ttaaii, station, category, station.ending()).with_ending(ending))
    }

    /// The parts of a well-formed AWIPS id. A hazard's must end in an office's id, since receivers
    /// select warnings by it.
    pub(crate) fn split_awips_id(id: &str) -> Option<(Category, IdEnding)> {
        let (category, ending) = id.split_at_checked(3)?;
        let category: Category = category.parse().ok()?;
        let is_allowed = !category.is_hazard() || ending.parse::<OfficeId>().is_ok();
        Some((category, ending.parse().ok().filter(|_| is_allowed)?))
    }

    fn with_ending(self, ending: IdEnding) -> Self {
        match ending.as_str().parse() {
            Ok(office) => Self { office, ending: None, ..self },
            Err(_) => Self { ending: Some(ending), ..self },
        }
    }

    /// This heading under a product id of 8 to 10 characters: the station or an AFOS node, and then
    /// the AWIPS id. `None` if the id is another office's or another category's.
    pub fn with_product_id(self, id: &str) -> Option<Self> {
        let after = |start: usize| {
            let (category, ending) = Self::split_awips_id(id.get(start..)?)?;
            (category == self.category).then(|| self.with_ending(ending))
        };
        let own = after(4).filter(|_| id.starts_with(self.station.as_str()));
        // A node serves several offices, so only the ending can show whose id it is.
        let by_node = after(3).filter(|it| it.office == self.office);
        own.or(by_node).or(id.ends_with(&self.awips_id()).then_some(self))
    }

    /// The AWIPS id, if it does not end in an office's id.
    pub fn irregular_awips_id(&self) -> Option<String> {
        self.ending.map(|ending| format!("{}{ending}", self.category))
    }

    /// The AWIPS id, such as `FLWAMA`.
    pub fn awips_id(&self) -> String {
        self.irregular_awips_id().unwrap_or_else(|| format!("{}{}", self.category, self.office))
    }

    /// The WMO heading line and the AWIPS id line. `bbb` marks a correction, such as `CCA`.
    pub fn lines(&self, issued: Time, bbb: Option<&str>) -> [String; 2] {
        let first = format!("{} {} {}", self.ttaaii, self.station, day_time(issued));
        [bbb.map_or(first.clone(), |bbb| format!("{first} {bbb}")), self.awips_id()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn awips_id(category: &str, product_id: &str) -> Option<String> {
        let (ttaaii, station) = ("FGUS53".parse().unwrap(), "KXYZ".parse().unwrap());
        let own = Heading::new(ttaaii, station, category.parse().unwrap(), station.ending());
        own.with_product_id(product_id).map(|heading| heading.awips_id())
    }

    #[test]
    fn a_product_id_of_8_to_10_characters_gives_the_awips_id() {
        for (id, expected) in [
            ("KXYZRVDXYZ", "RVDXYZ"),
            ("KXYZRVDMIS", "RVDMIS"),
            ("KXYZRVDMO1", "RVDMO1"),
            ("KXYZRVDMO", "RVDMO"),
            ("KXYZRVD1", "RVD1"),
            ("STLRVDXYZ", "RVDXYZ"),
            ("STLRVDMO", "RVDMO"),
        ] {
            assert_eq!(awips_id("RVD", id).as_deref(), Some(expected), "{id}");
        }
    }

    #[test]
    fn an_id_of_another_office_or_category_and_a_short_one_for_a_warning_are_not_taken() {
        for id in ["KABCRVDABC", "KABCRVDMO", "STLRVDABC", "KXYZRVSMO"] {
            assert_eq!(awips_id("RVD", id), None, "{id}");
        }
        assert_eq!(awips_id("FLW", "KXYZFLWXY"), None);
    }
}
