//! Making and changing drafts.

use std::{
    collections::BTreeMap,
    sync::{Arc, OnceLock},
};

use freshet_codes::{Finding, Lid, OfficeId};
use freshet_compose::{
    Draft, DraftContext, DraftRequest, OfficeFile, PointData, RadioSources, ReadingSpan,
    TemplateLibrary,
};
use freshet_issuing::{
    Amended, AmendmentRequest, ProductChanges, amend_request, apply_edit, check_open,
    draft_audit_entry, record_work, refresh_request,
};
use freshet_plugin_sdk::Plugin as _;
use freshet_records::{AuditEntry, StoredDraft, StoredOffice, Stream};
use freshet_river::{Office, Screened};
use freshet_store::{Page, Store};
use tokio::runtime::Handle;

use crate::{Engine, Result, radio, readings, run_blocking};

/// A draft, with the findings that issuing it now would give.
pub struct CheckedDraft {
    /// The draft.
    pub stored: StoredDraft,
    /// Every finding; none if the draft is no longer open.
    pub findings: Vec<Finding>,
}

/// A draft that a user is about to change.
pub struct DraftUpdate<'a> {
    /// The draft's office.
    pub office: &'a Arc<StoredOffice>,
    /// The draft as it is stored.
    pub stored: StoredDraft,
    /// The revision that the user last saw, if they say.
    pub seen_revision: Option<u32>,
    /// The user's name.
    pub user: &'a str,
}

/// Drafts a product from the present data, and stores the draft.
pub async fn create(
    engine: &Arc<Engine>,
    office: &Arc<StoredOffice>,
    request: DraftRequest,
    user: &str,
) -> Result<CheckedDraft> {
    let draft = compose(engine, office, request, None, &[]).await?;
    let stored = insert(&engine.store, StoredDraft::unsaved(office.office.id, user, draft)).await?;
    check(engine, &office.office, stored).await
}

/// Drafts a product without storing it, with `trial_files` in place of the office's own.
pub async fn try_out(
    engine: &Arc<Engine>,
    office: &Arc<StoredOffice>,
    request: DraftRequest,
    trial_files: &[freshet_imports::File],
    user: &str,
) -> Result<CheckedDraft> {
    let trial_files = freshet_imports::templates::read_trial_files(trial_files)?;
    let draft = compose(engine, office, request, None, &trial_files).await?;
    check(engine, &office.office, StoredDraft::unsaved(office.office.id, user, draft)).await
}

/// Runs the checks of issuing on a draft.
pub async fn check(engine: &Engine, office: &Office, stored: StoredDraft) -> Result<CheckedDraft> {
    let findings = match stored.open {
        true => engine.issuer_for(office).preview(&stored).await?.1,
        false => Vec::new(),
    };
    Ok(CheckedDraft { stored, findings })
}

/// An office's open drafts, the most recently changed first. The page key is that time and the id.
pub async fn list_open(
    store: &Store,
    office: OfficeId,
    page: Page<(i64, String)>,
) -> Result<Vec<StoredDraft>> {
    Ok(store.open_drafts(office, page).await?)
}

/// Takes a draft's wording from an edited copy of its text.
pub async fn edit_wording(
    engine: &Engine,
    DraftUpdate { office, stored, seen_revision, user }: DraftUpdate<'_>,
    text: &str,
) -> Result<CheckedDraft> {
    check_open(&stored, seen_revision)?;
    let stored = save_wording(&engine.store, stored, text, user, "the edit was not saved").await?;
    check(engine, &office.office, stored).await
}

/// Changes a draft's codes, purge time or calls to action, and drafts its wording again to match.
pub async fn amend(
    engine: &Arc<Engine>,
    DraftUpdate { office, mut stored, seen_revision, user }: DraftUpdate<'_>,
    amendments: Vec<AmendmentRequest>,
    product: ProductChanges,
) -> Result<CheckedDraft> {
    check_open(&stored, seen_revision)?;
    let now = engine.store.now();
    let ledger = engine.store.ledger(stored.office, stored.draft.mode, now).await?;
    let Amended { request, keeping_paragraphs, description } =
        amend_request(&stored.draft, amendments, product, &ledger, now)?;
    stored.draft = compose(engine, office, request, Some(stored.draft), &[]).await?;
    keeping_paragraphs.into_iter().for_each(|lid| stored.draft.keep_paragraphs(lid));
    let stored = save_change(&engine.store, stored, user, "amend", description).await?;
    check(engine, &office.office, stored).await
}

/// Drafts again from the present data, for `lids` if any are given, and keeps the edited wording.
pub async fn refresh(
    engine: &Arc<Engine>,
    DraftUpdate { office, mut stored, seen_revision, user }: DraftUpdate<'_>,
    lids: Vec<Lid>,
) -> Result<CheckedDraft> {
    check_open(&stored, seen_revision)?;
    let request = refresh_request(&stored.draft, lids);
    stored.draft = compose(engine, office, request, Some(stored.draft), &[]).await?;
    let stored = save_change(&engine.store, stored, user, "refresh", String::new()).await?;
    check(engine, &office.office, stored).await
}

