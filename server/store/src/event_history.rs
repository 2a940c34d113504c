//! Each event's history: the segments that were about it.

use freshet_codes::OfficeId;
use freshet_events::{Event, EventId, Mode};
use freshet_records::{EarlierSegment, EventStep, Origin, StoredProduct, Stream};
use freshet_replication::{CausalHistory, PointProduct};
use sqlx::FromRow;

use crate::{
    Connection, Result, Store,
    db::{self, execute_deferred, rows},
    events::with_event_key,
};

#[derive(FromRow)]
struct StepRow {
    number: i64,
    segment: i64,
}

#[derive(FromRow)]
struct EarlierRow {
    id: String,
    segment: i64,
    issued: i64,
    expires: i64,
}

#[derive(FromRow)]
struct PointProductRow {
    id: String,
    issued: i64,
    is_imported: bool,
}

impl Connection {
    /// Adds the segment at this index in a product to an event's history.
    pub async fn insert_event_step(
        &mut self,
        id: EventId,
        stored: &StoredProduct,
        segment: usize,
    ) -> Result<()> {
        let (stream, product) = (stored.stream(), &stored.product);
        let expires = product.segments.get(segment).map_or(product.issued, |own| own.expires);
        let vtec = product.segments.get(segment).and_then(|own| own.vtec.as_ref());
        with_event_key!(
            execute_deferred,
            self,
            stream,
            id,
            "INSERT INTO event_steps (office, mode, significance, year, etn, issued, number, segment, expires, lid)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10) ON CONFLICT DO NOTHING",
            product.issued.timestamp(),
            stored.number,
            segment as i64,
            expires.timestamp(),
            vtec.map_or("", |vtec| vtec.h_vtec.lid.as_str()),
        );
        Ok(())
    }

    /// The products last stored, up to [`CausalHistory::MOST_PRODUCTS`], for the point and
    /// significance of `event`, and that of the point's latest event. Their times play no part, as a
    /// clock may have been wrong.
    pub async fn point_products(
        &mut self,
        stream: Stream,
        event: &Event,
    ) -> Result<Vec<PointProduct>> {
        let found: Vec<PointProductRow> = rows!(
            self,
            // CROSS JOIN makes SQLite start from the point's events, and not from the office's steps.
            "SELECT id, issued, origin = 'imported' AS is_imported, products.number AS number FROM (
                 SELECT steps.number FROM events CROSS JOIN event_steps AS steps
                 WHERE (events.office, events.mode, events.lid, events.significance) = ($1, $2, $3, $4)
                   AND (steps.office, steps.mode, steps.significance) = ($1, $2, $4)
                   AND (steps.year, steps.etn) = (events.year, events.etn)
                 ORDER BY steps.number DESC LIMIT CAST($5 AS BIGINT)
             ) AS latest CROSS JOIN products WHERE (office, products.number) = ($1, latest.number)
             UNION
             SELECT id, issued, origin = 'imported', number FROM events CROSS JOIN products
             WHERE (events.office, events.mode, lid, significance) = ($1, $2, $3, $4) AND is_latest AND id = product
             ORDER BY number DESC",
            stream.office.as_str(),
            stream.mode.name(),
            event.lid.as_str(),
            event.id.significance.code(),
            CausalHistory::MOST_PRODUCTS as i64,
        )?;
        let mut products = Vec::new();
        for PointProductRow { id, issued, is_imported } in found {
            let imported = if is_imported { Some(self.product(&id).await?.product) } else { None };
            products.push(PointProduct { id, issued: db::time(issued)?, imported });
        }
        Ok(products)
    }
}

impl Store {
    /// The segments that were about an event, oldest first.
    pub async fn event_history(
        &self,
        office: OfficeId,
        mode: Mode,
        id: EventId,
    ) -> Result<Vec<EventStep>> {
        let (stream, mut conn) = (Stream { office, mode }, self.snapshot().await?);
        let found: Vec<StepRow> = with_event_key!(
            rows, conn, stream, id,
            "SELECT number, segment FROM event_steps AS steps JOIN events USING (office, mode, significance, year, etn)
             WHERE (office, mode, significance, year, etn) = ($1, $2, $3, $4, $5) AND steps.lid IN ('', events.lid)
             ORDER BY issued, number, segment",
        )?;
        let mut steps = Vec::new();
        for StepRow { number, segment } in found {
            if let Some(product) = conn.product_numbered(office, number).await? {
                steps.push(EventStep { product, segment: db::narrow(segment)? });
            }
        }
        Ok(steps)
    }

    /// For each segment of an issued product, the segments issued earlier for its event, oldest first.
    ///
    /// Imported products are left out, as no alert was sent for them. The answer never changes.
    pub async fn earlier_segments(
        &self,
        stored: &StoredProduct,
    ) -> Result<Vec<Vec<EarlierSegment>>> {
        let (stream, mut conn) = (stored.stream(), self.read().await?);
        let mut all = Vec::new();
        for segment in &stored.product.segments {
            let event =
                segment.vtec.as_ref().and_then(|vtec| Some((vtec.event?.0, vtec.h_vtec.lid)));
            let Some((id, lid)) = event.filter(|_| stored.origin == Origin::Issued) else {
                all.push(Vec::new());
                continue;
            };
            let found: Vec<EarlierRow> = with_event_key!(
                rows, conn, stream, id,
                "SELECT id, segment, steps.issued, expires FROM event_steps AS steps JOIN products USING (office, number)
                 WHERE (office, steps.mode, significance, year, etn) = ($1, $2, $3, $4, $5) AND number < $6 AND origin = 'issued'
                   AND lid IN ('', $7)
                 ORDER BY steps.issued, number, segment",
                stored.number,
                lid.as_str(),
            )?;
            let parse = |row: EarlierRow| {
                Ok(EarlierSegment {
                    product: row.id,
                    index: db::narrow(row.segment)?,
                    issued: db::time(row.issued)?,
                    expires: db::time(row.expires)?,
                })
            };
            all.push(found.into_iter().map(parse).collect::<Result<_>>()?);
        }
        Ok(all)
    }
}
