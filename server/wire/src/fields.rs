//! Single fields: ids, enums, times and findings.

use std::{fmt::Display, str::FromStr};

use chrono::Datelike;
use freshet_codes::{Finding, Time};
use freshet_proto::{
    Coded,
    time::{self, Timestamp},
    v1,
};

use crate::{Error, Result};

/// Reads a text field as a domain value.
pub fn parse<T: FromStr<Err: Display>>(field: &str, text: &str) -> Result<T> {
    text.trim().parse().map_err(|error| Error::invalid(field, error))
}

/// Reads a text field as a domain value; `None` if it is empty.
pub fn parse_optional<T: FromStr<Err: Display>>(field: &str, text: &str) -> Result<Option<T>> {
    (!text.is_empty()).then(|| parse(field, text)).transpose()
}

/// Reads an enum field as the domain value with the same code; `None` if it is unspecified.
pub fn from_enum<E: Coded + TryFrom<i32>, T: FromStr<Err: Display>>(
    field: &str,
    value: i32,
) -> Result<Option<T>> {
    let known = E::try_from(value)
        .map_err(|_| Error::invalid(field, format!("{value} is not one of its values")))?;
    known.code().map(|code| parse(field, code)).transpose()
}

/// The API's enum value that has this code, or the unspecified value if none has.
pub fn to_enum<E: Coded + Into<i32>>(code: impl Display) -> i32 {
    E::from_code(&code.to_string()).map_or(0, Into::into)
}

/// Reads a time to the minute. It must be one that VTEC's two-digit years can carry.
pub fn vtec_time(field: &str, stamp: Timestamp) -> Result<Time> {
    let time = time::read(Some(stamp)).filter(|time| (1971..2069).contains(&time.year()));
    time.map(freshet_codes::whole_minute)
        .ok_or_else(|| Error::invalid(field, "it must lie between 1971 and 2068"))
}

/// Findings as the API gives them.
pub fn findings(findings: &[Finding]) -> Vec<v1::Finding> {
    let or_zero =
        |number: Option<usize>| number.and_then(|number| number.try_into().ok()).unwrap_or(0);
    let finding = |finding: &Finding| v1::Finding {
        code: finding.code.clone(),
        level: to_enum::<v1::FindingLevel>(finding.level),
        message: finding.message.clone(),
        lid: finding.lid.map(|lid| lid.to_string()).unwrap_or_default(),
        file: finding.file.clone().unwrap_or_default(),
        line: or_zero(finding.line),
        column: or_zero(finding.column),
    };
    findings.iter().map(finding).collect()
}
