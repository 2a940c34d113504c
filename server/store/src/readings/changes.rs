//! A counter for each gauge, by which any process can tell that its readings changed.

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::Lid;
use sqlx::AssertSqlSafe;

use super::ROWS_AT_ONCE;
use crate::{
    Result, Store,
    db::{Conn, on},
};

/// `$1,$2` and so on, each within `before` and `after`.
fn places(count: usize, before: &str, after: &str) -> String {
    (1..=count).map(|place| format!("{before}${place}{after}")).collect::<Vec<_>>().join(",")
}

/// Runs a statement that takes these lids and gives lids with their counters.
async fn serials(conn: &mut Conn, sql: String, lids: &[Lid]) -> Result<Vec<(Lid, i64)>> {
    let rows: Vec<(String, i64)> = on!(conn, |c| {
        let query = sqlx::query_as(AssertSqlSafe(sql));
        lids.iter().fold(query, |query, lid| query.bind(lid.as_str())).fetch_all(c).await?
    });
    rows.into_iter().map(|(lid, serial)| Ok((lid.parse()?, serial))).collect()
}

async fn raise(tx: &mut Conn, lids: &[Lid]) -> Result<Vec<(Lid, i64)>> {
    let sql = format!(
        "INSERT INTO gauges VALUES {}
         ON CONFLICT (lid) DO UPDATE SET serial = gauges.serial + 1 RETURNING lid, serial",
        places(lids.len(), "(", ", 1)")
    );
    serials(tx, sql, lids).await
}

/// Raises some gauges' counters. Done last and in order, so that two ingests cannot deadlock.
pub(super) async fn note(tx: &mut Conn, lids: BTreeSet<Lid>) -> Result<()> {
    for lids in Vec::from_iter(lids).chunks(ROWS_AT_ONCE) {
        raise(tx, lids).await?;
    }
    Ok(())
}

/// Raises one gauge's counter, and gives it.
pub(super) async fn note_one(tx: &mut Conn, lid: Lid) -> Result<i64> {
    Ok(raise(tx, &[lid]).await?.first().map_or(0, |(_, serial)| *serial))
}

impl Store {
    /// A number for each of these gauges that has readings. It rises whenever they change.
    pub async fn reading_serials(&self, lids: &[Lid]) -> Result<BTreeMap<Lid, i64>> {
        let (conn, mut found) = (&mut self.db.read().await?, BTreeMap::new());
        for lids in lids.chunks(500) {
            let sql = format!(
                "SELECT lid, serial FROM gauges WHERE lid IN ({})",
                places(lids.len(), "", "")
            );
            found.extend(serials(conn, sql, lids).await?);
        }
        Ok(found)
    }
}
