//! The outbox as a person sees it: listing deliveries, resending them and giving them up.

use freshet_codes::{OfficeId, Time, text::log_line};
use freshet_compose::SegmentVtec;
use freshet_events::EventId;
use freshet_outbox::{Delivery, DeliveryCounts, DeliveryState, Transition};
use freshet_records::StoredProduct;
use sqlx::FromRow;

use crate::{
    Connection, Error, Page, Result, Store,
    clock::real_time_ms,
    db::{self, execute, row, rows, scalars},
    events::with_event_key,
};

/// Which of an office's deliveries to list or change.
#[derive(Debug, Clone, Copy)]
pub struct DeliveryFilter<'a> {
    /// The office that the products are for.
    pub office: OfficeId,
    /// The number of one product; `None` for every product.
    pub number: Option<i64>,
    /// The name of one target; empty for every target.
    pub target: &'a str,
    /// Whether to include deliveries that are neither pending nor refused.
    pub include_settled: bool,
}

#[derive(FromRow)]
struct DeliveryRow {
    id: String,
    number: i64,
    awips_id: String,
    target: String,
    state: String,
    held: bool,
    queued_ms: i64,
    failures: i64,
    resends: i64,
    reason: String,
}

impl DeliveryRow {
    fn parse(self) -> Result<Delivery> {
        let state = DeliveryState::ALL.into_iter().find(|known| known.name() == self.state);
        let damaged = || Error::Damaged(format!("the delivery of {} cannot be read", self.id));
        Ok(Delivery {
            state: state.ok_or_else(damaged)?,
            queued: Time::from_timestamp_millis(self.queued_ms).ok_or_else(damaged)?,
            held: self.held,
            product: self.id,
            number: self.number,
            awips_id: self.awips_id,
            target: self.target,
            failures: db::narrow(self.failures)?,
            resends: db::narrow(self.resends)?,
            reason: self.reason,
        })
    }
}

#[derive(FromRow, Default)]
struct CountsRow {
    refused: i64,
    held: i64,
    late: i64,
}

#[derive(FromRow)]
struct ToldRow {
    number: i64,
    segment: i64,
    is_certain: bool,
}

/// Whether the target of a row of `deliveries` has, or may have, any of the product.
macro_rules! may_have_arrived {
    () => {
        "(state = 'delivered' OR may_have_arrived OR uncertain > 0 OR sent_parts <> '[]' OR leased_until_ms <> 0)"
    };
}

/// `$1` is the office, `$2` and `$3` bound the product's number, and `$4` is the target or empty.
macro_rules! select_deliveries {
    ($filter:expr, $rest:literal) => {
        if $filter.include_settled {
            select_deliveries!(@ "", $rest)
        } else {
            select_deliveries!(@ "AND state IN ('pending', 'refused') ", $rest)
        }
    };
    (@ $states:literal, $rest:literal) => {
        concat!(
            "SELECT id, number, awips_id, target, state, held, queued_ms, failures, resends, reason
             FROM deliveries JOIN products USING (office, number)
             WHERE office = $1 AND number BETWEEN $2 AND $3 AND ($4 = '' OR target = $4) ",
            $states,
            $rest
        )
    };
}

impl DeliveryFilter<'_> {
    fn first_and_last_number(&self) -> (i64, i64) {
        self.number.map_or((0, i64::MAX), |number| (number, number))
    }
}

impl Connection {
    /// Every delivery that matches a filter, oldest first.
    pub async fn deliveries(&mut self, filter: DeliveryFilter<'_>) -> Result<Vec<Delivery>> {
        let (first, last) = filter.first_and_last_number();
        let found: Vec<DeliveryRow> = rows!(
            self,
            select_deliveries!(filter, "ORDER BY number, target"),
            filter.office.as_str(),
            first,
            last,
            log_line(filter.target),
        )?;
        found.into_iter().map(DeliveryRow::parse).collect()
    }

