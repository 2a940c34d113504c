//! A product as it travels between stores.

use chrono::Datelike;
use freshet_codes::{Lid, OfficeId, Time};
use freshet_compose::Product;
use freshet_events::{Event, Mode, Reported};
use serde::{Deserialize, Serialize};

use super::knowledge::Knowledge;
use crate::{
    Error, Result, Store,
    db::{self, Conn, row, rows},
    events::Stream,
};

const RECORDS_AT_ONCE: i64 = 20;

/// A product and its effects. Peers may run other releases, so a new field needs a default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The product's id, the same in every store.
    pub id: String,
    /// The office that issued it; `None` if it was imported.
    pub issuer: Option<OfficeId>,
    pub(crate) author: String,
    /// For a correction, the id of the product first issued.
    pub corrects: Option<String>,
    /// The text, and the same as data.
    pub product: Product,
    pub(crate) effects: Effects,
}

/// What a product did that its text does not say.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Effects {
    pub(crate) changes: Vec<Change>,
    /// For an imported product, whose events each store works out from the text.
    pub(crate) carried: Vec<Carried>,
}

/// An event as a product left it, and what its issuer knew of the point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Change {
    pub(crate) event: Event,
    pub(crate) knew: Knowledge,
}

/// The levels that a product leaves for the next one at a point.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Carried {
    /// The point.
    pub lid: Lid,
    /// The latest observation and the highest forecast value.
    pub reported: Reported,
    /// The level behind the severity.
    pub crest_value: Option<f64>,
}

/// Some of an office's records, in the order stored.
#[derive(Debug, Clone, PartialEq)]
pub struct Batch {
    /// Oldest first.
    pub records: Vec<Record>,
    /// Where to go on from.
    pub cursor: String,
    /// How many more there are.
    pub remaining: u32,
    /// The number of the product that the asker's cursor stood at.
    pub after: i64,
}

impl Effects {
    /// Those of a product about to leave these events.
    pub(crate) async fn of(tx: &mut Conn, stream: Stream, events: &[Event]) -> Result<Self> {
        let mut changes = Vec::new();
        for event in events {
            let knew = Knowledge::of_point(tx, stream, event).await?;
            changes.push(Change { event: event.clone(), knew });
        }
        Ok(Self { changes, carried: Vec::new() })
    }
}

type Row = (i64, String, String, String, Option<String>, String, String);

/// Practice and work products stay where they were made.
macro_rules! shared {
    ($columns:literal, $rest:literal) => {
        concat!(
            "SELECT ",
            $columns,
            " FROM products WHERE office = $1 AND origin <> 'work' AND mode <> 'practice' ",
            $rest
        )
    };
    ($rest:literal) => {
        shared!("number, id, issuer, author, corrects, data, effects", $rest)
    };
}
pub(super) use shared;

impl Record {
    fn from_row((_, id, issuer, author, corrects, data, effects): Row) -> Result<Self> {
        Ok(Self {
            id,
            issuer: (!issuer.is_empty()).then(|| issuer.parse()).transpose()?,
            author,
            corrects,
            product: serde_json::from_str(&data)?,
            effects: serde_json::from_str(&effects)?,
        })
    }

    pub(super) async fn read(conn: &mut Conn, office: OfficeId, id: &str) -> Result<Option<Self>> {
        let found: Option<Row> = row!(conn, shared!("AND id = $2"), office.as_str(), id)?;
        found.map(Self::from_row).transpose()
    }

    /// Those that came from peers after the product with this number was stored.
    pub(super) async fn received_after(
        conn: &mut Conn,
        office: OfficeId,
        number: i64,
    ) -> Result<Vec<Self>> {
        let found: Vec<Row> = rows!(
            conn,
            shared!("AND number > $2 AND received_from <> '' ORDER BY number"),
            office.as_str(),
            number
        )?;
        found.into_iter().map(Self::from_row).collect()
    }

    /// The levels that it left at each point with an event.
    pub fn carried(&self) -> impl Iterator<Item = Carried> {
        let changed = self.effects.changes.iter().map(|Change { event, .. }| Carried {
            lid: event.lid,
            reported: event.reported,
            crest_value: event.flood.crest.value,
        });
        changed.chain(self.effects.carried.iter().copied())
    }

