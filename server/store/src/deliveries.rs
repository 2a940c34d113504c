//! The outbox as a person sees it: what has not arrived, resending it, and giving it up.

use std::time::Duration;

use freshet_codes::{OfficeId, Time};

use crate::{
    AuditEntry, Error, Page, Result, Store, StoredProduct,
    db::{self, execute, row, rows},
    outbox::{now_ms, one_line},
};

/// One product's standing with one target.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Delivery {
    /// The product's id.
    pub product: String,
    /// Its place among its office's products.
    pub number: i64,
    /// Such as `FLWAMA`.
    pub awips_id: String,
    /// The target's name.
    pub target: String,
    /// `pending`, `delivered`, `unwanted`, `refused` or `given_up`.
    pub state: String,
    /// When it was queued or last resent, on the real clock.
    pub queued: Time,
    /// Still pending after the time allowed.
    pub late: bool,
    /// The attempts that have failed since it was queued.
    pub failures: u32,
    /// How often a person has had it sent again.
    pub resends: u32,
    /// Why it last failed, or was given up.
    pub reason: String,
}

/// Some of an office's deliveries.
#[derive(Debug, Clone, Copy)]
pub struct DeliveryFilter<'a> {
    /// Whose products.
    pub office: OfficeId,
    /// The product's number; unset for all.
    pub number: Option<i64>,
    /// Empty for all.
    pub target: &'a str,
    /// Also those that are neither pending nor refused.
    pub include_settled: bool,
}

/// What a person has decided about a delivery.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Decision {
    /// Queues it again. One that is still pending is only spared its wait.
    Resend,
    /// Stops trying.
    GiveUp,
}

type Row = (String, i64, String, String, String, i64, i64, i64, String);

/// `$1` is the office, `$2` and `$3` bound the number, and `$4` is the target or empty.
macro_rules! select {
    ($filter:expr, $rest:literal) => {
        if $filter.include_settled {
            select!(@ "", $rest)
        } else {
            select!(@ "AND state IN ('pending', 'refused') ", $rest)
        }
    };
    (@ $only:literal, $rest:literal) => {
        concat!(
            "SELECT id, number, awips_id, target, state, queued_ms, failures, resends, reason
             FROM deliveries JOIN products USING (office, number)
             WHERE office = $1 AND number BETWEEN $2 AND $3 AND ($4 = '' OR target = $4) ",
            $only,
            $rest
        )
    };
}

impl DeliveryFilter<'_> {
    fn numbers(&self) -> (i64, i64) {
        self.number.map_or((0, i64::MAX), |number| (number, number))
    }
}

/// What was queued before this moment, and is still pending, is late.
fn late_ms(allowed: Duration) -> i64 {
    now_ms().saturating_sub(allowed.as_millis().try_into().unwrap_or(i64::MAX))
}

fn because(reason: &str) -> String {
    if reason.is_empty() { String::new() } else { format!(": {reason}") }
}

impl Store {
    /// Deliveries, newest first. The key is the product's number and the target.
    pub async fn deliveries(
        &self,
        filter: DeliveryFilter<'_>,
        late_after: Duration,
        page: Page<(i64, String)>,
    ) -> Result<Vec<Delivery>> {
        let (first, last) = filter.numbers();
        let (number, target) = page.after.unwrap_or((i64::MAX, String::new()));
        let found: Vec<Row> = rows!(
            &mut self.db.read().await?,
            select!(
                filter,
                "AND (number < $5 OR target > $6) ORDER BY number DESC, target LIMIT $7"
            ),
            filter.office.as_str(),
            first,
            last.min(number),
            one_line(filter.target),
            number,
            one_line(&target),
            i64::from(page.size),
        )?;
        let delivery = |row: Row| {
            let (product, number, awips_id, target, state, queued_ms, failures, resends, reason) =
                row;
            Ok(Delivery {
                late: state == "pending" && queued_ms <= late_ms(late_after),
                queued: db::time(queued_ms / 1000)?,
                failures: db::narrow(failures)?,
                resends: db::narrow(resends)?,
                product,
                number,
                awips_id,
                target,
                state,
                reason,
            })
        };
        found.into_iter().map(delivery).collect()
    }

