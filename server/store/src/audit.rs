//! The audit trail. An entry is written in the transaction of the thing that it records.

use freshet_codes::{Finding, OfficeId, Time};

use crate::{
    Page, Result, Store,
    db::{self, Conn, later, rows},
};

/// One thing that someone did.
#[derive(Debug, Clone, PartialEq)]
pub struct AuditEntry {
    /// On the store's clock.
    pub time: Time,
    /// Who did it.
    pub author: String,
    /// A verb, such as `issue`.
    pub action: String,
    /// The id of the product or draft, if any.
    pub subject: String,
    /// What came of it, for people to read.
    pub detail: String,
    /// The errors that a product went out with.
    pub overridden: Vec<Finding>,
    /// Why it had to.
    pub override_reason: String,
}

impl AuditEntry {
    pub(crate) fn new(
        time: Time,
        author: &str,
        action: &str,
        subject: &str,
        detail: String,
    ) -> Self {
        Self {
            time,
            author: author.into(),
            action: action.into(),
            subject: subject.into(),
            detail,
            overridden: Vec::new(),
            override_reason: String::new(),
        }
    }

    pub(crate) async fn write(&self, tx: &mut Conn, office: OfficeId) -> Result<()> {
        later!(
            tx,
            "INSERT INTO audit (office, time, author, action, subject, detail, override_reason, overridden)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
            office.as_str(),
            self.time.timestamp(),
            &self.author,
            &self.action,
            &self.subject,
            &self.detail,
            &self.override_reason,
            serde_json::to_string(&self.overridden)?,
        );
        Ok(())
    }
}

type Row = (i64, i64, String, String, String, String, String, String);

impl Store {
    /// An office's entries with their keys, newest first; all of them if `subject` is empty.
    pub async fn audit(
        &self,
        office: OfficeId,
        subject: &str,
        page: Page<i64>,
    ) -> Result<Vec<(i64, AuditEntry)>> {
        let rows: Vec<Row> = rows!(
            &mut self.db.read().await?,
            "SELECT number, time, author, action, subject, detail, override_reason, overridden FROM audit
             WHERE office = $1 AND number < $2 AND ($3 = '' OR subject = $3) ORDER BY number DESC LIMIT $4",
            office.as_str(),
            page.after.unwrap_or(i64::MAX),
            subject,
            i64::from(page.size),
        )?;
        let entry =
            |(number, time, author, action, subject, detail, override_reason, overridden): Row| {
                let (time, overridden) = (db::time(time)?, serde_json::from_str(&overridden)?);
                Ok((
                    number,
                    AuditEntry {
                        time,
                        author,
                        action,
                        subject,
                        detail,
                        overridden,
                        override_reason,
                    },
                ))
            };
        rows.into_iter().map(entry).collect()
    }
}
