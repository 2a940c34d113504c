//! Remembers the faults that any query has met, since a health check may not meet them itself.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use crate::{Error, Fault, Result};

/// How long a fault of PostgreSQL is reported. It can be mended while the server runs.
const POSTGRES_MEMORY: Duration = Duration::from_secs(30);

/// The latest damage or lack of room that a database has reported.
pub(crate) struct Sightings {
    is_postgres: bool,
    latest: Mutex<Option<(Fault, String, Instant)>>,
}

impl Sightings {
    pub(crate) fn sqlite() -> Self {
        Self { is_postgres: false, latest: Mutex::default() }
    }

    pub(super) fn postgres() -> Self {
        Self { is_postgres: true, ..Self::sqlite() }
    }

    fn lock(&self) -> MutexGuard<'_, Option<(Fault, String, Instant)>> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn note(&self, error: &sqlx::Error) {
        self.record(Fault::of(error), error);
    }

    pub(crate) fn record(&self, fault: Fault, cause: &dyn std::fmt::Display) {
        // The room on SQLite's disk can be measured, so it need not be remembered.
        if fault == Fault::Damaged || fault == Fault::Full && self.is_postgres {
            *self.lock() = Some((fault, format!("{cause}{}", fault.remedy()), Instant::now()));
        }
    }

    /// Notes a result's failure, and gives the result back.
    pub(crate) fn noting<T>(&self, result: Result<T>) -> Result<T> {
        if let Err(Error::Database(error)) = &result {
            self.note(error);
        }
        result
    }

    pub(crate) fn latest(&self) -> Option<(Fault, String)> {
        let (fault, message, seen) = self.lock().clone()?;
        (!self.is_postgres || seen.elapsed() < POSTGRES_MEMORY).then_some((fault, message))
    }
}