    /// Why no server could have made this record for an office, if that is so.
    pub fn fault(&self, office: OfficeId) -> Option<&'static str> {
        let is_id = |id: &String| {
            id.len() <= 64
                && id.starts_with(&format!("{office}-"))
                && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        };
        let events = || self.effects.changes.iter().map(|change| &change.event);
        let segments = self.product.segments.iter();
        let mut times = (segments.flat_map(|sent| [sent.issued, sent.expires]))
            .chain(events().flat_map(times_of))
            .chain([self.product.issued]);
        if !is_id(&self.id) || !self.corrects.iter().all(is_id) {
            Some("its id is not one of this office's")
        } else if self.product.mode == Mode::Practice {
            Some("practice is never shared")
        } else if !self.product.text.is_ascii() {
            Some("its text is not ASCII")
        } else if times.any(|time| !(1..=9999).contains(&time.year())) {
            Some("one of its times is out of range")
        } else if events().any(|event| self.segment_of(event).is_none()) {
            Some("it changes an event that its product does not speak of")
        } else {
            None
        }
    }

    pub(super) fn segment_of(&self, event: &Event) -> Option<usize> {
        self.product.segments.iter().position(|sent| {
            sent.vtec.as_ref().is_some_and(|vtec| {
                vtec.h_vtec.lid == event.lid && vtec.event.is_some_and(|(id, _)| id == event.id)
            })
        })
    }
}

fn times_of(event: &Event) -> impl Iterator<Item = Time> {
    let marks = [event.flood.rise, event.flood.crest.at, event.flood.fall];
    let marks = marks.into_iter().flatten().map(|mark| mark.time);
    marks.chain(event.observed_after).chain([event.opened, event.issued, event.expires])
}

/// The number that a cursor stands at; 0 unless this store gave that number to that product.
/// A store that was restored from an old copy has given its numbers out afresh.
async fn place_of(conn: &mut Conn, office: OfficeId, cursor: &str) -> Result<i64> {
    let (number, id) = cursor.split_once(':').unwrap_or_default();
    let found: Option<(i64,)> = row!(conn, shared!("number", "AND id = $2"), office.as_str(), id)?;
    Ok(found.map(|(own,)| own).filter(|own| number.parse() == Ok(*own)).unwrap_or(0))
}

impl Store {
    /// A product's record, after that of the product that it corrects, if any.
    pub async fn records_of(&self, office: OfficeId, product: &str) -> Result<Vec<Record>> {
        let conn = &mut self.db.read().await?;
        let record = Record::read(conn, office, product).await?;
        let record = record.ok_or_else(|| Error::not_found("product to share", product))?;
        let first = match &record.corrects {
            Some(first) => Record::read(conn, office, first).await?,
            None => None,
        };
        Ok(first.into_iter().chain([record]).collect())
    }

    /// The next few records after a cursor.
    pub async fn records_after(&self, office: OfficeId, cursor: &str) -> Result<Batch> {
        let conn = &mut self.db.snapshot().await?;
        let after = place_of(conn, office, cursor).await?;
        let found: Vec<Row> = rows!(
            conn,
            shared!("AND number > $2 ORDER BY number LIMIT $3"),
            office.as_str(),
            after,
            RECORDS_AT_ONCE,
        )?;
        let (last, cursor) = match found.last() {
            Some((number, id, ..)) => (*number, format!("{number}:{id}")),
            None if after == 0 => (0, String::new()),
            None => (after, cursor.into()),
        };
        let remaining: Option<(i64,)> =
            row!(conn, shared!("COUNT(*)", "AND number > $2"), office.as_str(), last)?;
        Ok(Batch {
            records: found.into_iter().map(Record::from_row).collect::<Result<_>>()?,
            cursor,
            remaining: db::narrow(remaining.unwrap_or_default().0)?,
            after,
        })
    }

    /// How many of its office's products were stored before this one with the same time of issue.
    pub async fn place_in_minute(&self, product: &str) -> Result<u32> {
        let earlier: Option<(i64,)> = row!(
            &mut self.db.read().await?,
            "SELECT COUNT(*) FROM products AS own JOIN products AS other USING (office, issued)
             WHERE own.id = $1 AND other.number < own.number",
            product,
        )?;
        db::narrow(earlier.unwrap_or_default().0)
    }
}
