//! Reads the numbers in one section of a message.

use chrono::NaiveDate;
use freshet_codes::{Finding, Time};

use crate::rules::damaged;

/// A section's bytes, from its length onward.
#[derive(Clone, Copy)]
pub(super) struct Section<'a>(pub(super) &'a [u8]);

/// Reads bytes as a big-endian unsigned integer.
pub(super) fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The value of a signed number of 1 to 32 bits. GRIB keeps the sign in the top bit.
pub(super) fn sign_and_magnitude(number: u32, bits: u32) -> i64 {
    let sign = 1 << (bits - 1);
    if number & sign == 0 { number.into() } else { -i64::from(number ^ sign) }
}

impl<'a> Section<'a> {
    /// The bytes from an offset to the end.
    pub(super) fn rest(self, at: usize) -> &'a [u8] {
        self.0.get(at..).unwrap_or_default()
    }

    /// An unsigned number of 1 to 4 bytes.
    pub(super) fn unsigned(self, at: usize, length: usize) -> Result<u32, Finding> {
        let bytes = self.0.get(at..at + length).ok_or_else(|| {
            damaged(format!("section {} is too short", self.0.get(4).unwrap_or(&0)))
        })?;
        Ok(big_endian(bytes) as u32)
    }

    pub(super) fn byte(self, at: usize) -> Result<u32, Finding> {
        self.unsigned(at, 1)
    }

    /// A signed number of 1 to 4 bytes.
    pub(super) fn signed(self, at: usize, length: usize) -> Result<i64, Finding> {
        Ok(sign_and_magnitude(self.unsigned(at, length)?, 8 * length as u32))
    }

    /// A year, month, day, hour and minute.
    pub(super) fn time(self, at: usize) -> Result<Time, Finding> {
        let year = self.unsigned(at, 2)? as i32;
        let [month, day, hour, minute] = self.unsigned(at + 2, 4)?.to_be_bytes().map(u32::from);
        NaiveDate::from_ymd_opt(year, month, day)
            .and_then(|date| Some(date.and_hms_opt(hour, minute, 0)?.and_utc()))
            .ok_or_else(|| damaged("its time is impossible"))
    }
}
