//! The P-VTEC and H-VTEC lines.

use std::{fmt, str::FromStr};

use chrono::{NaiveDateTime, TimeDelta};
use serde::{Deserialize, Serialize};

use crate::{Error, Etn, Lid, Station, Time};

/// Defines the enum for one VTEC field, with its codes, parsing, printing and serde.
macro_rules! vtec_field {
    ($(#[$doc:meta])* $name:ident, $expected:literal, { $($variant:ident = $code:literal),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $(#[doc = concat!("`", $code, "`.")] $variant),+
        }

        impl $name {
            /// The code, as a VTEC line spells it.
            pub fn code(self) -> &'static str {
                match self {
                    $(Self::$variant => $code),+
                }
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                match text {
                    $($code => Ok(Self::$variant),)+
                    _ => Err(Error::bad_code(text, concat!($expected, " (one of", $(" ", $code,)+ ")"))),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.code())
            }
        }

        crate::serde_as_text!($name);
    };
}

vtec_field!(
    /// Whether the product is meant to be acted on.
    Class, "a VTEC product class",
    { Operational = "O", Test = "T", Experimental = "E", ExperimentalVtec = "X" }
);

impl Class {
    /// Whether the public is meant to act on the product: `O` or `X`.
    pub fn is_operational(self) -> bool {
        matches!(self, Self::Operational | Self::ExperimentalVtec)
    }
}

vtec_field!(
    /// What a segment does to its event, in the order that segments should be listed.
    Action, "a VTEC action",
    {
        Can = "CAN", Exp = "EXP", Upg = "UPG", New = "NEW", Exb = "EXB", Exa = "EXA",
        Ext = "EXT", Cor = "COR", Con = "CON", Rou = "ROU",
    }
);

impl Action {
    /// Whether a point's event is in effect once this is sent: NEW, CON or EXT.
    pub fn is_live(self) -> bool {
        matches!(self, Self::New | Self::Con | Self::Ext)
    }

    /// Whether the event is over once this is sent.
    pub fn ends_event(self) -> bool {
        matches!(self, Self::Can | Self::Exp | Self::Upg)
    }
}

/// How long before or after its end an event may be sent an EXP.
pub const EXP_WINDOW: TimeDelta = TimeDelta::minutes(30);

vtec_field!(
    /// The hazard. Areal and flash floods are read in others' products, and never written.
    Phenomenon, "a hydrologic VTEC phenomenon",
    { Flood = "FL", Hydrologic = "HY", ArealFlood = "FA", FlashFlood = "FF" }
);

vtec_field!(
    /// The kind of event, most urgent first.
    Significance, "a VTEC significance",
    {
        Warning = "W", Advisory = "Y", Watch = "A", Statement = "S",
        Forecast = "F", Outlook = "O", Synopsis = "N",
    }
);

impl Significance {
    /// The significances that have events and ETNs.
    pub const TRACKED: [Self; 3] = [Self::Warning, Self::Advisory, Self::Watch];

    /// The significance in a forecaster's words, such as `warning`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Warning => "warning",
            Self::Advisory => "advisory",
            Self::Watch => "watch",
            Self::Statement => "statement",
            Self::Forecast => "forecast",
            Self::Outlook => "outlook",
            Self::Synopsis => "synopsis",
        }
    }
}

vtec_field!(
    /// How bad the flood is at its crest.
    Severity, "a flood severity",
    { None = "N", NotGiven = "0", Minor = "1", Moderate = "2", Major = "3", Unknown = "U" }
);

vtec_field!(
    /// The immediate cause of the flood.
    Cause, "an immediate cause",
    {
        Rain = "ER", Snowmelt = "SM", RainAndSnowmelt = "RS", DamFailure = "DM",
        ReservoirRelease = "DR", GlacierOutburst = "GO", IceJam = "IJ", RainSnowmeltOrIce = "IC",
        FloodWithSurge = "FS", FloodWithTide = "FT", FlowWithTide = "ET", WindOrTide = "WT",
        Multiple = "MC", Other = "OT", Unknown = "UU",
    }
);

vtec_field!(
    /// How the crest compares with the flood of record.
    Record, "a flood record status",
    { NotExpected = "NO", NearOrAbove = "NR", Unknown = "UU", NotApplicable = "OO" }
);

const ZEROS: &str = "000000T0000Z";

/// Formats a VTEC time as `yymmddThhmmZ`, or as zeros for `None`.
pub fn vtec_time(time: Option<Time>) -> String {
    time.map_or_else(|| ZEROS.into(), |time| time.format("%y%m%dT%H%MZ").to_string())
}

/// Parses a VTEC time; zeros are `None`. Years 70 to 99 are read as the 1900s, so that a zero time
/// written as 1970 can be recognised.
fn read_time(code: &str) -> Result<Option<Time>, Error> {
    if code == ZEROS {
        return Ok(None);
    }
    let shaped = code.len() == ZEROS.len()
        && code.bytes().zip(ZEROS.bytes()).all(|(a, b)| a == b || b == b'0' && a.is_ascii_digit());
    match NaiveDateTime::parse_from_str(code, "%y%m%dT%H%MZ") {
        Ok(time) if shaped => Ok(Some(time.and_utc())),
        _ => Err(Error::bad_code(code, "a VTEC time (yymmddThhmmZ, or 000000T0000Z)")),
    }
}

