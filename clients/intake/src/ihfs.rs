//! Reading an IHFS database as the files that an export of it would give.

use std::time::Duration;

use freshet_feeds::{IhfsTable, limits};
use sqlx::{Connection, PgConnection};
use tokio::time::timeout;
use tokio_stream::StreamExt;

use crate::Progress;

const TO_CONNECT: Duration = Duration::from_secs(15);

/// Read-only and of one moment, since the office may still be working in it. Text in a database
/// that declares no encoding is passed on as it is, for the reader to make sense of.
const BEGIN: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
    SET LOCAL DateStyle = ISO; SET LOCAL statement_timeout = '2min';
    SELECT set_config('client_encoding', 'SQL_ASCII', true)
    WHERE current_setting('server_encoding') = 'SQL_ASCII'";

const COLUMNS: &str =
    "SELECT attname::text FROM pg_attribute JOIN pg_class ON attrelid = pg_class.oid
    WHERE relname = $1 AND pg_table_is_visible(pg_class.oid) AND NOT attisdropped";

/// Why a database was not read. None repeats the URL, which may hold a password.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It refused the connection or a query.
    #[error("cannot read the IHFS database: {0}")]
    Database(#[from] sqlx::Error),
    /// Connecting took too long.
    #[error("the IHFS database does not answer; check its host and port")]
    Silent,
    /// It has no forecast points.
    #[error("the database has no table rpffcstpoint, so it is not IHFS; check its name")]
    NotIhfs,
    /// This table is more than an import takes.
    #[error("the IHFS table {0} is over the limit of {mebibytes} MiB", mebibytes = limits::DOCUMENT_BYTES >> 20)]
    TooLarge(&'static str),
}

/// Whether an argument names a database rather than a file.
pub fn is_url(text: &str) -> bool {
    text.starts_with("postgres://") || text.starts_with("postgresql://")
}

/// The name and CSV text of each table that an import reads, with only the columns that it reads.
pub async fn export(url: &str, progress: &Progress) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let connecting = timeout(TO_CONNECT, PgConnection::connect(url));
    let mut database = connecting.await.map_err(|_| Error::Silent)??;
    sqlx::raw_sql(BEGIN).execute(&mut database).await?;
    let mut files = Vec::new();
    for table in IhfsTable::ALL {
        let present: Vec<String> =
            sqlx::query_scalar(COLUMNS).bind(table.name).fetch_all(&mut database).await?;
        let columns = table.columns().filter(|column| present.iter().any(|it| it == column));
        let columns: Vec<String> = columns.map(|column| format!("\"{column}\"")).collect();
        match table.name {
            "rpffcstpoint" if columns.is_empty() => return Err(Error::NotIhfs),
            _ if columns.is_empty() => continue,
            name => progress.begin(name),
        }
        // In a fixed order, an import that is repeated changes nothing. RpfParams goes by its first row.
        let columns = columns.join(", ");
        let order =
            if table.name == "rpfparams" { String::new() } else { format!("ORDER BY {columns}") };
        let copy =
            format!("COPY (SELECT {columns} FROM {} {order}) TO STDOUT CSV HEADER", table.name);
        let (mut chunks, mut text) = (database.copy_out_raw(&copy).await?, Vec::new());
        while let Some(chunk) = chunks.try_next().await? {
            progress.advance(chunk.len());
            text.extend_from_slice(&chunk);
            if text.len() > limits::DOCUMENT_BYTES {
                return Err(Error::TooLarge(table.name));
            }
        }
        files.push((format!("IHFS/{}", table.name), text));
    }
    database.close().await?;
    Ok(files)
}
