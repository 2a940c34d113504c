//! Storing, listing, reading and purging the versions of each AWIPS id.

use std::{collections::BTreeMap, path::Path};

use freshet_adapter_sdk::{
    Coded,
    time::Timestamp,
    v1::{Mode, StoredText},
};

use crate::{
    database::{Database, STORE_FILE},
    error::Error,
    pool::with_pool,
};

/// A text database: a delivery target that can also be listed, read and purged.
pub struct TextDb {
    pub(crate) database: Database,
    /// Whether the database is the store's own or a file in the data folder, so a replay may use it.
    pub(crate) confined: bool,
    /// Whether the database is the store's own.
    pub(crate) in_store: bool,
    /// How many versions to keep of an AWIPS id that is not in `versions_by_id`.
    pub(crate) versions: u32,
    pub(crate) versions_by_id: BTreeMap<String, u32>,
}

/// One partition of the text database. Each keeps its own versions, so that a test or a work
/// product is never taken for the latest warning, and never displaces one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Partition {
    pub mode: Mode,
    /// Whether the partition holds saved work products instead of issued ones.
    pub work: bool,
}

/// A subquery for the versions in partition (`$1`, `$2`) of AWIPS id `$3`, or of every id if `$3`
/// is empty. Its column `back` numbers each id's versions from 0, newest first. The order is by
/// `sort_time` and not by arrival, so that resending an old product does not make it the latest.
macro_rules! numbered_versions {
    () => {
        "(SELECT *, ROW_NUMBER() OVER (PARTITION BY awips_id ORDER BY sort_time DESC, product_id DESC, part DESC) - 1 AS back
          FROM textdb_texts WHERE mode = $1 AND is_work = $2 AND ($3 = '' OR awips_id = $3)) AS versions"
    };
}

/// Deletes all but the newest `$4` versions of one AWIPS id, or of every id.
const PURGE: &str = concat!(
    "DELETE FROM textdb_texts WHERE (mode, is_work, awips_id, issued, product_id, part) IN (
     SELECT mode, is_work, awips_id, issued, product_id, part FROM ",
    numbered_versions!(),
    " WHERE back >= $4)"
);

/// Deletes all but the newest `$4` versions of one AWIPS id. It runs after every insert, so unlike
/// [`PURGE`] it must not scan the whole partition.
const DELETE_OLD_VERSIONS: &str = "DELETE FROM textdb_texts WHERE mode = $1 AND is_work = $2 AND awips_id = $3
    AND (sort_time, product_id, part) <= (
        SELECT sort_time, product_id, part FROM textdb_texts WHERE mode = $1 AND is_work = $2 AND awips_id = $3
        ORDER BY sort_time DESC, product_id DESC, part DESC LIMIT 1 OFFSET $4)";

/// Binds a partition as `$1` and `$2`, and an AWIPS id as `$3`.
macro_rules! bind_partition_and_id {
    ($query:expr, $partition:expr, $id:expr) => {
        $query.bind($partition.mode.code().unwrap_or_default()).bind($partition.work).bind($id)
    };
}

/// One version, as the listing and reading queries return it.
#[derive(sqlx::FromRow)]
struct TextRow {
    awips_id: String,
    /// How many versions before the latest this is.
    back: i64,
    product_type: String,
    product_id: String,
    office: String,
    /// Seconds since 1970.
    issued: i64,
    text: String,
}

impl From<TextRow> for StoredText {
    fn from(row: TextRow) -> Self {
        Self {
            awips_id: row.awips_id,
            back: row.back.try_into().unwrap_or(u32::MAX),
            product_type: row.product_type,
            product_id: row.product_id,
            office: row.office,
            issued: Some(Timestamp { seconds: row.issued, nanos: 0 }),
            text: row.text,
        }
    }
}

impl TextDb {
    /// Brings up to date the tables in a data folder's SQLite store, so that they can be copied.
    pub async fn upgrade_in_store(data_dir: &Path) -> Result<(), Error> {
        let database = Database::sqlite(&data_dir.join(STORE_FILE));
        let opened = database.pool().await.map(drop);
        database.close().await;
        opened
    }