    /// Changes a delivery's state. Gives false if an attempt has meanwhile left it in a state that
    /// the transition does not apply to. `resent` is the time, if a person named the product.
    pub async fn apply_transition(
        &mut self,
        office: OfficeId,
        delivery: &Delivery,
        transition: Transition,
        reason: &str,
        resent: Option<Time>,
    ) -> Result<bool> {
        macro_rules! update {
            ($set:expr, $from_states:literal $(, $value:expr)*) => {
                execute!(
                    self,
                    concat!(
                        "UPDATE deliveries SET ", $set,
                        " WHERE office = $1 AND number = $2 AND target = $3 AND state IN ", $from_states
                    ),
                    office.as_str(), delivery.number, &delivery.target $(, $value)*
                )?
            };
        }
        let changed = match transition {
            Transition::SkipDelay => update!("retry_at_ms = 0", "('pending')"),
            Transition::Requeue => update!(
                concat!(
                    "state = 'pending', version = version + 1, resends = resends + 1, queued_ms = $4,
                     resent = $5, retry_at_ms = 0, failures = 0, reason = '', timed_out = FALSE,
                     held = FALSE, uncertain = 0, may_have_arrived = ",
                    may_have_arrived!()
                ),
                "('delivered', 'refused', 'given_up')",
                real_time_ms(),
                resent.map(|time| time.timestamp())
            ),
            Transition::GiveUp => update!(
                concat!(
                    "state = 'given_up', version = version + 1, leased_until_ms = 0, reason = $4,
                     held = FALSE, may_have_arrived = ",
                    may_have_arrived!()
                ),
                "('pending', 'refused')",
                reason
            ),
        };
        Ok(changed == 1)
    }

    /// Queues again the held products that follow this one in any of its events, so that each is
    /// judged afresh in its turn, except those that an attempt has left in doubt. One that the target
    /// may have had earlier counts as a resend, or it might be dropped. Gives their numbers.
    pub async fn requeue_held_follow_ups(
        &mut self,
        office: OfficeId,
        number: i64,
        target: &str,
    ) -> Result<Vec<i64>> {
        Ok(scalars!(
            self,
            "UPDATE deliveries SET state = 'pending', version = version + 1, held = FALSE,
                 queued_ms = $4, retry_at_ms = 0, failures = 0, reason = '',
                 resends = resends + CASE WHEN may_have_arrived THEN 1 ELSE 0 END
             WHERE office = $1 AND number > $2 AND target = $3 AND held AND uncertain = 0 AND sent_parts = '[]'
               AND number IN (
                 SELECT later.number FROM event_steps AS own
                 JOIN event_steps AS later USING (office, mode, significance, year, etn)
                 WHERE office = $1 AND own.number = $2
             ) RETURNING number",
            office.as_str(),
            number,
            target,
            real_time_ms(),
        )?)
    }

    /// What a target may have been told last of an event, before `stored`: the last segment that it
    /// surely has, and each later one that may have reached it. What was issued elsewhere is taken
    /// to have reached it from there.
    pub async fn last_told(
        &mut self,
        target: &str,
        id: EventId,
        stored: &StoredProduct,
    ) -> Result<Vec<SegmentVtec>> {
        let found: Vec<ToldRow> = with_event_key!(
            rows,
            self,
            stored.stream(),
            id,
            concat!(
                "SELECT steps.number, segment, origin = 'imported' OR COALESCE(state, '') = 'delivered' AS is_certain
                 FROM event_steps AS steps
                 JOIN products ON (products.office, products.number) = (steps.office, steps.number)
                 LEFT JOIN deliveries ON (deliveries.office, deliveries.number, target) = (steps.office, steps.number, $7)
                 WHERE (steps.office, steps.mode, significance, year, etn) = ($1, $2, $3, $4, $5)
                   AND steps.number < $6 AND (origin = 'imported' OR ",
                may_have_arrived!(),
                ") ORDER BY steps.issued DESC, steps.number DESC"
            ),
            stored.number,
            target,
        )?;
        let mut told = Vec::new();
        for ToldRow { number, segment, is_certain } in found {
            let index: usize = db::narrow(segment)?;
            let earlier = self.product_numbered(stored.office, number).await?;
            told.extend(earlier.and_then(|it| it.product.segments.into_iter().nth(index)?.vtec));
            if is_certain {
                break;
            }
        }
        Ok(told)
    }

    /// Whether a product is waiting in a target's queue.
    pub async fn is_pending(&mut self, product: &str, target: &str) -> Result<bool> {
        let found: Vec<i64> = scalars!(
            self,
            "SELECT number FROM deliveries JOIN products USING (office, number)
             WHERE id = $1 AND target = $2 AND state = 'pending'",
            product,
            target,
        )?;
        Ok(!found.is_empty())
    }

    /// Queues a product that a peer issued. It counts as a resend, since the peer may have sent it.
    /// Gives false if no peer issued it, or if it has been queued for that target before.
    pub async fn queue_peer_product(
        &mut self,
        product: &str,
        target: &str,
        now: Time,
    ) -> Result<bool> {
        let queued = execute!(
            self,
            "INSERT INTO deliveries (office, number, target, queued_ms, resends, resent, trace)
             SELECT office, number, $2, $3, 1, $4, '' FROM products WHERE id = $1 AND received_from <> '' AND issuer <> ''
             ON CONFLICT DO NOTHING",
            product,
            target,
            real_time_ms(),
            now.timestamp(),
        )?;
        Ok(queued == 1)
    }
}

/// Putting the outbox right after a restore.
impl Connection {
    /// Adds the delivery of a product that was recovered, unless it has one for that target.
    pub async fn add_recovered_delivery(
        &mut self,
        product: &StoredProduct,
        target: &str,
        state: DeliveryState,
    ) -> Result<()> {
        execute!(
            self,
            "INSERT INTO deliveries (office, number, target, queued_ms, state, trace)
             VALUES ($1, $2, $3, $4, $5, '') ON CONFLICT DO NOTHING",
            product.office.as_str(),
            product.number,
            target,
            real_time_ms(),
            state.name(),
        )?;
        Ok(())
    }

