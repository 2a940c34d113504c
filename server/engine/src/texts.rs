//! Reading and purging a text database.

use freshet_adapter_sdk::v1::StoredText;
use freshet_textdb::{Partition, TextDb};

use crate::{Engine, Error, Result};

/// One partition of one of the server's text databases.
pub struct Texts<'a> {
    database: &'a TextDb,
    partition: Partition,
}

fn unavailable(error: freshet_textdb::Error) -> Error {
    Error::unavailable(format!("the text database failed: {error}"))
}

impl<'a> Texts<'a> {
    /// A partition of the text database that `target` names. If that is empty, the only text
    /// database is meant, or else the default one.
    pub fn open(engine: &'a Engine, target: &str, partition: Partition) -> Result<Self> {
        let all: Vec<(&str, &TextDb)> = engine.outbox.targets.textdbs().collect();
        let name = match (target, all.as_slice()) {
            (_, []) => return Err(Error::not_ready("this server has no text database")),
            ("", [(only, _)]) => only,
            ("", _) => freshet_textdb::KIND.name(),
            (named, _) => named,
        };
        let (_, database) = all.iter().find(|(known, _)| *known == name).ok_or_else(|| {
            let names: Vec<&str> = all.iter().map(|(name, _)| *name).collect();
            Error::bad_field("target", format!("name a text database: {}", names.join(", ")))
        })?;
        Ok(Self { database, partition })
    }

    /// The id that texts are stored under. One of 8 or 9 characters is either a radio message's,
    /// which is kept whole, or a station and a short AWIPS id.
    async fn stored_id<'i>(&self, id: &'i str) -> Result<&'i str> {
        let Some(short) = id.get(4..).filter(|_| id.len() >= 8) else { return Ok(id) };
        for known in [id, short] {
            if !self.database.list(self.partition, known).await.map_err(unavailable)?.is_empty() {
                return Ok(known);
            }
        }
        Ok(id)
    }

    /// The stored versions of one AWIPS id, or of every id if it is empty.
    pub async fn list(&self, awips_id: &str) -> Result<Vec<StoredText>> {
        let awips_id = self.stored_id(awips_id).await?;
        self.database.list(self.partition, awips_id).await.map_err(unavailable)
    }

    /// The version of an AWIPS id that is `back` versions before the latest.
    pub async fn read(&self, awips_id: &str, back: u32) -> Result<StoredText> {
        let awips_id = self.stored_id(awips_id).await?;
        let text = self.database.read(self.partition, awips_id, back).await.map_err(unavailable)?;
        text.ok_or_else(|| {
            Error::not_found(match back {
                0 => format!("the text database has no {awips_id}"),
                _ => format!("the text database has no {awips_id} from {back} before the latest"),
            })
        })
    }

    /// Deletes all but the latest `keep` versions of one AWIPS id, or of every id if it is empty.
    /// Gives how many it deleted.
    pub async fn purge(&self, awips_id: &str, keep: u32, user: &str) -> Result<u64> {
        let awips_id = self.stored_id(awips_id).await?;
        let purged =
            self.database.purge(self.partition, awips_id, keep).await.map_err(unavailable)?;
        tracing::info!(user, awips_id, purged, "purged the text database");
        Ok(purged)
    }
}
