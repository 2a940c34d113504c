//! Finding what is stored under the keys of incoming readings.

use freshet_codes::OfficeId;
use freshet_river::Reading;
use sqlx::{AssertSqlSafe, FromRow};

use super::{multi_row, office::office_column};
use crate::{Result, Store, db::with_driver};

#[derive(FromRow)]
struct FoundRow {
    position: i64,
    value: Option<f64>,
}

impl Store {
    /// For each reading, the value that an office sees for the same series and time, if any.
    pub async fn stored_values(
        &self,
        office: Option<OfficeId>,
        readings: &[Reading],
    ) -> Result<Vec<Option<f64>>> {
        let (mut conn, mut values) = (self.read().await?, vec![None; readings.len()]);
        let numbered = Vec::from_iter((0_i64..).zip(readings));
        for rows in multi_row::chunks(&numbered) {
            // CROSS JOIN makes SQLite look each key up, where it might otherwise scan the readings.
            let sql = format!(
                "SELECT sought.column1 AS position, value FROM (VALUES {}) AS sought CROSS JOIN readings
                 WHERE lid = sought.column2 AND element = sought.column3 AND issued = sought.column11
                 AND time = sought.column4 AND type_source = sought.column5 AND duration = sought.column6
                 AND extremum = sought.column7 AND probability = sought.column8 AND sensor = sought.column9
                 AND office IN ('', sought.column10) ORDER BY office",
                multi_row::placeholders(&conn, "(?,?,?,?,?,?,?,?,?,?,?)", rows.len())
            );
            let found: Vec<FoundRow> = with_driver!(conn, |c| {
                let mut query = sqlx::query_as(AssertSqlSafe(sql));
                for (position, Reading { lid, parameter, sensor, time, issued, .. }) in rows {
                    query = query
                        .bind(position)
                        .bind(lid.as_str())
                        .bind(parameter.element.as_str())
                        .bind(time.timestamp())
                        .bind(parameter.type_source.as_str())
                        .bind(i64::from(parameter.duration))
                        .bind(parameter.extremum.to_string())
                        .bind(parameter.probability.to_string())
                        .bind(sensor.as_ref().map_or("", |sensor| sensor.as_str()))
                        .bind(office_column(&office))
                        .bind(issued.map_or(0, |issued| issued.timestamp()));
                }
                query.fetch_all(c).await?
            });
            for FoundRow { position, value } in found {
                if let Some(slot) = usize::try_from(position).ok().and_then(|it| values.get_mut(it))
                {
                    *slot = value;
                }
            }
        }
        Ok(values)
    }
}
