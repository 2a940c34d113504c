//! Stored drafts. None is ever deleted, so a forecaster's words can always be read again.

use chrono::TimeDelta;
use freshet_codes::{Finding, OfficeId, Time};
use freshet_compose::{Draft, rules};
use freshet_events::spoken;

use crate::{
    AuditEntry, Error, Page, Result, Store,
    db::{self, Conn, later, row, rows},
    random_id,
};

/// A draft untouched for longer than this no longer counts as being worked on.
const BEING_WORKED_ON: TimeDelta = TimeDelta::hours(1);

/// A draft and its standing.
#[derive(Debug, Clone, PartialEq)]
pub struct StoredDraft {
    /// Empty until it is stored.
    pub id: String,
    /// The office that it is for.
    pub office: OfficeId,
    /// From 1, and one more with each change.
    pub revision: u32,
    /// Who first drafted it.
    pub author: String,
    /// When it was made or last changed.
    pub changed: Time,
    /// Neither issued nor discarded.
    pub open: bool,
    /// The product that it became.
    pub product: Option<String>,
    /// Its codes and wording.
    pub draft: Draft,
}

/// A change to a draft, as the audit trail will tell it.
#[derive(Debug, Clone, Copy)]
pub struct DraftChange<'a> {
    /// Who made it.
    pub author: &'a str,
    /// A verb, such as `amend`.
    pub action: &'static str,
    /// What was changed; may be empty.
    pub detail: &'a str,
}

type Row = (String, String, i64, String, i64, bool, Option<String>, String);

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT id, office, revision, author, changed, is_open, product, data FROM drafts ",
            $rest
        )
    };
}

impl StoredDraft {
    /// A new draft, with no id yet.
    pub fn unsaved(office: OfficeId, author: &str, draft: Draft) -> Self {
        let (id, changed) = (String::new(), draft.drafted);
        Self {
            id,
            office,
            revision: 1,
            author: author.into(),
            changed,
            open: true,
            product: None,
            draft,
        }
    }

    fn from_row((id, office, revision, author, changed, open, product, data): Row) -> Result<Self> {
        Ok(Self {
            id,
            office: office.parse()?,
            revision: db::narrow(revision)?,
            author,
            changed: db::time(changed)?,
            open,
            product,
            draft: serde_json::from_str(&data)?,
        })
    }

    pub(crate) async fn read(conn: &mut Conn, id: &str) -> Result<Self> {
        let found: Option<Row> = row!(conn, select!("WHERE id = $1"), id)?;
        Self::from_row(found.ok_or_else(|| Error::not_found("draft", id))?)
    }

    /// Fails unless it can still be changed or issued by someone who last saw `revision`.
    pub fn expect_open(&self, revision: u32) -> Result<()> {
        let id = &self.id;
        match &self.product {
            Some(product) => Err(Error::NotAllowed(format!(
                "draft {id} has been issued as {product}; correct that product, or make a new draft"
            ))),
            None if !self.open => {
                Err(Error::NotAllowed(format!("draft {id} was discarded; make a new one")))
            }
            None if revision != self.revision => Err(Error::Changed(format!(
                "someone has changed draft {id} meanwhile; look at it again"
            ))),
            None => Ok(()),
        }
    }

    /// Its points and the kind of product, which is what two drafts can compete for.
    fn claims(&self) -> impl Iterator<Item = (&str, &str)> {
        let draft = &self.draft;
        let kind =
            draft.order.significance.map_or(draft.heading.category.as_str(), |kind| kind.code());
        draft.points.iter().map(move |point| (point.lid.as_str(), kind))
    }

    async fn claim_points(&self, tx: &mut Conn) -> Result<()> {
        for (lid, kind) in self.claims() {
            let (office, mode) = (self.office.as_str(), self.draft.mode.name());
            later!(
                tx,
                "INSERT INTO draft_points VALUES ($1, $2, $3, $4, $5)",
                office,
                mode,
                lid,
                kind,
                &self.id
            );
        }
        Ok(())
    }

    async fn release_points(&self, tx: &mut Conn) -> Result<()> {
        later!(tx, "DELETE FROM draft_points WHERE draft = $1", &self.id);
        Ok(())
    }

    /// Marks it as issued. Its rivals have thereby gone stale, and compete no longer.
    pub(crate) async fn close_as(&self, tx: &mut Conn, product: &str) -> Result<()> {
        later!(
            tx,
            "UPDATE drafts SET is_open = FALSE, product = $2 WHERE id = $1",
            &self.id,
            product
        );
        later!(
            tx,
            "DELETE FROM draft_points
             WHERE (office, mode, lid, kind) IN (SELECT office, mode, lid, kind FROM draft_points WHERE draft = $1)",
            &self.id,
        );
        Ok(())
    }