    /// How many of an office's deliveries are refused, and how many are late.
    pub async fn delivery_troubles(
        &self,
        office: OfficeId,
        late_after: Duration,
    ) -> Result<(u32, u32)> {
        let counts: Option<(i64, i64)> = row!(
            &mut self.db.read().await?,
            "SELECT COUNT(*) FILTER (WHERE state = 'refused'), COUNT(*) FILTER (WHERE state = 'pending' AND queued_ms <= $2)
             FROM deliveries WHERE office = $1 AND state IN ('pending', 'refused')",
            office.as_str(),
            late_ms(late_after),
        )?;
        let (refused, late) = counts.unwrap_or_default();
        Ok((db::narrow(refused)?, db::narrow(late)?))
    }

    /// Queues a peer's product for a target, as a resend, since its issuer may have sent it.
    /// False if it is not a peer's, or has been queued for that target before.
    pub async fn send_for_peer(
        &self,
        product: &StoredProduct,
        target: &str,
        author: &str,
        reason: &str,
    ) -> Result<bool> {
        let mut tx = self.db.lock(&[product.office]).await?;
        let queued = execute!(
            &mut tx,
            "INSERT INTO deliveries (office, number, target, queued_ms, resends, trace)
             SELECT office, number, $2, $3, 1, '' FROM products WHERE id = $1 AND received_from <> '' AND issuer <> ''
             ON CONFLICT DO NOTHING",
            &product.id,
            target,
            now_ms(),
        )? == 1;
        if queued {
            let detail = format!("to {target}, was a peer's{}", because(&one_line(reason)));
            AuditEntry::new(self.now(), author, "resend", &product.id, detail)
                .write(&mut tx, product.office)
                .await?;
        }
        tx.commit().await?;
        Ok(queued)
    }

    /// Applies a decision to deliveries and audits each. Gives the number and target of each.
    pub async fn decide_deliveries(
        &self,
        filter: DeliveryFilter<'_>,
        decision: Decision,
        author: &str,
        reason: &str,
    ) -> Result<Vec<(i64, String)>> {
        let (office, (first, last), reason) = (filter.office, filter.numbers(), one_line(reason));
        let mut tx = self.db.lock(&[office]).await?;
        let chosen: Vec<Row> = rows!(
            &mut tx,
            select!(filter, "ORDER BY number, target"),
            office.as_str(),
            first,
            last,
            one_line(filter.target),
        )?;
        let mut decided = Vec::new();
        for (product, number, _, target, state, ..) in chosen {
            // Each names the states that it applies to, since an attempt may end at any moment.
            macro_rules! update {
                ($set:literal, $states:literal $(, $value:expr)*) => {
                    execute!(
                        &mut tx,
                        concat!(
                            "UPDATE deliveries SET ", $set,
                            " WHERE office = $1 AND number = $2 AND target = $3 AND state IN ", $states
                        ),
                        office.as_str(), number, &target $(, $value)*
                    )?
                };
            }
            let (action, changed) = match (decision, state.as_str()) {
                (Decision::Resend, "unwanted") => {
                    return Err(Error::NotAllowed(format!("{target} has no use for {product}")));
                }
                (Decision::Resend, "pending") => ("resend", update!("retry_at_ms = 0", "('pending')")),
                (Decision::Resend, _) => (
                    "resend",
                    update!(
                        "state = 'pending', version = version + 1, resends = resends + 1, queued_ms = $4,
                         retry_at_ms = 0, failures = 0, reason = '', timed_out = FALSE",
                        "('delivered', 'refused', 'given_up')",
                        now_ms()
                    ),
                ),
                (Decision::GiveUp, _) => (
                    "give-up",
                    update!(
                        "state = 'given_up', version = version + 1, leased_until_ms = 0, reason = $4",
                        "('pending', 'refused')",
                        &reason
                    ),
                ),
            };
            if changed == 1 {
                let why = because(&reason);
                let detail = format!("to {target}, was {}{why}", state.replace('_', " "));
                AuditEntry::new(self.now(), author, action, &product, detail)
                    .write(&mut tx, office)
                    .await?;
                decided.push((number, target));
            }
        }
        tx.commit().await?;
        Ok(decided)
    }
}
