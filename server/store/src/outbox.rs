//! The outbox: one row for each product and target, written when the product is issued.

use std::time::Duration;

use chrono::Utc;
use freshet_events::Mode;

use crate::{
    Result, Store, StoredProduct,
    db::{Conn, execute, row},
    products::{Row, select},
};

/// A delivery that one process has taken on, until its lease ends.
#[derive(Debug, Clone, PartialEq)]
pub struct Claim {
    pub target: String,
    pub product: StoredProduct,
    /// Counts this attempt. Only the latest claim can finish a delivery.
    pub attempts: i64,
}

/// How an attempt went.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Attempt {
    Delivered,
    /// The target does not take products of this kind.
    Unwanted,
    TryAgain {
        after: Duration,
        reason: String,
    },
    Refused(String),
}

fn from_now_ms(wait: Duration) -> i64 {
    Utc::now().timestamp_millis().saturating_add(wait.as_millis().try_into().unwrap_or(i64::MAX))
}

/// Queues a product. Practice is never delivered, whatever the targets.
pub(crate) async fn queue(
    tx: &mut Conn,
    product: &StoredProduct,
    targets: &[String],
) -> Result<()> {
    for target in targets.iter().filter(|_| product.product.mode != Mode::Practice) {
        execute!(
            tx,
            "INSERT INTO deliveries VALUES ($1, $2, $3, 'pending', 0, 0, '')",
            target,
            product.office.as_str(),
            product.number,
        )?;
    }
    Ok(())
}

impl Store {
    /// Takes on a delivery to a target that is ready and is the oldest pending for its office.
    pub async fn claim(&self, target: &str, lease: Duration) -> Result<Option<Claim>> {
        const READY: &str = "SELECT office, number FROM deliveries
             WHERE target = $1 AND not_before_ms <= $2 AND (office, number) IN (
                 SELECT office, MIN(number) FROM deliveries WHERE target = $1 AND state = 'pending' GROUP BY office)
             ORDER BY not_before_ms LIMIT 1";
        // Looking first keeps an idle server from taking the write lock.
        let ready: Option<(String, i64)> =
            row!(&mut self.db.read().await?, READY, target, from_now_ms(Duration::ZERO))?;
        if ready.is_none() {
            return Ok(None);
        }
        let mut tx = self.db.write().await?;
        let ready: Option<(String, i64)> =
            row!(&mut tx, READY, target, from_now_ms(Duration::ZERO))?;
        let Some((office, number)) = ready else { return Ok(None) };
        let claimed: Option<(i64,)> = row!(
            &mut tx,
            "UPDATE deliveries SET attempts = attempts + 1, not_before_ms = $4
             WHERE (office, number, target) = ($1, $2, $3) RETURNING attempts",
            &office,
            number,
            target,
            from_now_ms(lease),
        )?;
        let product: Option<Row> =
            row!(&mut tx, select!("WHERE office = $1 AND number = $2"), &office, number)?;
        tx.commit().await?;
        let Some(((attempts,), product)) = claimed.zip(product) else { return Ok(None) };
        Ok(Some(Claim {
            target: target.into(),
            product: StoredProduct::from_row(product)?,
            attempts,
        }))
    }

    /// Records how a claimed delivery went, unless another process has since taken it over.
    pub async fn finish_delivery(&self, claim: &Claim, attempt: Attempt) -> Result<()> {
        let (state, wait, reason) = match attempt {
            Attempt::Delivered => ("delivered", Duration::ZERO, String::new()),
            Attempt::Unwanted => ("unwanted", Duration::ZERO, String::new()),
            Attempt::TryAgain { after, reason } => ("pending", after, reason),
            Attempt::Refused(reason) => ("refused", Duration::ZERO, reason),
        };
        let mut tx = self.db.write().await?;
        execute!(
            &mut tx,
            "UPDATE deliveries SET state = $5, not_before_ms = $6, last_error = $7
             WHERE (office, number, target, attempts) = ($1, $2, $3, $4)",
            claim.product.office.as_str(),
            claim.product.number,
            &claim.target,
            claim.attempts,
            state,
            from_now_ms(wait),
            &reason,
        )?;
        tx.commit().await
    }
}
