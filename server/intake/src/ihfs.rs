//! Reading an IHFS database as the files that an export of it would give.

use std::time::Duration;

use freshet_feeds::{IhfsTable, limits};
use sqlx::Connection;
use tokio::time::timeout;
use tokio_stream::StreamExt;

use crate::Error;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);

/// Opens a read-only snapshot, since the office may still be working in the database. If the database
/// declares no encoding, its text is passed on unconverted, for the import to decode.
const BEGIN_SNAPSHOT: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
    SET LOCAL DateStyle = ISO; SET LOCAL statement_timeout = '2min';
    SELECT set_config('client_encoding', 'SQL_ASCII', true)
    WHERE current_setting('server_encoding') = 'SQL_ASCII'";

/// Lists the columns of the table `$1`.
const LIST_COLUMNS: &str =
    "SELECT attname::text FROM pg_attribute JOIN pg_class ON attrelid = pg_class.oid
    WHERE relname = $1 AND pg_table_is_visible(pg_class.oid) AND NOT attisdropped";

/// Whether an argument names a database rather than a file.
pub fn is_url(text: &str) -> bool {
    text.starts_with("postgres://") || text.starts_with("postgresql://")
}

/// Gives the name and CSV text of each table that an import reads, with only the columns that it reads.
///
/// `progress` is called with a table's name and the number of bytes just read from it, which is 0
/// when the table begins.
pub async fn export(
    url: &str,
    mut progress: impl FnMut(&str, usize),
) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let address = freshet_postgres::Address::parse(url)
        .map_err(|error| sqlx::Error::Configuration(error.into()))?;
    let connecting = timeout(CONNECT_TIMEOUT, address.connect());
    let mut database = connecting.await.map_err(|_| Error::IhfsTimeout)?.map_err(connect_error)?;
    sqlx::raw_sql(BEGIN_SNAPSHOT).execute(&mut database).await?;
    let mut files = Vec::new();
    for table in IhfsTable::ALL {
        let present: Vec<String> =
            sqlx::query_scalar(LIST_COLUMNS).bind(table.name).fetch_all(&mut database).await?;
        let columns = table.columns().filter(|column| present.iter().any(|it| it == column));
        let columns: Vec<String> = columns.map(|column| format!("\"{column}\"")).collect();
        match table.name {
            "rpffcstpoint" if columns.is_empty() => return Err(Error::NotIhfs),
            _ if columns.is_empty() => continue,
            name => progress(name, 0),
        }
        // Rows are sorted so that a repeated import changes nothing. RpfParams is not, since the
        // import uses its first row.
        let columns = columns.join(", ");
        let order =
            if table.name == "rpfparams" { String::new() } else { format!("ORDER BY {columns}") };
        let copy =
            format!("COPY (SELECT {columns} FROM {} {order}) TO STDOUT CSV HEADER", table.name);
        let (mut chunks, mut text) = (database.copy_out_raw(&copy).await?, Vec::new());
        while let Some(chunk) = chunks.try_next().await? {
            progress(table.name, chunk.len());
            text.extend_from_slice(&chunk);
            if text.len() > limits::DOCUMENT_BYTES {
                return Err(Error::IhfsTableTooLarge(table.name));
            }
        }
        files.push((format!("IHFS/{}", table.name), text));
    }
    database.close().await?;
    Ok(files)
}

fn connect_error(error: sqlx::Error) -> Error {
    // rustls gives this cause no variant of its own, only a name in its text.
    if error.to_string().contains("UnsupportedCertVersion") {
        Error::IhfsOldCertificate
    } else {
        error.into()
    }
}

#[cfg(test)]
mod tests {
    use std::io;

    use super::*;

    #[test]
    fn an_old_certificate_is_explained() {
        let said = |cause| connect_error(io::Error::other(cause).into()).to_string();
        let old = said("invalid peer certificate: Other(OtherError(UnsupportedCertVersion))");
        assert!(old.contains("X.509 version 1") && old.contains("CSV HEADER"), "{old}");
        assert!(said("Connection refused").ends_with("Connection refused"));
    }
}
