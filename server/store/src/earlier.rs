//! What had been sent of an event before a product, for alerts that refer to their predecessors.

use freshet_codes::Time;

use crate::{
    Origin, Result, Store, StoredProduct,
    db::{self, rows},
};

/// A segment of an earlier product.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct EarlierSegment {
    /// That product's id.
    pub product: String,
    /// Its place among that product's segments, from 0.
    pub index: u32,
    /// When it went out.
    pub issued: Time,
    /// The segment's purge time.
    pub expires: Time,
}

impl Store {
    /// For each segment of a product, its event's earlier segments, oldest first.
    ///
    /// Imported history is left out, as nothing was sent for it. The answer never changes.
    pub async fn earlier_segments(
        &self,
        stored: &StoredProduct,
    ) -> Result<Vec<Vec<EarlierSegment>>> {
        let conn = &mut self.db.read().await?;
        let mut all = Vec::new();
        for segment in &stored.product.segments {
            let event = segment.vtec.as_ref().and_then(|vtec| vtec.event);
            let Some((id, _)) = event.filter(|_| stored.origin == Origin::Issued) else {
                all.push(Vec::new());
                continue;
            };
            let found: Vec<(String, i64, i64, i64)> = rows!(
                conn,
                "SELECT id, segment, steps.issued, expires FROM event_steps AS steps JOIN products USING (office, number)
                 WHERE (office, steps.mode, significance, year, etn) = ($1, $2, $3, $4, $5) AND number < $6 AND origin = 'issued'
                 ORDER BY steps.issued, number, segment",
                stored.office.as_str(),
                stored.product.mode.name(),
                id.significance.code(),
                i64::from(id.year),
                i64::from(id.etn.get()),
                stored.number,
            )?;
            let earlier = |(product, index, issued, expires)| {
                let (issued, expires) = (db::time(issued)?, db::time(expires)?);
                Ok(EarlierSegment { product, index: db::narrow(index)?, issued, expires })
            };
            all.push(found.into_iter().map(earlier).collect::<Result<_>>()?);
        }
        Ok(all)
    }
}
