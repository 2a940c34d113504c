//! Counts the products that an office has sent, for their issuance numbers.

use chrono::{Datelike, NaiveTime};
use freshet_codes::{OfficeId, Time};
use freshet_events::Mode;

use crate::{Result, Store, db::scalar};

impl Store {
    /// How many products of an AWIPS id an office has sent in the UTC year of `now`, leaving out
    /// corrections.
    pub async fn issued_this_year(
        &self,
        office: OfficeId,
        mode: Mode,
        awips_id: &str,
        now: Time,
    ) -> Result<u32> {
        let new_year = now.date_naive().with_ordinal(1).unwrap_or_default();
        let count: Option<i64> = scalar!(
            self.read().await?,
            "SELECT COUNT(*) FROM products
             WHERE office = $1 AND issued BETWEEN $2 AND $3 AND mode = $4 AND awips_id = $5
               AND origin <> 'work' AND corrects IS NULL AND NOT replaced",
            office.as_str(),
            new_year.and_time(NaiveTime::MIN).and_utc().timestamp(),
            now.timestamp(),
            mode.name(),
            awips_id,
        )?;
        Ok(u32::try_from(count.unwrap_or(0)).unwrap_or(u32::MAX))
    }
}
