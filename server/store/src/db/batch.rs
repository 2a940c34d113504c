//! Batches a SQLite transaction's statements, so that they go to the driver's thread together.
//!
//! Waking that thread and being woken by it take several times as long as a small insert does.

use std::mem;

use sqlx::{
    Arguments, AssertSqlSafe, Encode, Sqlite, SqliteConnection, Type, sqlite::SqliteArguments,
};

/// Each batch is prepared and cached as one statement, so long batches would fill the cache.
const MOST_STATEMENTS: usize = 16;

/// Statements not yet run, with their values.
#[derive(Default)]
pub(crate) struct StatementBatch {
    statements: Vec<String>,
    values: SqliteArguments,
}

impl StatementBatch {
    /// Adds a statement, whose values are to be [bound](Self::bind) next.
    pub(crate) async fn push(
        &mut self,
        conn: &mut SqliteConnection,
        sql: &'static str,
    ) -> sqlx::Result<()> {
        if self.statements.len() == MOST_STATEMENTS {
            self.run(conn).await?;
        }
        self.statements.push(renumbered(sql, self.values.len()));
        Ok(())
    }

    pub(crate) fn bind<'v>(
        &mut self,
        value: impl Encode<'v, Sqlite> + Type<Sqlite>,
    ) -> sqlx::Result<()> {
        self.values.add(value).map_err(sqlx::Error::Encode)
    }

    /// Runs the batched statements in order, as far as the first that fails.
    pub(crate) async fn run(&mut self, conn: &mut SqliteConnection) -> sqlx::Result<()> {
        let Self { statements, values } = mem::take(self);
        if !statements.is_empty() {
            sqlx::query_with(AssertSqlSafe(statements.join(";")), values).execute(conn).await?;
        }
        Ok(())
    }
}

/// Shifts a statement's placeholders so that its `$1` follows `after` other values.
fn renumbered(sql: &str, after: usize) -> String {
    let mut parts = sql.split('$');
    let opening = parts.next().unwrap_or_default().to_owned();
    parts.fold(opening, |sql, part| {
        let rest = part.trim_start_matches(|letter: char| letter.is_ascii_digit());
        match part[..part.len() - rest.len()].parse::<usize>() {
            Ok(position) => sql + "$" + &(position + after).to_string() + rest,
            Err(_) => sql + "$" + part,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_placeholder_moves_past_the_earlier_values() {
        assert_eq!(
            renumbered("SET a = $2, b = '$' WHERE c IN ($1,$12)", 9),
            "SET a = $11, b = '$' WHERE c IN ($10,$21)"
        );
    }
}