    /// Whether this may hold products that a restored store lacks: it is apart from the store, and exists.
    pub fn outlasts_a_restore(&self) -> bool {
        !self.in_store && !self.database.is_missing()
    }

    /// Stores a product's texts and deletes the versions that they displace, in one transaction.
    pub(crate) async fn insert(
        &self,
        partition: Partition,
        texts: &[StoredText],
    ) -> Result<(), Error> {
        // An office's ids sort in order of issue whatever its clock said, so a version never goes
        // below one with an earlier id.
        const INSERT: &str = "INSERT INTO textdb_texts
            (mode, is_work, awips_id, issued, product_id, part, office, product_type, text, sort_time)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, COALESCE((
                SELECT MAX(sort_time) FROM textdb_texts
                WHERE mode = $1 AND is_work = $2 AND awips_id = $3 AND office = $7 AND product_id <= $5 AND sort_time > $4
            ), $4)) ON CONFLICT DO NOTHING";
        with_pool!(self.database.pool().await?, |pool| {
            let mut tx = pool.begin().await?;
            for (text, part) in texts.iter().zip(0_i64..) {
                let insert = bind_partition_and_id!(sqlx::query(INSERT), partition, &text.awips_id)
                    .bind(text.issued.unwrap_or_default().seconds)
                    .bind(&text.product_id)
                    .bind(part)
                    .bind(&text.office)
                    .bind(&text.product_type)
                    .bind(&text.text);
                insert.execute(&mut *tx).await?;
                let keep = self.versions_by_id.get(&text.awips_id).unwrap_or(&self.versions);
                let delete = bind_partition_and_id!(
                    sqlx::query(DELETE_OLD_VERSIONS),
                    partition,
                    &text.awips_id
                );
                delete.bind(i64::from(*keep)).execute(&mut *tx).await?;
            }
            Ok(tx.commit().await?)
        })
    }

    /// Lists the versions of an AWIPS id, or of every id if `awips_id` is empty, without their
    /// text. They are sorted by id, and then newest first.
    pub async fn list(
        &self,
        partition: Partition,
        awips_id: &str,
    ) -> Result<Vec<StoredText>, Error> {
        const LIST: &str = concat!(
            "SELECT awips_id, back, product_type, product_id, office, issued, '' AS text FROM ",
            numbered_versions!(),
            " ORDER BY awips_id, back"
        );
        let rows: Vec<TextRow> = with_pool!(self.database.pool().await?, |pool| {
            bind_partition_and_id!(sqlx::query_as(LIST), partition, awips_id)
                .fetch_all(pool)
                .await?
        });
        Ok(rows.into_iter().map(StoredText::from).collect())
    }

    /// Reads the version of an AWIPS id that is `back` versions before the latest.
    pub async fn read(
        &self,
        partition: Partition,
        awips_id: &str,
        back: u32,
    ) -> Result<Option<StoredText>, Error> {
        const READ: &str = concat!(
            "SELECT awips_id, back, product_type, product_id, office, issued, text FROM ",
            numbered_versions!(),
            " WHERE awips_id = $3 AND back = $4"
        );
        let row: Option<TextRow> = with_pool!(self.database.pool().await?, |pool| {
            let query = bind_partition_and_id!(sqlx::query_as(READ), partition, awips_id);
            query.bind(i64::from(back)).fetch_optional(pool).await?
        });
        Ok(row.map(StoredText::from))
    }

    /// Removes all but the newest `keep` versions of an AWIPS id, or of every id if `awips_id` is
    /// empty. Returns how many were removed.
    pub async fn purge(
        &self,
        partition: Partition,
        awips_id: &str,
        keep: u32,
    ) -> Result<u64, Error> {
        with_pool!(self.database.pool().await?, |pool| {
            let query = bind_partition_and_id!(sqlx::query(PURGE), partition, awips_id)
                .bind(i64::from(keep));
            Ok(query.execute(pool).await?.rows_affected())
        })
    }

    /// Waits for running queries to finish, and disconnects.
    pub async fn close(&self) {
        self.database.close().await;
    }
}
