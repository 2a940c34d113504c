//! Whether flash flood guidance products may go out now.

use chrono::TimeDelta;
use freshet_codes::{Heading, OfficeId, Time, product::printed_name};
use freshet_compose::Product;
use freshet_events::Mode;
use freshet_guidance::generator::Definitions;
use freshet_records::{EarlierRequest, Origin, StoredProduct};
use freshet_replication::Authority;
use freshet_river::Reading;

use crate::{Decision, Error, Issuance, IssueOptions, clock::ClockEvidence};

/// A request for the same values again within this time is taken as a retry.
pub const GUIDANCE_RETRY_WINDOW: TimeDelta = TimeDelta::hours(1);

/// The author that the audit trail gives for a caller with no name. It signs no product.
pub const UNNAMED_USER: &str = "unnamed";

/// A request for a guidance product, or for a group of them.
#[derive(Clone, Copy)]
pub struct GuidanceRequest<'a> {
    /// The office that the products are for.
    pub office: OfficeId,
    /// The id of a PROD or GRPP definition.
    pub id: &'a str,
    /// Operational or practice.
    pub mode: Mode,
    /// Whether to run the checks and store nothing.
    pub preview: bool,
    /// The duty forecaster's name.
    pub author: &'a str,
    /// The reason for overriding errors; empty if they are not overridden.
    pub override_reason: &'a str,
}

/// The state that guidance products are written from, all loaded in one transaction.
#[derive(Debug, Clone)]
pub struct GuidanceState {
    /// The transaction's one reading of the clock.
    pub now: Time,
    /// What can be held against that reading.
    pub clock: ClockEvidence,
    /// Who would be issuing the products.
    pub authority: Authority,
    /// The recent guidance values for the definitions' locations.
    pub values: Vec<Reading>,
    /// The guidance products issued within the [`GUIDANCE_RETRY_WINDOW`], newest first.
    pub earlier: Vec<EarlierRequest>,
}

/// Fails if the request is a test, or names nothing that gives a product.
pub fn check_guidance_request(
    request: GuidanceRequest<'_>,
    definitions: &Definitions,
) -> Result<(), Error> {
    if request.mode == Mode::Test {
        return Err(Error::NotAllowed(
            "SHEF has no way to mark a test, so the values would be taken as real; use practice mode"
                .into(),
        ));
    }
    let is_named = |id: &str| id.eq_ignore_ascii_case(request.id);
    if !definitions.summaries().any(|own| is_named(own.id) && !own.awips_ids.is_empty()) {
        return Err(Error::NotFound(format!(
            "no PROD, and no GRPP of defined products, has the id {:?}; `freshet guidance` lists them",
            request.id
        )));
    }
    Ok(())
}

/// Writes the products that a request names, and decides on each. If findings block any of them,
/// all are withheld. `route` gives the names of a product's targets.
pub fn decide_guidance(
    request: GuidanceRequest<'_>,
    definitions: &Definitions,
    state: &GuidanceState,
    route: impl Fn(&Heading) -> Vec<String>,
) -> Vec<Decision> {
    let GuidanceRequest { office, id, mode, preview, author, override_reason } = request;
    let signature = (author != UNNAMED_USER).then(|| printed_name(author));
    let (generated, mut common_findings) =
        definitions.generate(id, &state.values, signature.as_deref(), state.now);
    common_findings.extend(state.authority.findings.iter().cloned());
    common_findings.extend(state.clock.finding(state.now));

    let options = IssueOptions { override_reason, ..IssueOptions::new(author, &[]) };
    let withheld = preview
        || options.is_blocked_by(&common_findings)
        || generated.iter().any(|product| options.is_blocked_by(&product.findings));
    let mut decisions = Vec::new();
    for own in generated {
        let request = format!("{}\n{}", own.id, own.comparison_text);
        let last = state.earlier.iter().find(|last| last.request.lines().next() == Some(&own.id));
        if let Some(last) = last.filter(|last| !preview && last.request == request) {
            decisions.push(Decision::Repeat(last.product.clone()));
            continue;
        }
        let heading = Heading::new(own.ttaaii, own.station, own.category, office);
        let product = Product::from_text(heading, &own.awips_id, mode, state.now, own.text);
        let product = StoredProduct::unsaved(office, Origin::Issued, author, product);
        let findings = [common_findings.clone(), own.findings].concat();
        decisions.push(if withheld {
            Decision::Withhold(Some(product.into()), findings)
        } else {
            let options = IssueOptions { targets: &route(&heading), ..options };
            let source = format!("from definition {}", own.id);
            Decision::Issue(Box::new(Issuance {
                issuer: state.authority.issuer,
                request: Some(request),
                ..Issuance::new(product, findings, options, state.now, "issue", &source)
            }))
        });
    }
    decisions
}
