//! How far this store and each peer have caught up with each other.

use freshet_codes::{OfficeId, text::log_line};
use freshet_replication::Contact;
use sqlx::FromRow;

use crate::{
    Connection, Result, Store,
    clock::real_time_ms,
    db::{self, execute, rows},
};

/// Peers call every few seconds. If nothing else has changed, the time is written only this often.
const HEARD_RESOLUTION_SECONDS: i64 = 10;

#[derive(FromRow)]
struct ContactRow {
    peer: String,
    fetched: String,
    remaining: i64,
    pulled_revision: i64,
    heard: i64,
    trouble: String,
    dropped: bool,
    clock_ahead: i64,
}

impl ContactRow {
    fn parse(self) -> Result<Contact> {
        Ok(Contact {
            peer: self.peer.parse()?,
            cursor: self.fetched,
            remaining: db::narrow(self.remaining)?,
            pulled_revision: self.pulled_revision,
            last_heard: db::optional_time(self.heard)?,
            last_error: self.trouble,
            dropped: self.dropped,
            clock_ahead: self.clock_ahead,
        })
    }
}

/// Creates a contact if need be, and applies `$set` if `$differs` holds. Values are bound from `$3`.
macro_rules! update_contact {
    ($tx:expr, $office:expr, $peer:expr, $set:literal, $differs:literal $(, $value:expr)* $(,)?) => {{
        let (office, peer) = ($office.as_str(), $peer.as_str());
        execute!($tx, "INSERT INTO contacts (office, peer) VALUES ($1, $2) ON CONFLICT DO NOTHING", office, peer)?;
        execute!(
            $tx,
            concat!("UPDATE contacts SET ", $set, " WHERE office = $1 AND peer = $2 AND (", $differs, ")"),
            office, peer $(, $value)*
        )?;
    }};
}

impl Connection {
    /// Records that an office's files here were pulled from its own server, at this fingerprint.
    pub async fn record_pull(&mut self, office: OfficeId, fingerprint: i64) -> Result<()> {
        // The column holds 0 for an office that was never pulled.
        let fingerprint = fingerprint.max(1);
        update_contact!(
            self,
            office,
            office,
            "pulled_revision = $3",
            "pulled_revision <> $3",
            fingerprint
        );
        Ok(())
    }
}

impl Store {
    /// The peers that this store has exchanged an office's records with, or has tried to.
    pub async fn contacts(&self, office: OfficeId) -> Result<Vec<Contact>> {
        let found: Vec<ContactRow> = rows!(
            self.read().await?,
            "SELECT peer, fetched, remaining, pulled_revision, heard, trouble, dropped, clock_ahead FROM contacts
             WHERE office = $1 ORDER BY peer",
            office.as_str(),
        )?;
        found.into_iter().map(ContactRow::parse).collect()
    }

    /// Records that a peer's records are stored here up to a cursor, and clears its last error.
    pub async fn record_fetch(
        &self,
        office: OfficeId,
        peer: OfficeId,
        cursor: &str,
        remaining: u32,
    ) -> Result<()> {
        let mut tx = self.write().await?;
        update_contact!(
            tx,
            office,
            peer,
            "fetched = $3, remaining = $4, heard = $5, trouble = '', dropped = FALSE",
            "fetched <> $3 OR remaining <> $4 OR trouble <> '' OR dropped OR ABS(heard - $5) >= $6",
            cursor,
            i64::from(remaining),
            real_time_ms() / 1000,
            HEARD_RESOLUTION_SECONDS,
        );
        tx.commit().await
    }

    /// Records that a peer has fetched this store's records up to a product's number, and no further.
    pub async fn record_acknowledgement(
        &self,
        office: OfficeId,
        peer: OfficeId,
        number: i64,
    ) -> Result<()> {
        let mut tx = self.write().await?;
        update_contact!(
            tx,
            office,
            peer,
            "acknowledged = $3, heard = $4",
            "acknowledged <> $3 OR ABS(heard - $4) >= $5",
            number,
            real_time_ms() / 1000,
            HEARD_RESOLUTION_SECONDS,
        );
        tx.commit().await
    }

    /// Records how many seconds a peer's clock is ahead of this server's.
    pub async fn record_clock_ahead(
        &self,
        office: OfficeId,
        peer: OfficeId,
        seconds: i64,
    ) -> Result<()> {
        let mut tx = self.write().await?;
        update_contact!(tx, office, peer, "clock_ahead = $3", "clock_ahead <> $3", seconds);
        tx.commit().await
    }

    /// Records why a peer's records could not be fetched.
    pub async fn record_fetch_error(
        &self,
        office: OfficeId,
        peer: OfficeId,
        error: &str,
    ) -> Result<()> {
        let mut tx = self.write().await?;
        update_contact!(tx, office, peer, "trouble = $3", "trouble <> $3", log_line(error));
        tx.commit().await
    }

    /// Records that an office has answered that this server is not among its backups.
    pub async fn record_dropped_as_backup(&self, office: OfficeId) -> Result<()> {
        let mut tx = self.write().await?;
        update_contact!(tx, office, office, "dropped = TRUE", "NOT dropped");
        tx.commit().await
    }
}