    /// Holds a pending delivery for a person, as one that may have reached its target.
    pub async fn hold_after_restore(
        &mut self,
        office: OfficeId,
        delivery: &Delivery,
        reason: &str,
    ) -> Result<()> {
        execute!(
            self,
            "UPDATE deliveries SET state = 'refused', held = TRUE, may_have_arrived = TRUE,
                 version = version + 1, leased_until_ms = 0, reason = $4
             WHERE office = $1 AND number = $2 AND target = $3 AND state = 'pending'",
            office.as_str(),
            delivery.number,
            &delivery.target,
            log_line(reason),
        )?;
        Ok(())
    }

    /// Records that a pending delivery may have reached its target.
    pub async fn note_may_have_arrived(
        &mut self,
        office: OfficeId,
        delivery: &Delivery,
    ) -> Result<()> {
        execute!(
            self,
            "UPDATE deliveries SET may_have_arrived = TRUE WHERE office = $1 AND number = $2 AND target = $3",
            office.as_str(),
            delivery.number,
            &delivery.target,
        )?;
        Ok(())
    }

    /// Records that a product has been resent to a target at least so many times.
    pub async fn raise_resends(&mut self, product: &str, target: &str, resends: u32) -> Result<()> {
        execute!(
            self,
            "UPDATE deliveries SET resends = $3 WHERE target = $2 AND resends < $3
               AND (office, number) IN (SELECT office, number FROM products WHERE id = $1)",
            product,
            target,
            i64::from(resends),
        )?;
        Ok(())
    }
}

impl Store {
    /// Deliveries, newest first. The page key is the product's number and the target.
    pub async fn deliveries(
        &self,
        filter: DeliveryFilter<'_>,
        page: Page<(i64, String)>,
    ) -> Result<Vec<Delivery>> {
        let (first, last) = filter.first_and_last_number();
        let (number, target) = page.after.unwrap_or((i64::MAX, String::new()));
        let found: Vec<DeliveryRow> = rows!(
            self.read().await?,
            select_deliveries!(
                filter,
                "AND (number < $5 OR target > $6) ORDER BY number DESC, target LIMIT $7"
            ),
            filter.office.as_str(),
            first,
            last.min(number),
            log_line(filter.target),
            number,
            log_line(&target),
            i64::from(page.size),
        )?;
        found.into_iter().map(DeliveryRow::parse).collect()
    }

    /// Counts an office's refused deliveries, and its pending ones queued at or before `deadline`.
    pub async fn delivery_counts(
        &self,
        office: OfficeId,
        deadline: Time,
    ) -> Result<DeliveryCounts> {
        let counts: Option<CountsRow> = row!(
            self.read().await?,
            "SELECT COUNT(*) FILTER (WHERE state = 'refused') AS refused, COUNT(*) FILTER (WHERE held) AS held,
                    COUNT(*) FILTER (WHERE state = 'pending' AND queued_ms <= $2) AS late
             FROM deliveries WHERE office = $1 AND state IN ('pending', 'refused')",
            office.as_str(),
            deadline.timestamp_millis(),
        )?;
        let CountsRow { refused, held, late } = counts.unwrap_or_default();
        Ok(DeliveryCounts {
            refused: db::narrow(refused)?,
            held: db::narrow(held)?,
            late: db::narrow(late)?,
        })
    }
}
