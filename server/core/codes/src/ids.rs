//! Identifiers: short upper-case names of a fixed shape, and event tracking numbers.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::Error;

/// Defines a `Copy` identifier of up to `$size` ASCII characters. Parsing folds it to upper case.
#[macro_export]
macro_rules! identifier {
    ($(#[$doc:meta])* $name:ident, $size:literal, $expected:literal, $valid:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name([u8; $size]);

        impl $name {
            /// The identifier's text, in upper case.
            pub fn as_str(&self) -> &str {
                let length = self.0.iter().position(|&byte| byte == 0).unwrap_or($size);
                std::str::from_utf8(&self.0[..length]).unwrap_or_default()
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let valid: fn(&[u8]) -> bool = $valid;
                let mut bytes = [0; $size];
                if let Some(used) = bytes.get_mut(..text.len()) {
                    used.copy_from_slice(text.as_bytes());
                    used.make_ascii_uppercase();
                    if valid(used) {
                        return Ok(Self(bytes));
                    }
                }
                Err($crate::Error::bad_code(text, $expected))
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        $crate::serde_as_text!($name);
    };
}

identifier!(
    /// A location id, as SHEF allows them.
    Lid, 8, "a location id (3 to 8 letters or digits, such as AMAT2)",
    |id| id.len() >= 3 && id.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
);

impl Lid {
    /// Whether an H-VTEC line can carry this id, as it must for a forecast point.
    pub fn fits_vtec(&self) -> bool {
        self.as_str().len() == 5 && !self.as_str().contains('_')
    }
}

identifier!(
    /// A forecast office, such as `AMA`.
    OfficeId, 3, "an office id (three letters, such as AMA)",
    |id| id.len() == 3 && id.iter().all(u8::is_ascii_uppercase)
);

identifier!(
    /// The four letters that an office issues under, such as `KAMA`.
    Station, 4, "a station id (four letters, such as KAMA)",
    |id| id.len() == 4 && id.iter().all(u8::is_ascii_uppercase)
);

impl Station {
    /// The station of an office in the contiguous states.
    pub(crate) fn contiguous(office: OfficeId) -> Self {
        let [a, b, c] = office.0;
        Self([b'K', a, b, c])
    }

    /// The last three letters, which in the contiguous states are the office's id.
    pub fn ending(self) -> OfficeId {
        let [_, a, b, c] = self.0;
        OfficeId([a, b, c])
    }
}

identifier!(
    /// The product category that opens an AWIPS id, such as `FLW`.
    Category, 3, "a product category (three letters or digits, such as FLW)",
    |id| id.len() == 3 && id.iter().all(u8::is_ascii_alphanumeric)
);

impl Category {
    /// Flood Warning.
    pub const FLW: Self = Self(*b"FLW");
    /// Flood Statement, which also carries advisories.
    pub const FLS: Self = Self(*b"FLS");
    /// Flood Watch.
    pub const FFA: Self = Self(*b"FFA");
    /// Hydrologic Statement.
    pub const RVS: Self = Self(*b"RVS");
}

identifier!(
    /// The data designator that opens a WMO heading, such as `WGUS44`.
    Ttaaii, 6, "a WMO designator (four letters and two digits, such as WGUS44)",
    |id| id.len() == 6
        && id[..4].iter().all(u8::is_ascii_uppercase)
        && id[4..].iter().all(u8::is_ascii_digit)
);

/// An event tracking number, 1 to 9999.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "u16", into = "u16")]
pub struct Etn(u16);

impl Etn {
    const EXPECTED: &str = "an event tracking number (1 to 9999)";

    /// The ETN after `last`, which is 0 before a year's first event. There is none after 9999.
    pub fn after(last: u16) -> Option<Self> {
        last.checked_add(1)?.try_into().ok()
    }

    /// The ETN as an integer.
    pub fn get(self) -> u16 {
        self.0
    }
}

impl TryFrom<u16> for Etn {
    type Error = Error;

    fn try_from(number: u16) -> Result<Self, Error> {
        match number {
            1..=9999 => Ok(Self(number)),
            _ => Err(Error::bad_code(&number.to_string(), Self::EXPECTED)),
        }
    }
}

impl From<Etn> for u16 {
    fn from(etn: Etn) -> u16 {
        etn.0
    }
}

impl FromStr for Etn {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = text.parse::<u16>().ok().filter(|_| !text.starts_with('+'));
        number.ok_or_else(|| Error::bad_code(text, Self::EXPECTED))?.try_into()
    }
}

impl fmt::Display for Etn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lid_is_folded_to_upper_case_and_bounded() {
        assert_eq!("amat2".parse::<Lid>().unwrap().as_str(), "AMAT2");
        for bad in ["", "AB", "MTTK12345", "AM T2", "AMÄT", "AB\0"] {
            assert!(bad.parse::<Lid>().is_err(), "{bad:?}");
        }
    }

    #[test]
    fn numbers_run_from_1_to_9999() {
        assert_eq!(Etn::after(0).unwrap().to_string(), "0001");
        assert_eq!(Etn::after(9998).unwrap().to_string(), "9999");
        assert_eq!(Etn::after(9999), None);
        assert!("0000".parse::<Etn>().is_err());
    }
}