/// Closes a draft without issuing it. Its wording can still be read.
pub async fn discard(
    store: &Store,
    DraftUpdate { stored, seen_revision, user, .. }: DraftUpdate<'_>,
) -> Result<()> {
    check_open(&stored, seen_revision)?;
    let discarded = StoredDraft { open: false, ..stored };
    save_change(store, discarded, user, "discard", String::new()).await.map(drop)
}

/// Gives a new draft its id, and stores it with an audit entry.
pub async fn insert(store: &Store, mut stored: StoredDraft) -> Result<StoredDraft> {
    let mut tx = store.lock(&[stored.office]).await?;
    tx.insert_draft(&mut stored).await?;
    tx.insert_audit_entry(stored.office, &draft_audit_entry(&stored)).await?;
    tx.commit().await?;
    Ok(stored)
}

/// Stores a changed draft as its next revision, unless someone else has changed it since it was read.
/// `action` and `detail` go in the audit trail.
pub async fn save_change(
    store: &Store,
    mut stored: StoredDraft,
    user: &str,
    action: &str,
    detail: String,
) -> Result<StoredDraft> {
    let mut tx = store.lock(&[stored.office]).await?;
    let before = tx.draft(&stored.id).await?;
    check_open(&before, Some(stored.revision))?;
    record_work(&mut stored, &before, user);
    (stored.revision, stored.changed) = (stored.revision.saturating_add(1), store.now());
    tx.update_draft(&stored).await?;
    let entry = AuditEntry::new(stored.changed, user, action, &stored.id, detail);
    tx.insert_audit_entry(stored.office, &entry).await?;
    tx.commit().await?;
    Ok(stored)
}

/// Stores edited wording, if it differs. `outcome` says what a conflict in the edit prevents.
pub(crate) async fn save_wording(
    store: &Store,
    mut stored: StoredDraft,
    text: &str,
    user: &str,
    outcome: &'static str,
) -> Result<StoredDraft> {
    if !apply_edit(&mut stored, text, user, outcome)? {
        return Ok(stored);
    }
    save_change(store, stored, user, "edit", String::new()).await
}

/// Loads the rivers and events that a request needs and drafts it, keeping the edits of an
/// `earlier` draft.
async fn compose(
    engine: &Arc<Engine>,
    office: &Arc<StoredOffice>,
    request: DraftRequest,
    earlier: Option<Draft>,
    trial_files: &[OfficeFile],
) -> Result<Draft> {
    let (store, plugins, id) = (engine.store.clone(), engine.plugins.plugins(), office.office.id);
    let files = office.files.iter().chain(OfficeFile::choose(id, trial_files));
    let library = TemplateLibrary::new(files, &plugins.describe().stock_files);
    let mode = request.stream(&library)?;
    engine.modes.check_allowed(mode)?;
    engine.sync_before_first_use(&office.office).await;
    let issued_by = engine.issuer_for(&office.office).authority(id).await?.issued_by;

    let now = store.now();
    let points = request.rivers_needed(&office.office, &library);
    let rivers = load_rivers(&store, &office.office, &points, now).await?;
    // One snapshot, so that a radio message's events and their products agree.
    let (mut conn, stream) = (store.snapshot().await?, Stream { office: id, mode });
    let ledger = conn.ledger(stream, now).await?;
    let radio = match request.may_repeat_products(&library) {
        true => radio::load_sources(&mut conn, stream, &request.lids, now).await?,
        false => RadioSources::default(),
    };
    drop(conn);

    let (office, runtime) = (office.clone(), Handle::current());
    run_blocking(move || {
        // A failure of the store is kept, so that it is not blamed on the plugin that asked.
        let store_error = OnceLock::new();
        let keep = |error: crate::Error| {
            freshet_compose::Error::Readings(store_error.get_or_init(|| error).to_string())
        };
        let count_issued = |awips_id: &str| {
            let count = runtime.block_on(store.issued_this_year(id, mode, awips_id, now));
            count.map_err(|error| keep(error.into()))
        };
        let context = DraftContext {
            office: &office.office,
            rivers: &rivers,
            ledger: &ledger,
            radio: &radio,
            library: &library,
            count_issued: &count_issued,
            now,
        };
        let readings = |spans: &[ReadingSpan]| {
            runtime.block_on(readings::in_spans(&store, context.office, spans, now)).map_err(keep)
        };
        let drafted = match earlier {
            Some(earlier) => earlier.redraft(context, &request, &*plugins, &readings),
            None => Draft::new(context, &request, &*plugins, &readings),
        };
        store_error.into_inner().map_or_else(|| Ok(drafted?.issued_by(issued_by)), Err)
    })
    .await
}

/// The data that drafting needs of some of an office's points, as they were known at `now`.
pub async fn load_rivers(
    store: &Store,
    office: &Office,
    points: &[&freshet_river::Point],
    now: freshet_codes::Time,
) -> Result<BTreeMap<Lid, PointData>> {
    let conn = &mut store.snapshot().await?;
    let lids = Vec::from_iter(points.iter().map(|point| point.lid));
    let serials = conn.reading_serials(&lids).await?;
    let screened = readings::screened_in(conn, office, points, now).await?;
    let river = |(lid, Screened { evidence, mut snapshot, .. }): (Lid, Screened)| {
        snapshot.serial = Some(serials.get(&lid).copied().unwrap_or(0));
        (lid, PointData { evidence, snapshot })
    };
    Ok(lids.into_iter().zip(screened).map(river).collect())
}
