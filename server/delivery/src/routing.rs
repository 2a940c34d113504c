//! What a product is routed by.

use freshet_adapter_sdk::Class;
use freshet_codes::{Category, OfficeId};
use freshet_events::Mode;
use freshet_records::{StoredDraft, StoredProduct};

/// The facts that decide which targets a product goes to. All are known before it is issued.
#[derive(Clone, Copy)]
pub struct RouteKey {
    /// The office that the product is for.
    pub office: OfficeId,
    /// The product's category, such as `FLW`.
    pub category: Category,
    /// Operational, test or practice.
    pub mode: Mode,
    /// Whether the product is official text, a radio message or a work product.
    pub class: Class,
}

impl RouteKey {
    /// The key of the product that a draft becomes when it is issued.
    pub fn of_draft(StoredDraft { office, draft, .. }: &StoredDraft) -> Self {
        let (category, class) = (draft.heading.category, issued_class(draft.is_radio()));
        Self { office: *office, category, mode: draft.mode, class }
    }

    /// The key of the work product that a draft becomes when it is saved without being issued.
    pub fn of_work_product(draft: &StoredDraft) -> Self {
        Self { class: Class::Work, ..Self::of_draft(draft) }
    }

    /// The key for correcting or resending an issued product.
    pub fn of_product(StoredProduct { office, product, .. }: &StoredProduct) -> Self {
        let (category, class) = (product.heading.category, issued_class(product.is_radio()));
        Self { office: *office, category, mode: product.mode, class }
    }

    /// The key of an official text product that has no draft, such as flash flood guidance.
    pub fn of_text(office: OfficeId, category: Category, mode: Mode) -> Self {
        Self { office, category, mode, class: Class::Official }
    }
}

fn issued_class(is_radio: bool) -> Class {
    if is_radio { Class::Radio } else { Class::Official }
}
