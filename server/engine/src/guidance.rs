//! Issuing flash flood guidance products.

use std::sync::Arc;

use freshet_codes::Heading;
use freshet_delivery::RouteKey;
use freshet_issuing::{GuidanceRequest, IssueOutcome, NOT_ISSUED, check_guidance_request};
use freshet_records::StoredOffice;

use crate::{
    Engine, Error, Result,
    issue::{Issued, start_delivery},
    rain,
};

/// Issues or previews the products of one guidance definition, and starts their delivery.
pub async fn issue(
    engine: &Arc<Engine>,
    stored: &StoredOffice,
    request: GuidanceRequest<'_>,
) -> Result<Vec<Issued>> {
    let office = &stored.office;
    engine.modes.check_allowed(request.mode)?;
    let definitions = &rain::setup(engine, office.id, stored.revision).await?.definitions;
    check_guidance_request(request, definitions)?;
    engine.sync_before_first_use(office).await;

    let route = |heading: &Heading| {
        engine.targets_for(office, RouteKey::of_text(office.id, heading.category, request.mode))
    };
    let outcomes = engine.issuer_for(office).issue_guidance(request, definitions, &route).await?;
    if request.preview {
        return Ok(outcomes.into_iter().map(Issued::from).collect());
    }

    let (mut issued, mut refusals) = (Vec::new(), Vec::new());
    for outcome in outcomes {
        match &outcome {
            IssueOutcome::Issued(product, _) | IssueOutcome::Repeated(product) => {
                let targets = route(&product.product.heading);
                issued.push(start_delivery(engine, outcome, &targets, request.author)?);
            }
            IssueOutcome::Withheld(_, findings) => refusals.push(findings.clone()),
        }
    }
    if refusals.is_empty() {
        Ok(issued)
    } else {
        Err(Error::blocked(NOT_ISSUED, refusals.concat()))
    }
}
