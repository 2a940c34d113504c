//! The text database, on SQLite and on PostgreSQL.

#![allow(clippy::unwrap_used, reason = "tests")]

mod migrations;
mod versions;

use std::{any::Any, env, process};

use freshet_adapter_sdk::{Adapter, v1::Mode};
use freshet_textdb::{Partition, TextDb};
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection};

const ISSUED: Partition = Partition { mode: Mode::Operational, work: false };

fn textdb(adapter: &dyn Adapter) -> &TextDb {
    (adapter as &dyn Any).downcast_ref().unwrap()
}

/// Summarises each stored version as `AWIPS_ID BACK TYPE PRODUCT_ID`.
async fn stored_versions(db: &TextDb, partition: Partition) -> Vec<String> {
    let listed = db.list(partition, "").await.unwrap().into_iter();
    listed
        .map(|t| format!("{} {} {} {}", t.awips_id, t.back, t.product_type, t.product_id))
        .collect()
}

/// Runs `test` with the URL of a new, empty PostgreSQL database, and then drops the database.
async fn with_postgres(name: &str, test: impl AsyncFnOnce(&str)) {
    let url = env::var("FRESHET_TEST_POSTGRES").unwrap();
    let name = format!("textdb_{name}_{}", process::id());
    let mut admin = PgConnection::connect(&url).await.unwrap();
    admin.execute(AssertSqlSafe(format!("CREATE DATABASE {name}"))).await.unwrap();
    let separator = if url.contains('?') { '&' } else { '?' };
    test(&format!("{url}{separator}dbname={name}")).await;
    admin.execute(AssertSqlSafe(format!("DROP DATABASE {name} WITH (FORCE)"))).await.unwrap();
}
