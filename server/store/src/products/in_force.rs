//! The products of current events, which weather radio and the public feed repeat.

use std::collections::BTreeMap;

use freshet_codes::Time;
use freshet_events::{Event, EventId};
use freshet_records::{StoredProduct, Stream};
use sqlx::FromRow;

use super::parse_all;
use crate::{
    Connection, Result,
    db::{rows, scalar},
    events::with_event_key,
};

#[derive(FromRow)]
struct EventRow {
    product: String,
    data: String,
}

impl Connection {
    /// The products imported from their text that are in an event's history, from its last product on.
    pub async fn imported_products_of(
        &mut self,
        stream: Stream,
        event: &Event,
    ) -> Result<Vec<StoredProduct>> {
        parse_all(with_event_key!(
            rows,
            self,
            stream,
            event.id,
            select_products!(
                "WHERE office = $1 AND origin = 'imported' AND number IN (
                     SELECT number FROM event_steps
                     WHERE (office, mode, significance, year, etn) = ($1, $2, $3, $4, $5) AND issued >= $6
                 )"
            ),
            event.issued.timestamp(),
        )?)
    }

    /// The radio products, other than those of river levels, that were issued at `from` or later.
    pub async fn radio_products(
        &mut self,
        stream: Stream,
        from: Time,
    ) -> Result<Vec<StoredProduct>> {
        let mut found = parse_all(rows!(
            self,
            select_products!(
                "WHERE office = $1 AND issued >= $3 AND mode = $2 AND origin = 'issued'
                   AND awips_id LIKE '%XXX' AND awips_id <> 'RVSXXX'"
            ),
            stream.office.as_str(),
            stream.mode.name(),
            from.timestamp(),
        )?)?;
        found.retain(|stored| stored.product.is_radio());
        Ok(found)
    }

    /// The events that have any segment whose purge time is after `now`, by the id of their last product.
    pub async fn events_with_unpurged_segments(
        &mut self,
        stream: Stream,
        now: Time,
    ) -> Result<BTreeMap<String, Vec<EventId>>> {
        let found: Vec<EventRow> = rows!(
            self,
            "SELECT product, data FROM events WHERE office = $1 AND mode = $2 AND (significance, year, etn) IN (
                 SELECT significance, year, etn FROM event_steps WHERE office = $1 AND mode = $2 AND expires > $3
             )",
            stream.office.as_str(),
            stream.mode.name(),
            now.timestamp(),
        )?;
        let mut by_product = BTreeMap::<_, Vec<_>>::new();
        for EventRow { product, data } in found {
            by_product.entry(product).or_default().push(serde_json::from_str::<Event>(&data)?.id);
        }
        Ok(by_product)
    }

    /// Whether a product was issued by a Freshet server, this one or a peer, and not imported from its text.
    pub async fn was_issued(&mut self, id: &str) -> Result<bool> {
        let sql = "SELECT id FROM products WHERE id = $1 AND origin = 'issued'";
        let found: Option<String> = scalar!(self, sql, id)?;
        Ok(found.is_some())
    }
}
