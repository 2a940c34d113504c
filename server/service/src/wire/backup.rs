//! What peers tell each other.

use freshet_codes::{Etn, OfficeId, text::ascii};
use freshet_proto::{
    time::{self, stamp},
    v1,
};
use freshet_store::{
    Error,
    peers::{Counter, Cover, Record, Standing},
};

use super::{from_enum, parse, to_enum};
use crate::fault::{Fault, Result};

pub(crate) fn records(records: &[Record]) -> std::result::Result<Vec<v1::BackupRecord>, Error> {
    let record = |record: &Record| {
        Ok(v1::BackupRecord { product_id: record.id.clone(), json: serde_json::to_string(record)? })
    };
    records.iter().map(record).collect()
}

pub(crate) fn read_record(office: OfficeId, sent: &v1::BackupRecord) -> Result<Record> {
    let unsound = |problem: &dyn std::fmt::Display| {
        Fault::invalid("records", format!("{:.64} cannot be stored: {problem}", sent.product_id))
    };
    let record: Record = serde_json::from_str(&sent.json).map_err(|error| unsound(&error))?;
    record.fault(office).map_or(Ok(record), |fault| Err(unsound(&fault)))
}

pub(crate) fn cover(cover: &Cover) -> v1::Cover {
    v1::Cover {
        by: cover.by.to_string(),
        by_name: cover.by_name.clone(),
        active: cover.active,
        changed: Some(stamp(cover.changed)),
        user: cover.user.clone(),
        version: cover.version,
        last_product_id: cover.last_product.clone().unwrap_or_default(),
    }
}

pub(crate) fn standing(standing: &Standing) -> v1::BackupStanding {
    let counter = |counter: &Counter| v1::EtnCounter {
        mode: to_enum::<v1::Mode>(counter.mode),
        significance: to_enum::<v1::Significance>(counter.significance),
        year: counter.year,
        last: counter.last.into(),
    };
    v1::BackupStanding {
        covers: standing.covers.iter().map(cover).collect(),
        counters: standing.counters.iter().map(counter).collect(),
    }
}

pub(crate) fn read_standing(told: v1::BackupStanding) -> Result<Standing> {
    let required = |field| Fault::invalid(field, "it is required");
    let name = |text: &str| ascii(text).chars().take(200).collect();
    let cover = |cover: v1::Cover| {
        Ok(Cover {
            by: parse("by", &cover.by)?,
            by_name: name(&cover.by_name),
            active: cover.active,
            changed: time::read(cover.changed).ok_or_else(|| required("changed"))?,
            user: name(&cover.user),
            version: cover.version,
            last_product: Some(cover.last_product_id).filter(|id| !id.is_empty()),
        })
    };
    let counter = |counter: v1::EtnCounter| {
        Ok(Counter {
            mode: from_enum::<v1::Mode, _>("mode", counter.mode)?
                .ok_or_else(|| required("mode"))?,
            significance: from_enum::<v1::Significance, _>("significance", counter.significance)?
                .ok_or_else(|| required("significance"))?,
            year: counter.year,
            last: parse::<Etn>("last", &counter.last.to_string())?.get(),
        })
    };
    let used = told.counters.into_iter().filter(|counter| counter.last > 0);
    Ok(Standing {
        covers: told.covers.into_iter().map(cover).collect::<Result<_>>()?,
        counters: used.map(counter).collect::<Result<_>>()?,
    })
}
