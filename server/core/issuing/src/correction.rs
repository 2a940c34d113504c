//! Whether a correction may go out now.

use freshet_codes::{Finding, Time};
use freshet_compose::{Correction, Product, rules};
use freshet_events::Ledger;
use freshet_records::{Origin, StoredProduct};
use freshet_replication::Authority;

use crate::{
    Decision, Issuance, IssueOptions, Rivers,
    clock::{ClockEvidence, add_clock_finding},
};

/// The state that a correction is checked against, all loaded in one transaction.
#[derive(Debug, Clone)]
pub struct CorrectionState {
    /// The transaction's one reading of the clock.
    pub now: Time,
    /// What can be held against that reading.
    pub clock: ClockEvidence,
    /// Who would be issuing the correction.
    pub authority: Authority,
    /// The office's latest events.
    pub ledger: Ledger,
    /// The office, and the rivers at the product's points.
    pub rivers: Rivers,
    /// The product first issued and its corrections, in order of their BBB codes.
    pub versions: Vec<StoredProduct>,
    /// The id of a product that has replaced the latest version; see
    /// [`is_replaced_by_next_of_its_kind`].
    pub replaced_by: Option<String>,
}

/// Whether any later product with the same AWIPS id replaces this one. A product with VTEC is
/// instead replaced when its events move on.
pub fn is_replaced_by_next_of_its_kind(product: &Product) -> bool {
    product.segments.iter().all(|segment| segment.vtec.is_none())
}

/// Corrects the latest version of the `named` product to read as `text`. No event changes.
///
/// Asking again for the latest wording gives the same product. Any earlier wording is a new correction.
pub fn decide_correction(
    named: &StoredProduct,
    text: &str,
    preview: bool,
    state: &CorrectionState,
    options: IssueOptions<'_>,
) -> Decision {
    let CorrectionState { now, clock, authority, ledger, rivers, versions, replaced_by } = state;
    let latest = versions.last().unwrap_or(named);
    let earlier: Vec<&Product> = versions.iter().map(|version| &version.product).collect();
    if latest.product.is_repeated_by(&earlier, &named.product, text) {
        return Decision::Repeat(latest.id.clone());
    }
    if let Some(conflict) = uncorrectable(latest, replaced_by.as_deref()) {
        return Decision::Withhold(None, vec![conflict]);
    }

    let Correction { product, mut findings } =
        latest.product.correct(&earlier, text, authority.issued_by.clone(), ledger, *now);
    findings.extend(authority.findings.iter().cloned());
    add_clock_finding(&mut findings, clock, *now);
    let codes = product.iter().flat_map(|it| &it.segments).filter_map(|it| it.vtec.as_ref());
    findings.extend(codes.filter_map(|codes| {
        let (id, _) = codes.event?;
        rivers.situation(codes.h_vtec.lid, id.significance, ledger, *now)?.repeat_finding()
    }));
    let product = product.map(|product| StoredProduct {
        corrects: Some(named.original_id().into()),
        ..StoredProduct::unsaved(named.office, Origin::Issued, options.author, product)
    });
    match product {
        Some(product) if !preview && !options.is_blocked_by(&findings) => {
            let source = format!("correcting {}", latest.id);
            Decision::Issue(Box::new(Issuance {
                issuer: authority.issuer,
                ..Issuance::new(product, findings, options, *now, "correct", &source)
            }))
        }
        withheld => Decision::Withhold(withheld.map(Box::new), findings),
    }
}

/// The conflict for a product that was never sent, or that a later one has replaced.
fn uncorrectable(product: &StoredProduct, replaced_by: Option<&str>) -> Option<Finding> {
    if product.origin == Origin::Work {
        let message = "this is a work product, which was never sent; edit its draft instead";
        return Some(rules::NOT_CORRECTABLE.finding(message));
    }
    replaced_by.map(|id| {
        rules::SUPERSEDED.finding(format!("{id} has replaced this product; correct that one"))
    })
}
