//! Drafts. None is ever deleted, so a forecaster's words can always be read again.

use freshet_codes::{OfficeId, Time};
use freshet_records::{RivalDraft, StoredDraft};
use sqlx::FromRow;

use crate::{
    Connection, Error, Page, Result, Store,
    db::{self, execute_deferred, row, rows},
    ids::random_id,
};

#[derive(FromRow)]
struct DraftRow {
    id: String,
    office: String,
    revision: i64,
    author: String,
    changed: i64,
    is_open: bool,
    product: Option<String>,
    data: String,
}

macro_rules! select_drafts {
    ($rest:literal) => {
        concat!(
            "SELECT id, office, revision, author, changed, is_open, product, data FROM drafts ",
            $rest
        )
    };
}

impl DraftRow {
    fn parse(self) -> Result<StoredDraft> {
        Ok(StoredDraft {
            id: self.id,
            office: self.office.parse()?,
            revision: db::narrow(self.revision)?,
            author: self.author,
            changed: db::time(self.changed)?,
            open: self.is_open,
            product: self.product,
            draft: serde_json::from_str(&self.data)?,
        })
    }
}

#[derive(FromRow)]
struct RivalRow {
    lid: String,
    id: String,
    author: String,
    changed: i64,
}

impl Connection {
    /// The draft with this id, of any office, open or not.
    pub async fn draft(&mut self, id: &str) -> Result<StoredDraft> {
        let found: Option<DraftRow> = row!(self, select_drafts!("WHERE id = $1"), id)?;
        found.ok_or_else(|| Error::not_found("draft", id))?.parse()
    }

    /// The other drafts of the same kind for a draft's points that were changed at or after `since`,
    /// by point and then newest first.
    pub async fn rival_drafts(&mut self, draft: &str, since: Time) -> Result<Vec<RivalDraft>> {
        let found: Vec<RivalRow> = rows!(
            self,
            "SELECT theirs.lid, drafts.id, drafts.author, drafts.changed FROM draft_points AS own
             JOIN draft_points AS theirs USING (office, mode, lid, kind)
             JOIN drafts ON drafts.id = theirs.draft
             WHERE own.draft = $1 AND theirs.draft <> $1 AND drafts.changed >= $2
             ORDER BY theirs.lid, drafts.changed DESC",
            draft,
            since.timestamp(),
        )?;
        let parse = |RivalRow { lid, id, author, changed }| {
            Ok(RivalDraft { lid: lid.parse()?, id, author, changed: db::time(changed)? })
        };
        found.into_iter().map(parse).collect()
    }

    /// Gives a new draft its id, and stores it.
    pub async fn insert_draft(&mut self, stored: &mut StoredDraft) -> Result<()> {
        stored.id = random_id(10);
        execute_deferred!(
            self,
            "INSERT INTO drafts (id, office, revision, author, changed, is_open, data)
             VALUES ($1, $2, 1, $3, $4, TRUE, $5)",
            &stored.id,
            stored.office.as_str(),
            &stored.author,
            stored.changed.timestamp(),
            serde_json::to_string(&stored.draft)?,
        );
        self.insert_draft_points(stored).await
    }

    /// Stores a draft that has been changed or discarded.
    pub async fn update_draft(&mut self, stored: &StoredDraft) -> Result<()> {
        execute_deferred!(
            self,
            "UPDATE drafts SET revision = $2, changed = $3, is_open = $4, data = $5 WHERE id = $1",
            &stored.id,
            i64::from(stored.revision),
            stored.changed.timestamp(),
            stored.open,
            serde_json::to_string(&stored.draft)?,
        );
        execute_deferred!(self, "DELETE FROM draft_points WHERE draft = $1", &stored.id);
        if stored.open { self.insert_draft_points(stored).await } else { Ok(()) }
    }

    /// Marks a draft as issued. Its rivals are now stale, so they stop counting as rivals too.
    pub async fn close_draft(&mut self, draft: &str, product: &str) -> Result<()> {
        execute_deferred!(
            self,
            "UPDATE drafts SET is_open = FALSE, product = $2 WHERE id = $1",
            draft,
            product
        );
        execute_deferred!(
            self,
            "DELETE FROM draft_points
             WHERE (office, mode, lid, kind) IN (SELECT office, mode, lid, kind FROM draft_points WHERE draft = $1)",
            draft,
        );
        Ok(())
    }

    async fn insert_draft_points(&mut self, stored: &StoredDraft) -> Result<()> {
        for point in &stored.draft.points {
            execute_deferred!(
                self,
                "INSERT INTO draft_points (office, mode, lid, kind, draft) VALUES ($1, $2, $3, $4, $5)",
                stored.office.as_str(),
                stored.draft.mode.name(),
                point.lid.as_str(),
                stored.kind(),
                &stored.id
            );
        }
        Ok(())
    }
}

impl Store {
    /// The draft with this id, of any office, open or not.
    pub async fn draft(&self, id: &str) -> Result<StoredDraft> {
        self.read().await?.draft(id).await
    }

    /// An office's open drafts, the most recently changed first. The page key is that time and the id.
    pub async fn open_drafts(
        &self,
        office: OfficeId,
        page: Page<(i64, String)>,
    ) -> Result<Vec<StoredDraft>> {
        let (changed, id) = page.after.unwrap_or((i64::MAX, String::new()));
        let found: Vec<DraftRow> = rows!(
            self.read().await?,
            select_drafts!(
                "WHERE office = $1 AND is_open AND (changed, id) < ($2, $3) ORDER BY changed DESC, id DESC LIMIT $4"
            ),
            office.as_str(),
            changed,
            id,
            i64::from(page.size),
        )?;
        found.into_iter().map(DraftRow::parse).collect()
    }
}
