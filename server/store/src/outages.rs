//! The polled sources that give nothing for an office.

use freshet_codes::OfficeId;
use freshet_polling::Outage;
use sqlx::FromRow;

use crate::{
    Result, Store,
    db::{Database, execute, rows, time},
};

#[derive(FromRow)]
struct OutageRow {
    source: String,
    office: String,
    since: i64,
    cause: String,
    confirmed: i64,
}

impl Store {
    /// Every stored outage, even one that has lapsed, in order of source and office.
    pub async fn outages(&self) -> Result<Vec<Outage>> {
        let found: Vec<OutageRow> = rows!(
            self.read().await?,
            "SELECT source, office, since, cause, confirmed FROM outages ORDER BY source, office"
        )?;
        let outage = |OutageRow { source, office, since, cause, confirmed }| {
            let (since, confirmed) = (time(since)?, time(confirmed)?);
            Ok(Outage { source, office: office.parse()?, since, cause, confirmed })
        };
        found.into_iter().map(outage).collect()
    }

    /// Stores a source's `present` outages, and deletes those of the offices where one has `ended`.
    pub async fn save_outages(
        &self,
        source: &str,
        present: &[Outage],
        ended: &[OfficeId],
    ) -> Result<()> {
        let mut tx = self.write().await?;
        for office in ended {
            let office = office.as_str();
            execute!(tx, "DELETE FROM outages WHERE source = $1 AND office = $2", source, office)?;
        }
        for outage in present {
            execute!(
                tx,
                "INSERT INTO outages (source, office, since, cause, confirmed) VALUES ($1, $2, $3, $4, $5)
                 ON CONFLICT (source, office)
                 DO UPDATE SET since = excluded.since, cause = excluded.cause, confirmed = excluded.confirmed",
                source,
                outage.office.as_str(),
                outage.since.timestamp(),
                &outage.cause,
                outage.confirmed.timestamp(),
            )?;
        }
        tx.commit().await
    }

    /// Whether servers with other data folders, and so other settings, may use this store.
    pub fn may_be_shared(&self) -> bool {
        matches!(self.db, Database::Postgres(_))
    }
}
