//! A counter for each gauge, by which any process can tell that its readings changed.

use std::collections::BTreeMap;

use freshet_codes::Lid;
use sqlx::AssertSqlSafe;

use super::many;
use crate::{
    Result, Store,
    db::{Conn, on, row},
};

/// Raises the counters of some gauges, which are in order. Done last, so that two ingests cannot
/// deadlock.
pub(super) async fn note(tx: &mut Conn, lids: &[Lid]) -> Result<()> {
    for lids in many::statements(lids) {
        let sql = format!(
            "INSERT INTO gauges VALUES {} ON CONFLICT (lid) DO UPDATE SET serial = gauges.serial + 1",
            many::places(tx, "(?,1)", lids.len())
        );
        on!(tx, |c| {
            let query = sqlx::query(AssertSqlSafe(sql));
            lids.iter().fold(query, |query, lid| query.bind(lid.as_str())).execute(c).await?;
        });
    }
    Ok(())
}

/// Raises one gauge's counter, and gives it.
pub(super) async fn note_one(tx: &mut Conn, lid: Lid) -> Result<i64> {
    note(tx, &[lid]).await?;
    let found: Option<(i64,)> = row!(tx, "SELECT serial FROM gauges WHERE lid = $1", lid.as_str())?;
    Ok(found.map_or(0, |(serial,)| serial))
}

impl Store {
    /// A number for each of these gauges that has readings. It rises whenever they change.
    pub async fn reading_serials(&self, lids: &[Lid]) -> Result<BTreeMap<Lid, i64>> {
        let (conn, mut found) = (&mut self.db.read().await?, BTreeMap::new());
        for lids in many::statements(lids) {
            let sql = format!(
                "SELECT lid, serial FROM gauges WHERE lid IN ({})",
                many::places(conn, "?", lids.len())
            );
            let rows: Vec<(String, i64)> = on!(conn, |c| {
                let query = sqlx::query_as(AssertSqlSafe(sql));
                lids.iter().fold(query, |query, lid| query.bind(lid.as_str())).fetch_all(c).await?
            });
            for (lid, serial) in rows {
                found.insert(lid.parse()?, serial);
            }
        }
        Ok(found)
    }
}
