//! Filing, reading and purging versions.

use freshet_adapter_sdk::{
    Coded,
    time::Timestamp,
    v1::{Mode, StoredText},
};
use sqlx::Error;

use crate::{TextDb, database::on};

/// One part of the database. Each keeps its own versions, so that neither a test nor a work
/// product is ever taken for the latest warning, or pushes one out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shelf {
    pub mode: Mode,
    /// Saved work products in place of those issued.
    pub work: bool,
}

/// The versions on shelf `$1`, `$2` of id `$3`, or of every id if that is empty. They are counted
/// by issue and not by arrival, so that resending an old product does not make it the latest.
macro_rules! versions {
    () => {
        "(SELECT *, ROW_NUMBER() OVER (PARTITION BY awips_id ORDER BY issued DESC, product_id DESC, part DESC) - 1 AS back
          FROM textdb_texts WHERE mode = $1 AND is_work = $2 AND ($3 = '' OR awips_id = $3)) AS versions"
    };
}

const PURGE: &str = concat!(
    "DELETE FROM textdb_texts WHERE (mode, is_work, awips_id, issued, product_id, part) IN (
     SELECT mode, is_work, awips_id, issued, product_id, part FROM ",
    versions!(),
    " WHERE back >= $4)"
);

/// The same for one id. It runs at every filing, so it must not read the whole shelf.
const DISPLACE: &str = "DELETE FROM textdb_texts WHERE mode = $1 AND is_work = $2 AND awips_id = $3
    AND (issued, product_id, part) <= (
        SELECT issued, product_id, part FROM textdb_texts WHERE mode = $1 AND is_work = $2 AND awips_id = $3
        ORDER BY issued DESC, product_id DESC, part DESC LIMIT 1 OFFSET $4)";

/// Binds a shelf and an id as `$1` to `$3`.
macro_rules! shelved {
    ($query:expr, $shelf:expr, $id:expr) => {
        $query.bind($shelf.mode.code().unwrap_or_default()).bind($shelf.work).bind($id)
    };
}

type Row = (String, i64, String, String, String, i64, String);

fn text((awips_id, back, product_type, product_id, office, seconds, text): Row) -> StoredText {
    let (back, issued) =
        (back.try_into().unwrap_or(u32::MAX), Some(Timestamp { seconds, nanos: 0 }));
    StoredText { awips_id, back, product_type, product_id, office, issued, text }
}

impl TextDb {
    /// Stores a product's texts and drops the versions that they displace, in one commit.
    pub(crate) async fn file(&self, shelf: Shelf, texts: &[StoredText]) -> Result<(), Error> {
        const INSERT: &str = "INSERT INTO textdb_texts VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) ON CONFLICT DO NOTHING";
        on!(self.database.pool().await?, |pool| {
            let mut tx = pool.begin().await?;
            for (text, part) in texts.iter().zip(0_i64..) {
                let insert = shelved!(sqlx::query(INSERT), shelf, &text.awips_id)
                    .bind(text.issued.unwrap_or_default().seconds)
                    .bind(&text.product_id)
                    .bind(part)
                    .bind(&text.office)
                    .bind(&text.product_type)
                    .bind(&text.text);
                insert.execute(&mut *tx).await?;
                let keep = self.versions_by_id.get(&text.awips_id).unwrap_or(&self.versions);
                let displace = shelved!(sqlx::query(DISPLACE), shelf, &text.awips_id);
                displace.bind(i64::from(*keep)).execute(&mut *tx).await?;
            }
            tx.commit().await
        })
    }

    /// The versions of an id, or of all if it is empty, without their text: by id, newest first.
    pub async fn list(&self, shelf: Shelf, awips_id: &str) -> Result<Vec<StoredText>, Error> {
        const LIST: &str = concat!(
            "SELECT awips_id, back, product_type, product_id, office, issued, '' FROM ",
            versions!(),
            " ORDER BY awips_id, back"
        );
        let rows: Vec<Row> = on!(self.database.pool().await?, |pool| {
            shelved!(sqlx::query_as(LIST), shelf, awips_id).fetch_all(pool).await?
        });
        Ok(rows.into_iter().map(text).collect())
    }

    /// The latest version of an id, or the one `back` before it.
    pub async fn read(
        &self,
        shelf: Shelf,
        awips_id: &str,
        back: u32,
    ) -> Result<Option<StoredText>, Error> {
        const READ: &str = concat!(
            "SELECT awips_id, back, product_type, product_id, office, issued, text FROM ",
            versions!(),
            " WHERE awips_id = $3 AND back = $4"
        );
        let row: Option<Row> = on!(self.database.pool().await?, |pool| {
            let query = shelved!(sqlx::query_as(READ), shelf, awips_id);
            query.bind(i64::from(back)).fetch_optional(pool).await?
        });
        Ok(row.map(text))
    }

    /// Removes all but the newest `keep` versions of an id, or of each if it is empty. Gives how many.
    pub async fn purge(&self, shelf: Shelf, awips_id: &str, keep: u32) -> Result<u64, Error> {
        on!(self.database.pool().await?, |pool| {
            let query = shelved!(sqlx::query(PURGE), shelf, awips_id).bind(i64::from(keep));
            Ok(query.execute(pool).await?.rows_affected())
        })
    }

    /// Waits for work under way, and disconnects.
    pub async fn close(&self) {
        self.database.close().await;
    }
}
