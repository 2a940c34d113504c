//! Tests of the engine's transactions and the store beneath them. Most run twice, on SQLite and on PostgreSQL.
#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

/// Runs each function, which takes a new `&TestDatabase`, as a test on each database.
macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        mod sqlite {$(
            #[tokio::test(flavor = "multi_thread")]
            async fn $test() {
                super::$test(&$crate::database::TestDatabase::sqlite()).await;
            }
        )*}
        on_postgres!($($test),*);
    };
}

macro_rules! on_postgres {
    ($($test:ident),* $(,)?) => {
        mod postgres {$(
            #[tokio::test(flavor = "multi_thread")]
            #[ignore = "needs PostgreSQL"]
            async fn $test() {
                let database = $crate::database::TestDatabase::postgres().await;
                super::$test(&database).await;
                database.remove().await;
            }
        )*}
    };
}

mod backup;
mod clocks;
mod constraints;
mod copy;
mod corrections;
mod database;
mod history;
mod issuing;
mod office;
mod offices;
mod opening;
mod paging;
mod peers;
mod readings;
mod servers;
mod simulation;
mod splits;
mod users;