/// Splits a VTEC line into the seven fields between its slashes.
fn fields<'a>(line: &'a str, expected: &'static str) -> Result<[&'a str; 7], Error> {
    line.strip_prefix('/')
        .and_then(|rest| rest.strip_suffix('/'))
        .filter(|inner| !inner.bytes().any(|byte| byte.is_ascii_lowercase()))
        .and_then(|inner| inner.split('.').collect::<Vec<_>>().try_into().ok())
        .ok_or_else(|| Error::bad_code(line, expected))
}

/// The line that names an event and says when it is in effect.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct PVtec {
    /// Whether the product is meant to be acted on.
    pub class: Class,
    /// What the segment does to the event.
    pub action: Action,
    /// The office that owns the event, even when a backup office sends the product.
    pub station: Station,
    /// The hazard.
    pub phenomenon: Phenomenon,
    /// Warning, watch or advisory.
    pub significance: Significance,
    /// The event tracking number. `None` is written `0000`, as on a ROU.
    pub etn: Option<Etn>,
    /// When the event begins; `None` once it has begun.
    pub begin: Option<Time>,
    /// When the event ends; `None` is "until further notice".
    pub end: Option<Time>,
}

impl PVtec {
    /// Formats the line with other text in place of its times, such as a draft's placeholders.
    pub fn with_times(&self, begin: &str, end: &str) -> String {
        let Self { class, action, station, phenomenon, significance, .. } = self;
        let etn = self.etn.map_or(0, Etn::get);
        format!("/{class}.{action}.{station}.{phenomenon}.{significance}.{etn:04}.{begin}-{end}/")
    }
}

impl fmt::Display for PVtec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.with_times(&vtec_time(self.begin), &vtec_time(self.end)))
    }
}

impl FromStr for PVtec {
    type Err = Error;

    fn from_str(line: &str) -> Result<Self, Error> {
        const EXPECTED: &str = "a P-VTEC line (/k.aaa.cccc.pp.s.####.begin-end/)";
        let [class, action, station, phenomenon, significance, etn, times] =
            fields(line, EXPECTED)?;
        let (begin, end) = times
            .split_once('-')
            .filter(|_| etn.len() == 4)
            .ok_or_else(|| Error::bad_code(line, EXPECTED))?;
        Ok(Self {
            class: class.parse()?,
            action: action.parse()?,
            station: station.parse()?,
            phenomenon: phenomenon.parse()?,
            significance: significance.parse()?,
            etn: (etn != "0000").then(|| etn.parse()).transpose()?,
            begin: read_time(begin)?,
            end: read_time(end)?,
        })
    }
}

/// The line that describes the flood at a point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct HVtec {
    /// The forecast point, or `00000` in an areal product.
    pub lid: Lid,
    /// How bad the flood is at its crest.
    pub severity: Severity,
    /// The immediate cause of the flood.
    pub cause: Cause,
    /// When the river rises to flood level. `None` is zeros.
    pub rise: Option<Time>,
    /// When the river crests.
    pub crest: Option<Time>,
    /// When the river falls below flood level.
    pub fall: Option<Time>,
    /// How the crest compares with the flood of record.
    pub record: Record,
}

impl fmt::Display for HVtec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { lid, severity, cause, record, .. } = self;
        let [rise, crest, fall] = [self.rise, self.crest, self.fall].map(vtec_time);
        write!(f, "/{lid}.{severity}.{cause}.{rise}.{crest}.{fall}.{record}/")
    }
}

impl FromStr for HVtec {
    type Err = Error;

    fn from_str(line: &str) -> Result<Self, Error> {
        let [lid, severity, cause, rise, crest, fall, record] =
            fields(line, "an H-VTEC line (/nwsli.s.ic.rise.crest.fall.fr/)")?;
        Ok(Self {
            lid: (lid.parse().ok().filter(Lid::fits_vtec))
                .ok_or_else(|| Error::bad_code(lid, "a five-character location id"))?,
            severity: severity.parse()?,
            cause: cause.parse()?,
            rise: read_time(rise)?,
            crest: read_time(crest)?,
            fall: read_time(fall)?,
            record: record.parse()?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_read_and_written_alike() {
        let line = "/O.EXT.KXYZ.FL.W.0007.000000T0000Z-310314T0000Z/";
        let vtec: PVtec = line.parse().unwrap();
        assert_eq!((vtec.action, vtec.etn, vtec.begin), (Action::Ext, Etn::after(6), None));
        assert_eq!(vtec.end, Some("2031-03-14T00:00:00Z".parse().unwrap()));
        assert_eq!(vtec.to_string(), line);

        let line = "/MLBZ9.2.ER.310311T0200Z.310312T1200Z.000000T0000Z.NO/";
        assert_eq!(line.parse::<HVtec>().unwrap().to_string(), line);
    }

    #[test]
    fn a_malformed_line_is_refused() {
        for line in [
            "/O.EXT.KXYZ.FL.W.7.000000T0000Z-310314T0000Z/",
            "/O.EXT.kxyz.FL.W.0007.000000T0000Z-310314T0000Z/",
            "/O.EXT.KXYZ.FL.W.0007.000000T0000Z-310230T0000Z/",
            "/O.EXT.KXYZ.FL.W.0007.000000T0000Z-31031 T0000Z/",
            "/O.EXT.KXYZ.FL.W.0007.000000T0000Z-310314T0000Z",
        ] {
            assert!(line.parse::<PVtec>().is_err(), "{line}");
        }
    }
}
