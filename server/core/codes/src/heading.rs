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

/// Who sends a product and what kind it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Heading {
    /// The WMO data designator, such as `WGUS44`.
    pub ttaaii: Ttaaii,
    /// The issuing station, such as `KAMA`.
    pub station: Station,
    /// The `NNN` of the AWIPS id.
    pub category: Category,
    /// The `XXX` of the AWIPS id.
    pub office: OfficeId,
}

impl Heading {
    /// The AWIPS id, such as `FLWAMA`.
    pub fn awips_id(&self) -> String {
        format!("{}{}", self.category, self.office)
    }

    /// The WMO heading line and the AWIPS id line. `bbb` marks a correction, such as `CCA`.
    pub fn lines(&self, issued: Time, bbb: Option<&str>) -> [String; 2] {
        let first = format!("{} {} {}", self.ttaaii, self.station, day_time(issued));
        [bbb.map_or(first.clone(), |bbb| format!("{first} {bbb}")), self.awips_id()]
    }
}
