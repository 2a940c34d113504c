//! Copying a SQLite store into PostgreSQL. The tables and columns come from the two catalogues,
//! so that none can be forgotten.

use std::{collections::BTreeMap, fmt::Write};

use sqlx::{
    AssertSqlSafe, Connection, Executor, FromRow, PgConnection, Row, SqliteConnection, TypeInfo,
    ValueRef, sqlite::SqliteRow,
};
use tokio_stream::StreamExt;

use super::{postgres::connect_and_migrate, sqlite};
use crate::{
    Error, Result, Store,
    db::{Address, Param},
};

const BYTES_PER_SEND: usize = 1 << 18;

/// Each table's columns, in order of name.
type Tables = BTreeMap<String, Vec<String>>;

#[derive(FromRow, PartialEq, Eq, PartialOrd, Ord)]
struct ColumnRow {
    table_name: String,
    column_name: String,
}

#[derive(FromRow)]
struct FactRow {
    name: String,
    value: String,
}

/// The statements that turn a constraint or trigger off, and on again.
#[derive(FromRow)]
struct ConstraintRow {
    suspend: String,
    resume: String,
}

impl Store {
    /// Copies a SQLite store into an empty PostgreSQL database, whole or not at all.
    ///
    /// Gives each table with its count of rows, or with `None` if it is an adapter's table that
    /// PostgreSQL lacks, and was left behind. A table named `*migrations` describes its own
    /// database, and is never copied. Stop this store's servers first, and for good: two stores
    /// would give out the same numbers.
    pub async fn copy_to_postgres(&self, url: &str) -> Result<BTreeMap<String, Option<u64>>> {
        let Some(file) = self.sqlite_file() else {
            return Err(Error::NotAllowed(
                "this store is in PostgreSQL already; move it with pg_dump".into(),
            ));
        };
        let address = Address::parse(url)?;
        let (mut source, mut target) =
            (sqlite::read_only(file).await?, connect_and_migrate(&address).await?);
        let mut from = source.begin().await?;
        let mut to = target.begin_with("BEGIN ISOLATION LEVEL READ COMMITTED").await?;

        let (source_tables, target_tables) =
            (sqlite_tables(&mut from).await?, postgres_tables(&mut to).await?);
        let mut counts: BTreeMap<_, _> =
            source_tables.keys().map(|table| (table.clone(), None)).collect();
        let shared: Tables = source_tables
            .into_iter()
            .filter(|(table, _)| target_tables.contains_key(table))
            .collect();
        if let Some((table, _)) =
            shared.iter().find(|(table, columns)| target_tables[*table] != **columns)
        {
            return Err(Error::NotAllowed(format!(
                "table {table} has different columns in {address}; copy into a new database"
            )));
        }
        lock_empty_tables(&mut to, &shared, &address, self.replay).await?;

        let restore = suspend_constraints(&mut to, &shared).await?;
        for (table, columns) in &shared {
            let rows = copy_table(&mut from, &mut to, table, columns).await?;
            counts.insert(table.clone(), Some(rows));
        }
        for statement in restore {
            to.execute(AssertSqlSafe(statement)).await?;
        }
        to.commit().await?;
        Ok(counts)
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn tables(mut columns: Vec<ColumnRow>) -> Tables {
    columns.sort();
    let mut tables = Tables::new();
    for column in columns.into_iter().filter(|column| !column.table_name.ends_with("migrations")) {
        tables.entry(column.table_name).or_default().push(column.column_name);
    }
    tables
}

async fn sqlite_tables(conn: &mut SqliteConnection) -> Result<Tables> {
    let columns = sqlx::query_as(
        "SELECT t.name AS table_name, c.name AS column_name FROM sqlite_schema AS t, pragma_table_info(t.name) AS c
         WHERE t.type = 'table' AND t.name NOT GLOB 'sqlite_*'",
    );
    Ok(tables(columns.fetch_all(conn).await?))
}

async fn postgres_tables(conn: &mut PgConnection) -> Result<Tables> {
    let columns = sqlx::query_as(
        "SELECT table_name::text, column_name::text
         FROM information_schema.columns JOIN information_schema.tables USING (table_schema, table_name)
         WHERE table_schema = current_schema() AND table_type = 'BASE TABLE' AND is_generated = 'NEVER'",
    );
    Ok(tables(columns.fetch_all(conn).await?))
}

/// Locks the tables, and fails unless they hold no more than starting a server leaves there.
async fn lock_empty_tables(
    to: &mut PgConnection,
    tables: &Tables,
    address: &Address,
    replay: bool,
) -> Result<()> {
    for table in tables.keys() {
        to.execute(AssertSqlSafe(format!("LOCK TABLE {}", quoted(table)))).await?;
        let any = AssertSqlSafe(format!("SELECT 1 FROM {} LIMIT 1", quoted(table)));
        if table != "store_facts" && to.fetch_optional(any).await?.is_some() {
            return Err(Error::NotAllowed(format!(
                "{address} is not empty: table {table} has rows; copy into a new database"
            )));
        }
    }
    let facts: Vec<FactRow> =
        sqlx::query_as("DELETE FROM store_facts RETURNING name, value").fetch_all(&mut *to).await?;
    // A server running there on the real clock would send a replay's products to the public.
    if facts.iter().any(|fact| fact.name == "clock" && (fact.value == "replay") != replay) {
        return Err(Error::NotAllowed(format!(
            "only one of this store and {address} was made for replay; copy into a new database"
        )));
    }
    Ok(())
}

/// Turns off foreign keys and triggers, so that rows can be copied in any order. Gives the statements that check the foreign keys and put them back,
/// with the triggers, and that move each sequence past the rows copied.
async fn suspend_constraints(to: &mut PgConnection, tables: &Tables) -> Result<Vec<String>> {
    let names: Vec<String> = tables.keys().map(|table| quoted(table)).collect();
    let constraints: Vec<ConstraintRow> = sqlx::query_as(
        "SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS suspend,
                format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) AS resume
         FROM pg_constraint WHERE contype = 'f' AND conrelid = ANY ($1::regclass[])
         UNION ALL
         SELECT format('ALTER TABLE %s DISABLE TRIGGER %I', tgrelid::regclass, tgname),
                format('ALTER TABLE %s ENABLE TRIGGER %I', tgrelid::regclass, tgname)
         FROM pg_trigger WHERE NOT tgisinternal AND tgenabled = 'O' AND tgrelid = ANY ($1::regclass[])",
    )
    .bind(&names)
    .fetch_all(&mut *to)
    .await?;
    let mut restore: Vec<String> = sqlx::query_scalar(
        "SELECT format('SELECT setval(%L, MAX(%I)) FROM %s', serial, attname, attrelid::regclass)
         FROM (SELECT attrelid, attname, pg_get_serial_sequence(attrelid::regclass::text, attname) AS serial
               FROM pg_attribute WHERE attnum > 0 AND NOT attisdropped AND attrelid = ANY ($1::regclass[])) AS found
         WHERE serial IS NOT NULL",
    )
    .bind(&names)
    .fetch_all(&mut *to)
    .await?;
    for ConstraintRow { suspend, resume } in constraints {
        to.execute(AssertSqlSafe(suspend)).await?;
        restore.push(resume);
    }
    Ok(restore)
}

/// Copies a table's rows, and checks that both sides count the same.
async fn copy_table(
    from: &mut SqliteConnection,
    to: &mut PgConnection,
    table: &str,
    columns: &[String],
) -> Result<u64> {
    let name = quoted(table);
    let columns = columns.iter().map(|column| quoted(column)).collect::<Vec<_>>().join(", ");
    let mut copy = to.copy_in_raw(&format!("COPY {name} ({columns}) FROM STDIN")).await?;
    let mut rows = from.fetch(sqlx::query(AssertSqlSafe(format!("SELECT {columns} FROM {name}"))));
    let mut lines = String::new();
    while let Some(row) = rows.try_next().await? {
        write_line(&row, &mut lines)?;
        if lines.len() >= BYTES_PER_SEND {
            copy.send(lines.as_bytes()).await?;
            lines.clear();
        }
    }
    drop(rows);
    copy.send(lines.as_bytes()).await?;
    copy.finish().await?;

    let count = || AssertSqlSafe(format!("SELECT COUNT(*) FROM {name}"));
    let had: i64 = sqlx::query_scalar(count()).fetch_one(from).await?;
    let has: i64 = sqlx::query_scalar(count()).fetch_one(to).await?;
    if had != has {
        return Err(Error::Damaged(format!(
            "{has} of the {had} rows of {table} arrived, so nothing was copied"
        )));
    }
    Ok(has.unsigned_abs())
}

/// Writes a row in COPY's text form, which PostgreSQL reads by each column's own type.
fn write_line(row: &SqliteRow, lines: &mut String) -> sqlx::Result<()> {
    for index in 0..row.len() {
        if index > 0 {
            lines.push('\t');
        }
        let value = row.try_get_raw(index)?;
        if value.is_null() {
            lines.push_str("\\N");
            continue;
        }
        let field = match value.type_info().name() {
            "INTEGER" => row.try_get::<i64, _>(index)?.to_string(),
            "REAL" => row.try_get::<f64, _>(index)?.to_string(),
            "BLOB" => row.try_get::<&[u8], _>(index)?.iter().fold(
                "\\x".into(),
                |mut hex: String, byte| {
                    let _ = write!(hex, "{byte:02x}");
                    hex
                },
            ),
            _ => row.try_get::<&str, _>(index)?.bound(),
        };
        for letter in field.chars() {
            match letter {
                '\\' => lines.push_str("\\\\"),
                '\t' => lines.push_str("\\t"),
                '\n' => lines.push_str("\\n"),
                '\r' => lines.push_str("\\r"),
                other => lines.push(other),
            }
        }
    }
    lines.push('\n');
    Ok(())
}
