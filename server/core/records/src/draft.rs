//! Drafts.

use freshet_codes::{Lid, OfficeId, Time};
use freshet_compose::Draft;

use crate::Stream;

/// A draft with its id, revision and state.
#[derive(Debug, Clone, PartialEq)]
pub struct StoredDraft {
    /// The draft's id; empty until the draft is stored.
    pub id: String,
    /// The office that the product is for.
    pub office: OfficeId,
    /// Starts at 1, and rises with each change.
    pub revision: u32,
    /// The user who first drafted it.
    pub author: String,
    /// When the draft was made or last changed.
    pub changed: Time,
    /// True until the draft is issued or discarded.
    pub open: bool,
    /// The id of the product that the draft was issued as.
    pub product: Option<String>,
    /// The codes and wording.
    pub draft: Draft,
}

/// Another open draft of the same kind of product for one of a draft's points.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RivalDraft {
    /// The point that both drafts have.
    pub lid: Lid,
    /// The other draft's id.
    pub id: String,
    /// The user who made the other draft.
    pub author: String,
    /// When the other draft was last changed.
    pub changed: Time,
}

impl StoredDraft {
    /// A new draft, with no id yet.
    pub fn unsaved(office: OfficeId, author: &str, draft: Draft) -> Self {
        Self {
            id: String::new(),
            office,
            revision: 1,
            author: author.into(),
            changed: draft.drafted,
            open: true,
            product: None,
            draft,
        }
    }

    /// The events and numbers that the draft uses.
    pub fn stream(&self) -> Stream {
        Stream { office: self.office, mode: self.draft.mode }
    }

    /// The draft's points, in product order.
    pub fn lids(&self) -> impl Iterator<Item = Lid> {
        self.draft.points.iter().map(|point| point.lid)
    }

    /// The VTEC significance, or without VTEC the product category. Two drafts of one kind for one
    /// point are rivals.
    pub fn kind(&self) -> &str {
        let draft = &self.draft;
        draft.request.significance.map_or(draft.heading.category.as_str(), |kind| kind.code())
    }
}
