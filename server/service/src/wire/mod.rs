//! Between the domain's types and the API's. prost types go no further in than this.

pub(crate) mod backup;
mod drafts;
mod products;
pub(crate) mod rain;
pub(crate) mod rivers;

use std::{fmt::Display, str::FromStr};

use chrono::Datelike;
pub(crate) use drafts::{amendment, draft};
use freshet_codes::{Finding, Time};
use freshet_proto::{
    Coded,
    time::{self, Timestamp},
    v1,
};
pub(crate) use products::{event, product, sent_vtec};
pub(crate) use rivers::{office, point};

use crate::fault::{Fault, Result};

/// A request's field as a domain value.
pub(crate) fn parse<T: FromStr<Err: Display>>(field: &str, text: &str) -> Result<T> {
    text.trim().parse().map_err(|error| Fault::invalid(field, error))
}

/// A request's enum as the domain value with the same code; `None` if it is unspecified.
pub(crate) fn from_enum<E: Coded + TryFrom<i32>, T: FromStr<Err: Display>>(
    field: &str,
    value: i32,
) -> Result<Option<T>> {
    let known = E::try_from(value)
        .map_err(|_| Fault::invalid(field, format!("{value} is not one of its values")))?;
    known.code().map(|code| parse(field, code)).transpose()
}

/// The API's enum value with this code, or the unspecified one.
pub(crate) fn to_enum<E: Coded + Into<i32>>(code: impl Display) -> i32 {
    E::from_code(&code.to_string()).map_or(0, Into::into)
}

/// A request's time, which must be one that VTEC's two-digit years can carry.
pub(crate) fn codeable_time(field: &str, stamp: Timestamp) -> Result<Time> {
    let time = time::read(Some(stamp)).filter(|time| (1971..2069).contains(&time.year()));
    time.map(freshet_codes::whole_minute)
        .ok_or_else(|| Fault::invalid(field, "it must lie between 1971 and 2068"))
}

pub(crate) fn findings(findings: &[Finding]) -> Vec<v1::Finding> {
    let place =
        |number: Option<usize>| number.and_then(|number| number.try_into().ok()).unwrap_or(0);
    let finding = |finding: &Finding| v1::Finding {
        code: finding.code.clone(),
        level: to_enum::<v1::FindingLevel>(finding.level),
        message: finding.message.clone(),
        lid: finding.lid.map(|lid| lid.to_string()).unwrap_or_default(),
        file: finding.file.clone().unwrap_or_default(),
        line: place(finding.line),
        column: place(finding.column),
    };
    findings.iter().map(finding).collect()
}
