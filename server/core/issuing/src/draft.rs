//! Who may still change a stored draft, and whether one may go out unread.

use freshet_codes::{Finding, Level};
use freshet_compose::rules::{EDIT_TOO_LATE, NEEDLESS_TONES, UNSEEN_CHANGE};
use freshet_records::{AuditEntry, StoredDraft};

use crate::Error;

/// Fails unless the draft is open and still at the revision that the caller saw, if they name one.
pub fn check_open(stored: &StoredDraft, seen_revision: Option<u32>) -> Result<(), Error> {
    let id = &stored.id;
    match &stored.product {
        Some(product) => Err(Error::NotAllowed(format!(
            "draft {id} has been issued as {product}; correct that product, or make a new draft"
        ))),
        None if !stored.open => {
            Err(Error::NotAllowed(format!("draft {id} was discarded; make a new one")))
        }
        None if seen_revision.is_some_and(|seen| seen != stored.revision) => Err(Error::Changed(
            format!("someone has changed draft {id} meanwhile; look at it again"),
        )),
        None => Ok(()),
    }
}

/// Whether a finding stops a product that nobody reads before it is sent. Tones that a forecaster
/// would be warned of stop it too, since a schedule would sound them at every run.
pub fn stops_unread_product(finding: &Finding) -> bool {
    finding.level > Level::Warning || finding.code == NEEDLESS_TONES.code
}

/// Records that `user` has changed a draft, which was as `before`. If its codes differ, everyone else
/// who has worked on it must see it again before they issue it.
pub fn record_work(stored: &mut StoredDraft, before: &StoredDraft, user: &str) {
    let has_new_codes = !stored.draft.has_codes_of(&before.draft);
    let changed_by = &mut stored.draft.codes_changed_by;
    changed_by.entry(stored.author.clone()).or_default();
    if has_new_codes {
        changed_by.values_mut().for_each(|other| *other = Some(user.into()));
    }
    changed_by.insert(user.into(), None);
}

/// The error for a user who has worked on a draft whose codes someone else has changed since.
pub(crate) fn unseen_change(stored: &StoredDraft, user: &str) -> Option<Finding> {
    let other = stored.draft.codes_changed_by.get(user)?.as_ref()?;
    Some(UNSEEN_CHANGE.finding(format!(
        "{other} has changed the codes since you last worked on this draft; read it, and then issue revision {}",
        stored.revision
    )))
}

/// Takes a draft's wording from `text`, and says whether that changed it. If the edit touches a
/// coded line, the error gives `outcome` as what did not happen.
pub fn apply_edit(
    stored: &mut StoredDraft,
    text: &str,
    author: &str,
    outcome: &'static str,
) -> Result<bool, Error> {
    let before = stored.draft.text();
    stored.draft.edit(text, author).map_err(|findings| Error::Blocked { outcome, findings })?;
    Ok(stored.draft.text() != before)
}

/// Whether editing the draft to read as `text` would change nothing.
pub fn has_wording(stored: &StoredDraft, text: &str) -> bool {
    let mut edited = stored.draft.clone();
    edited.edit(text, "").is_ok() && edited == stored.draft
}

/// The warning for a request to issue with `text`, if the draft had gone out with other wording.
pub fn edit_too_late(issued: &StoredDraft, text: &str) -> Option<Finding> {
    let message = "it had been issued already, without your edit; send that as a correction";
    (!has_wording(issued, text)).then(|| EDIT_TOO_LATE.finding(message))
}

/// The audit entry for a draft that has just been made.
pub fn draft_audit_entry(stored: &StoredDraft) -> AuditEntry {
    let StoredDraft { id, author, changed, draft, .. } = stored;
    let lids: Vec<String> = stored.lids().map(|lid| lid.to_string()).collect();
    let detail = format!("{} {} for {}", draft.mode, draft.heading.category, lids.join(", "));
    AuditEntry::new(*changed, author, "draft", id, detail)
}
