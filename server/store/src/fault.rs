//! The kinds of database error that an administrator or a caller can act on.

use sqlx::sqlite::SqliteError;

/// Why a database failed a query, whichever database it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// PostgreSQL is down or out of reach.
    Lost,
    /// Other work was in the way.
    Busy,
    /// The disk has no room.
    Full,
    /// Reading or writing the disk failed.
    Disk,
    /// A file cannot be opened, or not for writing.
    Permissions,
    /// PostgreSQL is a standby, or has been made read-only.
    ReadOnly,
    /// PostgreSQL does not let the server in.
    Refused,
    /// PostgreSQL has no such database.
    Missing,
    /// The database's files are corrupt.
    Damaged,
    /// Anything else, such as a broken constraint.
    Other,
}

/// SQLite's extended result code, if the error is SQLite's.
pub(crate) fn sqlite_code(error: &sqlx::Error) -> Option<u32> {
    let answer = error.as_database_error()?;
    answer.try_downcast_ref::<SqliteError>().and(answer.code())?.parse().ok()
}

impl Fault {
    pub(crate) fn of(error: &sqlx::Error) -> Self {
        use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, Protocol, Tls};
        match (error, sqlite_code(error)) {
            (_, Some(code)) => Self::of_sqlite(code),
            (Database(answer), _) => Self::of_postgres(&answer.code().unwrap_or_default()),
            (Io(_) | Protocol(_), _) => Self::Lost,
            (PoolTimedOut | PoolClosed, _) => Self::Busy,
            (Tls(_), _) => Self::Refused,
            _ => Self::Other,
        }
    }

    fn of_sqlite(extended_code: u32) -> Self {
        match extended_code & 0xff {
            // BUSY, LOCKED, NOMEM and PROTOCOL
            5 | 6 | 7 | 15 => Self::Busy,
            // PERM, READONLY and CANTOPEN
            3 | 8 | 14 => Self::Permissions,
            // IOERR
            10 => Self::Disk,
            // CORRUPT and NOTADB
            11 | 26 => Self::Damaged,
            13 => Self::Full,
            _ => Self::Other,
        }
    }

    fn of_postgres(sqlstate: &str) -> Self {
        match (sqlstate.get(..2).unwrap_or_default(), sqlstate) {
            (_, "53100") => Self::Full,
            (_, "58030") => Self::Disk,
            (_, "25006") => Self::ReadOnly,
            (_, "3D000" | "57P04") => Self::Missing,
            (_, "XX001" | "XX002" | "58P01") => Self::Damaged,
            // A rollback, a lack of resources, and the timeouts of locks, statements and transactions.
            ("40" | "53", _) | (_, "55P03" | "57014" | "25P03") => Self::Busy,
            ("08" | "57", _) => Self::Lost,
            ("28", _) => Self::Refused,
            _ => Self::Other,
        }
    }

    /// Whether the same call can succeed later, on the same data and with the same settings.
    pub fn is_temporary(self) -> bool {
        !matches!(self, Self::Refused | Self::Missing | Self::Damaged | Self::Other)
    }

    /// What an administrator can do, ready to follow the error's own message.
    pub(crate) fn remedy(self) -> &'static str {
        match self {
            Self::Lost => "; check that PostgreSQL is running and can be reached",
            Self::Full => "; free some space on the store's disk",
            Self::Disk => "; check that the store's disk has room and is sound",
            Self::Permissions => {
                "; check the data folder's permissions, and the limit on open files"
            }
            Self::ReadOnly => "; promote this standby, or name the primary in the database's URL",
            Self::Refused => "; check the database's URL, and PostgreSQL's pg_hba.conf",
            Self::Missing => "; restore the database",
            Self::Damaged => "; the store is damaged, so stop the server and restore a saved copy",
            Self::Busy | Self::Other => "",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_can_pass_is_temporary() {
        // A deadlock, a shutdown, a full disk and a standby; then two constraints, a lost table and corruption.
        for sqlstate in ["40P01", "57P01", "53100", "25006"] {
            assert!(Fault::of_postgres(sqlstate).is_temporary(), "{sqlstate}");
        }
        for sqlstate in ["23505", "P0001", "42P01", "XX001", ""] {
            assert!(!Fault::of_postgres(sqlstate).is_temporary(), "{sqlstate}");
        }
        // BUSY_SNAPSHOT and IOERR_WRITE; then CONSTRAINT_UNIQUE and CORRUPT_INDEX.
        let temporary = [517, 778, 2067, 779].map(|code| Fault::of_sqlite(code).is_temporary());
        assert_eq!(temporary, [true, true, false, false]);
    }
}
