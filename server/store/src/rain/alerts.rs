//! Alerts, and the messages that carry them through the outbox.

use freshet_codes::{OfficeId, Time};
use freshet_compose::Product;
use freshet_guidance::Alert;

use super::parsed;
use crate::{
    AuditEntry, Origin, Page, Queue, Release, Result, Store, StoredProduct,
    db::{Conn, execute, row, rows},
    products::Papers,
};

/// Who the audit trail says raised an alert.
const AUTHOR: &str = "rainfall watch";

/// An alert as stored.
#[derive(Debug, Clone, PartialEq)]
pub struct StoredAlert {
    /// Whose watch raised it.
    pub office: OfficeId,
    /// Its place among the office's alerts, from 1.
    pub number: i64,
    /// The id of the message that carries it.
    pub product: String,
    /// As the watch raised it.
    pub alert: Alert,
}

/// A text that tells of some alerts.
pub struct Message {
    /// The text, as the outbox carries it.
    pub product: Product,
    /// The names of the targets to queue it for.
    pub targets: Vec<String>,
}

/// What a cycle added.
#[derive(Default)]
pub struct Raised {
    /// Those that had not been raised before.
    pub alerts: Vec<StoredAlert>,
    /// Each queue that has a message, with that message's number.
    pub queued: Vec<(Queue, i64)>,
}

/// The alerts raised since a time, and the two newest of each area and rule.
pub(super) async fn recent(conn: &mut Conn, office: OfficeId, from: Time) -> Result<Vec<Alert>> {
    parsed(rows!(
        conn,
        "SELECT data FROM rain_alerts WHERE office = $1 AND number IN (
             SELECT number FROM (
                 SELECT number, raised, ROW_NUMBER() OVER (PARTITION BY subject ORDER BY number DESC) AS age
                 FROM rain_alerts WHERE office = $1
             ) AS aged WHERE age <= 2 OR raised >= $2
         )",
        office.as_str(),
        from.timestamp(),
    )?)
}

/// Stores those of some alerts that are new, with their messages. The caller holds the office's lock.
pub(super) async fn raise(
    tx: &mut Conn,
    office: OfficeId,
    alerts: &[Alert],
    messages: impl FnOnce(&[&Alert]) -> Vec<Message>,
) -> Result<Raised> {
    let (mut new, mut raised) = (Vec::new(), Raised::default());
    // A server whose clock is behind does not count what another has only just raised.
    for alert in alerts {
        let known: Option<(i64,)> = row!(
            tx,
            "SELECT number FROM rain_alerts WHERE office = $1 AND key = $2",
            office.as_str(),
            &alert.key
        )?;
        new.extend(known.is_none().then_some(alert));
    }
    if new.is_empty() {
        return Ok(raised);
    }

    let mut areas: Vec<&str> = new.iter().map(|alert| alert.area.as_str()).collect();
    areas.dedup();
    let mut first = None;
    for Message { product, targets } in messages(&new) {
        let mut stored = StoredProduct::unsaved(office, Origin::Alert, AUTHOR, product);
        stored.insert(tx, Papers::default()).await?;
        let detail = format!("{}, for {}", stored.summary(), areas.join(", "));
        let entry = AuditEntry::new(stored.product.issued, AUTHOR, "alert", &stored.id, detail);
        let release = Release { author: AUTHOR, override_reason: "", targets: &targets };
        release.log_and_queue(tx, entry, &stored, &[]).await?;
        let queues = targets.into_iter().map(|target| Queue { target, office });
        raised.queued.extend(queues.map(|queue| (queue, stored.number)));
        first.get_or_insert(stored.id);
    }

    let last: Option<(i64,)> = row!(
        tx,
        "SELECT number FROM rain_alerts WHERE office = $1 ORDER BY number DESC LIMIT 1",
        office.as_str()
    )?;
    let product = first.unwrap_or_default();
    for (number, alert) in (last.unwrap_or_default().0 + 1..).zip(new) {
        execute!(
            tx,
            "INSERT INTO rain_alerts VALUES ($1, $2, $3, $4, $5, $6, $7)",
            office.as_str(),
            &alert.key,
            &alert.subject,
            alert.raised.timestamp(),
            number,
            &product,
            serde_json::to_string(alert)?,
        )?;
        raised.alerts.push(StoredAlert {
            office,
            number,
            product: product.clone(),
            alert: alert.clone(),
        });
    }
    Ok(raised)
}

fn stored(office: OfficeId, found: Vec<(i64, String, String)>) -> Result<Vec<StoredAlert>> {
    let alert = |(number, product, data): (i64, String, String)| {
        Ok(StoredAlert { office, number, product, alert: serde_json::from_str(&data)? })
    };
    found.into_iter().map(alert).collect()
}

impl Store {
    /// An office's alerts since a time, newest first. The key is the number.
    pub async fn rain_alerts(
        &self,
        office: OfficeId,
        from: Option<Time>,
        page: Page<i64>,
    ) -> Result<Vec<StoredAlert>> {
        let found = rows!(
            &mut self.db.read().await?,
            "SELECT number, product, data FROM rain_alerts
             WHERE office = $1 AND number < $2 AND raised >= $3 ORDER BY number DESC LIMIT $4",
            office.as_str(),
            page.after.unwrap_or(i64::MAX),
            from.map_or(i64::MIN, |from| from.timestamp()),
            i64::from(page.size),
        )?;
        stored(office, found)
    }

    /// The alerts filed under a message.
    pub async fn rain_alerts_in(&self, message: &StoredProduct) -> Result<Vec<StoredAlert>> {
        let found = rows!(
            &mut self.db.read().await?,
            "SELECT number, product, data FROM rain_alerts WHERE product = $1 ORDER BY number",
            &message.id,
        )?;
        stored(message.office, found)
    }
}
