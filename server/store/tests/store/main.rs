//! The store's tests. Most run twice, on SQLite and on PostgreSQL.
#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

/// Runs each function, which takes a new `&Place`, as a test on each database.
macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        mod sqlite {$(
            #[tokio::test(flavor = "multi_thread")]
            async fn $test() {
                super::$test(&$crate::place::Place::sqlite()).await;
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
                let place = $crate::place::Place::postgres().await;
                super::$test(&place).await;
                place.remove().await;
            }
        )*}
    };
}

mod backup;
mod constraints;
mod copy;
mod corrections;
mod history;
mod issuing;
mod office;
mod offices;
mod opening;
mod paging;
mod peers;
mod place;
mod readings;
mod servers;
mod users;
