//! The English units of SHEF's physical elements, for the `MET` option.

use crate::variables::Unit;

/// The unit of an element's values, or of a `change` between two of them.
pub(super) fn for_element(element: &str, change: bool) -> Unit {
    Unit::scaled(match element {
        // Codes and percentages, in families that otherwise share a unit.
        "HI" | "HQ" | "QE" | "PE" | "PM" | "PT" => 1.0,
        // Thousands of feet to km, and to m.
        "HZ" => 0.3048,
        "SL" => 304.8,
        // Inches to cm.
        "GD" | "GP" | "GT" | "GW" | "IT" | "ML" | "MU" | "SB" | "SD" | "SF" | "SI" => 2.54,
        // Inches, or inches a day, to mm.
        "QB" | "SM" | "SP" | "SU" | "SW" => 25.4,
        // Inches of mercury and millibars to kPa.
        "PA" | "PD" => 3.386,
        "PL" => 0.1,
        // Miles to km, and miles an hour to km/h and to m/s.
        "IE" | "QF" | "UC" | "UL" | "XV" => 1.609,
        "UG" | "UP" | "US" => 0.45,
        // Thousands of acre-feet to millions of cubic metres. Thousands of acres (`LA`) use
        // RiverPro's factor.
        "LC" | "LS" | "QC" | "QV" => 1.23,
        "LA" => 0.004047,
        // Grams a cubic foot to grams a cubic metre.
        "XU" => 35.3147,
        "IO" | "NG" | "WD" | "WV" => return Unit::Feet,
        _ => match element.as_bytes() {
            [b'H', ..] => return Unit::Feet,
            [b'Q', ..] => return Unit::Cfs,
            [b'T', ..] | b"MT" | b"SE" => {
                return Unit::Other { add: if change { 0.0 } else { -32.0 }, times: 5.0 / 9.0 };
            }
            [b'E' | b'P', ..] => 25.4,
            _ => 1.0,
        },
    })
}
