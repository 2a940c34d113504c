//! The WMO heading and AWIPS id: a product's first two lines.

use serde::{Deserialize, Serialize};

use crate::{Category, OfficeId, Station, Time, Ttaaii};

/// Formats a time as `DDHHMM` in UTC, as a heading and a UGC purge time give it.
pub fn day_time(time: Time) -> String {
    time.format("%d%H%M").to_string()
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
