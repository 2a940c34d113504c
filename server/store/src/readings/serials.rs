//! A counter for each gauge, by which any process can tell that the gauge's readings have changed.

use std::collections::BTreeMap;

use freshet_codes::Lid;
use sqlx::{AssertSqlSafe, FromRow};

use super::multi_row;
use crate::{
    Connection, Result,
    db::{scalar, with_driver},
};

#[derive(FromRow)]
struct SerialRow {
    lid: String,
    serial: i64,
}

impl Connection {
    /// Raises the counters of some gauges. Pass them sorted and call this last in a transaction, so
    /// that two ingests cannot deadlock.
    pub(super) async fn raise_serials(&mut self, lids: &[Lid]) -> Result<()> {
        for lids in multi_row::chunks(lids) {
            let sql = format!(
                "INSERT INTO gauges (lid, serial) VALUES {} ON CONFLICT (lid) DO UPDATE SET serial = gauges.serial + 1",
                multi_row::placeholders(self, "(?,1)", lids.len())
            );
            with_driver!(self, |c| {
                let query = sqlx::query(AssertSqlSafe(sql));
                lids.iter().fold(query, |query, lid| query.bind(lid.as_str())).execute(c).await?;
            });
        }
        Ok(())
    }

    /// Raises one gauge's counter, and gives its new value.
    pub async fn next_serial(&mut self, lid: Lid) -> Result<i64> {
        self.raise_serials(&[lid]).await?;
        let serial: Option<i64> =
            scalar!(self, "SELECT serial FROM gauges WHERE lid = $1", lid.as_str())?;
        Ok(serial.unwrap_or(0))
    }

    /// The counter of each of these gauges that has readings. It rises whenever they change.
    pub async fn reading_serials(&mut self, lids: &[Lid]) -> Result<BTreeMap<Lid, i64>> {
        let mut serials = BTreeMap::new();
        for lids in multi_row::chunks(lids) {
            let sql = format!(
                "SELECT lid, serial FROM gauges WHERE lid IN ({})",
                multi_row::placeholders(self, "?", lids.len())
            );
            let found: Vec<SerialRow> = with_driver!(self, |c| {
                let query = sqlx::query_as(AssertSqlSafe(sql));
                lids.iter().fold(query, |query, lid| query.bind(lid.as_str())).fetch_all(c).await?
            });
            for SerialRow { lid, serial } in found {
                serials.insert(lid.parse()?, serial);
            }
        }
        Ok(serials)
    }
}
