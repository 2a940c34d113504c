//! The audit trail.

use freshet_codes::OfficeId;
use freshet_records::AuditEntry;
use sqlx::FromRow;

use crate::{
    Connection, Page, Result, Store,
    db::{self, execute_deferred, rows},
};

#[derive(FromRow)]
struct AuditRow {
    number: i64,
    time: i64,
    author: String,
    action: String,
    subject: String,
    detail: String,
    override_reason: String,
    overridden: String,
}

impl AuditRow {
    fn parse(self) -> Result<(i64, AuditEntry)> {
        let entry = AuditEntry {
            time: db::time(self.time)?,
            author: self.author,
            action: self.action,
            subject: self.subject,
            detail: self.detail,
            overridden: serde_json::from_str(&self.overridden)?,
            override_reason: self.override_reason,
        };
        Ok((self.number, entry))
    }
}

impl Connection {
    /// Adds an entry to an office's audit trail.
    pub async fn insert_audit_entry(&mut self, office: OfficeId, entry: &AuditEntry) -> Result<()> {
        execute_deferred!(
            self,
            "INSERT INTO audit (office, time, author, action, subject, detail, override_reason, overridden)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
            office.as_str(),
            entry.time.timestamp(),
            &entry.author,
            &entry.action,
            &entry.subject,
            &entry.detail,
            &entry.override_reason,
            serde_json::to_string(&entry.overridden)?,
        );
        Ok(())
    }
}

impl Store {
    /// An office's audit entries with their page keys, newest first. An empty `subject` matches all.
    pub async fn audit(
        &self,
        office: OfficeId,
        subject: &str,
        page: Page<i64>,
    ) -> Result<Vec<(i64, AuditEntry)>> {
        let found: Vec<AuditRow> = rows!(
            self.read().await?,
            "SELECT number, time, author, action, subject, detail, override_reason, overridden FROM audit
             WHERE office = $1 AND number < $2 AND ($3 = '' OR subject = $3) ORDER BY number DESC LIMIT $4",
            office.as_str(),
            page.after.unwrap_or(i64::MAX),
            subject,
            i64::from(page.size),
        )?;
        found.into_iter().map(AuditRow::parse).collect()
    }
}