    /// A warning for each of its points that another recent draft also has.
    pub(crate) async fn rivals(&self, conn: &mut Conn, now: Time) -> Result<Vec<Finding>> {
        let rivals: Vec<(String, String, String, i64)> = rows!(
            conn,
            "SELECT theirs.lid, drafts.id, drafts.author, drafts.changed FROM draft_points AS own
             JOIN draft_points AS theirs USING (office, mode, lid, kind)
             JOIN drafts ON drafts.id = theirs.draft
             WHERE own.draft = $1 AND theirs.draft <> $1 AND drafts.changed >= $2
             ORDER BY theirs.lid, drafts.changed DESC",
            &self.id,
            (now - BEING_WORKED_ON).timestamp(),
        )?;
        let newest_for_each = rivals.chunk_by(|a, b| a.0 == b.0).map(|same_point| &same_point[0]);
        let warning = |(lid, id, author, changed): &(String, String, String, i64)| {
            let message = format!(
                "{author} is also drafting this point, in draft {id} of {}; once one is issued the other goes stale",
                spoken(db::time(*changed)?)
            );
            Ok(rules::OTHER_DRAFT.finding(message).for_point(lid.parse()?))
        };
        newest_for_each.map(warning).collect()
    }
}

impl Store {
    /// Gives an [`unsaved`](StoredDraft::unsaved) draft its id, and stores it.
    pub async fn create_draft(&self, unsaved: StoredDraft) -> Result<StoredDraft> {
        let stored = StoredDraft { id: random_id(10), ..unsaved };
        let (office, author) = (stored.office, &stored.author);
        let data = serde_json::to_string(&stored.draft)?;
        let lids: Vec<&str> = stored.claims().map(|(lid, _)| lid).collect();
        let detail = format!(
            "{} {} for {}",
            stored.draft.mode,
            stored.draft.heading.category,
            lids.join(", ")
        );

        let mut tx = self.db.lock(&[office]).await?;
        later!(
            &mut tx,
            "INSERT INTO drafts VALUES ($1, $2, 1, $3, $4, TRUE, NULL, $5)",
            &stored.id,
            office.as_str(),
            author,
            stored.changed.timestamp(),
            data,
        );
        stored.claim_points(&mut tx).await?;
        AuditEntry::new(stored.changed, author, "draft", &stored.id, detail)
            .write(&mut tx, office)
            .await?;
        tx.commit().await?;
        Ok(stored)
    }

    /// A draft of any office, open or not.
    pub async fn draft(&self, id: &str) -> Result<StoredDraft> {
        StoredDraft::read(&mut self.db.read().await?, id).await
    }

    /// Stores a changed draft, or a discarded one, unless someone else has changed it since it was read.
    pub async fn update_draft(
        &self,
        mut stored: StoredDraft,
        change: DraftChange<'_>,
    ) -> Result<StoredDraft> {
        let mut tx = self.db.lock(&[stored.office]).await?;
        StoredDraft::read(&mut tx, &stored.id).await?.expect_open(stored.revision)?;
        (stored.revision, stored.changed) = (stored.revision.saturating_add(1), self.now());
        later!(
            &mut tx,
            "UPDATE drafts SET revision = $2, changed = $3, is_open = $4, data = $5 WHERE id = $1",
            &stored.id,
            i64::from(stored.revision),
            stored.changed.timestamp(),
            stored.open,
            serde_json::to_string(&stored.draft)?,
        );
        stored.release_points(&mut tx).await?;
        if stored.open {
            stored.claim_points(&mut tx).await?;
        }
        AuditEntry::new(
            stored.changed,
            change.author,
            change.action,
            &stored.id,
            change.detail.into(),
        )
        .write(&mut tx, stored.office)
        .await?;
        tx.commit().await?;
        Ok(stored)
    }

    /// An office's open drafts, the most recently changed first. The key is that time and the id.
    pub async fn open_drafts(
        &self,
        office: OfficeId,
        page: Page<(i64, String)>,
    ) -> Result<Vec<StoredDraft>> {
        let (changed, id) = page.after.unwrap_or((i64::MAX, String::new()));
        let found: Vec<Row> = rows!(
            &mut self.db.read().await?,
            select!(
                "WHERE office = $1 AND is_open AND (changed, id) < ($2, $3) ORDER BY changed DESC, id DESC LIMIT $4"
            ),
            office.as_str(),
            changed,
            id,
            i64::from(page.size),
        )?;
        found.into_iter().map(StoredDraft::from_row).collect()
    }
}
