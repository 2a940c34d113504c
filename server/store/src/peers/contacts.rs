//! How far this store and each peer have caught up with each other.

use freshet_codes::{OfficeId, Time};
use freshet_compose::OfficeFile;
use freshet_river::Office;

use super::record::shared;
use crate::{
    OfficeUpdate, Result, Store,
    db::{self, execute, row, rows},
    offices,
    outbox::{now_ms, one_line},
};

/// Peers speak every few seconds. With nothing new to say, that is noted only this often.
const NOTED_EVERY_SECONDS: i64 = 10;

/// Where things stand with one peer, for one office.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Contact {
    /// The cursor to fetch its records from, and how many it had beyond that.
    pub fetched: String,
    /// How many it had beyond that cursor.
    pub remaining: u32,
    /// Its revision of the office when that was last pulled from it; 0 if never.
    pub pulled_revision: i64,
    /// On the real clock.
    pub heard: Option<Time>,
    /// Why the last fetch failed, if it did.
    pub trouble: String,
    /// Whether its last answer was that this store's office is not its backup.
    pub dropped: bool,
}

/// Sets some columns of a contact from `$3` on, if that changes anything. Given a store in place of
/// a transaction, it commits.
macro_rules! note {
    (in $store:expr, $($rest:tt)*) => {{
        let mut tx = $store.db.write().await?;
        note!(&mut tx, $($rest)*);
        tx.commit().await
    }};
    ($tx:expr, $office:expr, $peer:expr, $set:literal, $changes:literal $(, $value:expr)* $(,)?) => {{
        let (office, peer) = ($office.as_str(), $peer.as_str());
        execute!($tx, "INSERT INTO contacts (office, peer) VALUES ($1, $2) ON CONFLICT DO NOTHING", office, peer)?;
        execute!(
            $tx,
            concat!("UPDATE contacts SET ", $set, " WHERE office = $1 AND peer = $2 AND (", $changes, ")"),
            office, peer $(, $value)*
        )?;
    }};
}

impl Store {
    /// The peers that this store has spoken with, or tried to, about an office.
    pub async fn contacts(&self, office: OfficeId) -> Result<Vec<(OfficeId, Contact)>> {
        type Row = (String, String, i64, i64, i64, String, bool);
        let found: Vec<Row> = rows!(
            &mut self.db.read().await?,
            "SELECT peer, fetched, remaining, pulled_revision, heard, trouble, dropped FROM contacts
             WHERE office = $1 ORDER BY peer",
            office.as_str(),
        )?;
        let contact =
            |(peer, fetched, remaining, pulled_revision, heard, trouble, dropped): Row| {
                let heard = (heard > 0).then(|| db::time(heard)).transpose()?;
                let remaining = db::narrow(remaining)?;
                Ok((
                    peer.parse()?,
                    Contact { fetched, remaining, pulled_revision, heard, trouble, dropped },
                ))
            };
        found.into_iter().map(contact).collect()
    }

    /// Notes that a peer's records are stored up to a cursor.
    pub async fn note_fetched(
        &self,
        office: OfficeId,
        peer: OfficeId,
        cursor: &str,
        remaining: u32,
    ) -> Result<()> {
        note!(
            in self, office, peer,
            "fetched = $3, remaining = $4, heard = $5, trouble = '', dropped = FALSE",
            "fetched <> $3 OR remaining <> $4 OR trouble <> '' OR dropped OR ABS(heard - $5) >= $6",
            cursor, i64::from(remaining), now_ms() / 1000, NOTED_EVERY_SECONDS,
        )
    }

    /// Notes that a peer has this store's records up to a product's number, and none it fetched since.
    pub async fn note_acknowledged(
        &self,
        office: OfficeId,
        peer: OfficeId,
        number: i64,
    ) -> Result<()> {
        note!(
            in self, office, peer,
            "acknowledged = $3, heard = $4",
            "acknowledged <> $3 OR ABS(heard - $4) >= $5",
            number, now_ms() / 1000, NOTED_EVERY_SECONDS,
        )
    }

    /// Notes why a peer's records could not be fetched.
    pub async fn note_trouble(
        &self,
        office: OfficeId,
        peer: OfficeId,
        trouble: &str,
    ) -> Result<()> {
        note!(in self, office, peer, "trouble = $3", "trouble <> $3", one_line(trouble))
    }

    /// Notes that an office has answered that this store's is not among its backups.
    pub async fn note_dropped(&self, office: OfficeId) -> Result<()> {
        note!(in self, office, office, "dropped = TRUE", "NOT dropped")
    }

    /// How many products a peer is not known to have, and when the oldest was issued.
    /// `target` is the outbox's name for the peer.
    pub async fn lag(
        &self,
        office: OfficeId,
        peer: OfficeId,
        target: &str,
    ) -> Result<(u32, Option<Time>)> {
        let found: Option<(i64, Option<i64>)> = row!(
            &mut self.db.read().await?,
            shared!(
                "COUNT(*), MIN(issued)",
                "AND received_from <> $2
                 AND number > COALESCE((SELECT acknowledged FROM contacts WHERE office = $1 AND peer = $2), 0)
                 AND NOT EXISTS (SELECT 1 FROM deliveries WHERE deliveries.office = $1
                     AND deliveries.number = products.number AND target = $3 AND state = 'delivered')"
            ),
            office.as_str(),
            peer.as_str(),
            target,
        )?;
        let (count, oldest) = found.unwrap_or_default();
        Ok((db::narrow(count)?, oldest.map(db::time).transpose()?))
    }

    /// Makes this store's copy of a neighbour the same as the neighbour's `revision`. False if it was.
    pub async fn mirror(
        &self,
        office: Office,
        mut files: Vec<OfficeFile>,
        revision: i64,
        author: &str,
    ) -> Result<bool> {
        let (id, stored) = (office.id, self.office(office.id).await?);
        files.sort_by_key(OfficeFile::key);
        let changed = !stored.is_some_and(|own| own.office == office && own.files == files);
        let mut tx = self.db.lock(&[id]).await?;
        if changed {
            // Read again under the lock: a pull replaces whatever is there, another pull's work too.
            let from: Option<(i64,)> =
                row!(&mut tx, "SELECT revision FROM offices WHERE id = $1", id.as_str())?;
            let (from, summary) = (from.unwrap_or_default().0, format!("pulled from {id}"));
            let update = OfficeUpdate { files, ..OfficeUpdate::new(from, office, summary) };
            execute!(&mut tx, "DELETE FROM office_files WHERE office = $1", id.as_str())?;
            offices::write(&mut tx, &update, author, self.now()).await?;
        }
        note!(&mut tx, id, id, "pulled_revision = $3", "pulled_revision <> $3", revision.max(1));
        tx.commit().await?;
        Ok(changed)
    }
}
