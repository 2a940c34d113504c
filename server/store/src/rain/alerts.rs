//! Rainfall alerts.

use freshet_codes::{OfficeId, Time};
use freshet_guidance::Alert;
use freshet_records::{StoredAlert, StoredProduct};
use sqlx::FromRow;

use crate::{
    Connection, Page, Result, Store,
    db::{self, execute, rows, scalar, scalars},
};

#[derive(FromRow)]
struct AlertRow {
    number: i64,
    product: String,
    data: String,
}

fn parse_all(office: OfficeId, found: Vec<AlertRow>) -> Result<Vec<StoredAlert>> {
    let parse = |AlertRow { number, product, data }| {
        Ok(StoredAlert { office, number, product, alert: serde_json::from_str(&data)? })
    };
    found.into_iter().map(parse).collect()
}

impl Connection {
    /// An office's alerts raised at or after a time, and the two newest of each area and rule.
    pub(super) async fn recent_alerts(
        &mut self,
        office: OfficeId,
        from: Time,
    ) -> Result<Vec<Alert>> {
        db::from_json(scalars!(
            self,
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

    /// Whether an office has an alert with this key.
    pub async fn has_alert(&mut self, office: OfficeId, key: &str) -> Result<bool> {
        let found: Option<i64> = scalar!(
            self,
            "SELECT number FROM rain_alerts WHERE office = $1 AND key = $2",
            office.as_str(),
            key
        )?;
        Ok(found.is_some())
    }

    /// Numbers and stores new alerts, which the product with the id `message` carries.
    pub async fn insert_alerts(
        &mut self,
        office: OfficeId,
        alerts: &[&Alert],
        message: &str,
    ) -> Result<Vec<StoredAlert>> {
        let last: Option<i64> = scalar!(
            self,
            "SELECT number FROM rain_alerts WHERE office = $1 ORDER BY number DESC LIMIT 1",
            office.as_str()
        )?;
        let mut stored = Vec::new();
        for (number, &alert) in (last.unwrap_or(0) + 1..).zip(alerts) {
            execute!(
                self,
                "INSERT INTO rain_alerts (office, key, subject, raised, number, product, data)
                 VALUES ($1, $2, $3, $4, $5, $6, $7)",
                office.as_str(),
                &alert.key,
                &alert.subject,
                alert.raised.timestamp(),
                number,
                message,
                serde_json::to_string(alert)?,
            )?;
            stored.push(StoredAlert {
                office,
                number,
                product: message.into(),
                alert: alert.clone(),
            });
        }
        Ok(stored)
    }
}

impl Store {
    /// An office's alerts raised at or after a time, newest first. The page key is the alert's number.
    pub async fn rain_alerts(
        &self,
        office: OfficeId,
        from: Option<Time>,
        page: Page<i64>,
    ) -> Result<Vec<StoredAlert>> {
        let found = rows!(
            self.read().await?,
            "SELECT number, product, data FROM rain_alerts
             WHERE office = $1 AND number < $2 AND raised >= $3 ORDER BY number DESC LIMIT $4",
            office.as_str(),
            page.after.unwrap_or(i64::MAX),
            from.map_or(i64::MIN, |from| from.timestamp()),
            i64::from(page.size),
        )?;
        parse_all(office, found)
    }

    /// The alerts that a message carries, in the order raised.
    pub async fn rain_alerts_in(&self, message: &StoredProduct) -> Result<Vec<StoredAlert>> {
        let found = rows!(
            self.read().await?,
            "SELECT number, product, data FROM rain_alerts WHERE product = $1 ORDER BY number",
            &message.id,
        )?;
        parse_all(message.office, found)
    }
}
