//! Listing and issuing flash flood guidance products.

use freshet_adapter_sdk::Class;
use freshet_codes::Heading;
use freshet_events::Mode;
use freshet_proto::v1::{
    GuidanceProduct, IssueGuidanceRequest, IssueGuidanceResponse, ListGuidanceProductsRequest,
    ListGuidanceProductsResponse,
};
use freshet_store::{Verdict, rain::GuidanceOrder};

use super::issuing::{NOT_ISSUED, response};
use crate::{
    access::Caller,
    delivery::Parcel,
    engine::unstoppable,
    fault::{Fault, Result},
    paging::Paging,
    peers,
};

impl Caller {
    pub(super) async fn list_guidance_products(
        self,
        request: ListGuidanceProductsRequest,
    ) -> Result<ListGuidanceProductsResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let stored = self.office(&request.office).await?;
        let setup = self.engine.rain_setup(stored.office.id, stored.revision).await?;
        let listed = setup.definitions.listed().map(|(id, group, awips_ids)| GuidanceProduct {
            id: id.into(),
            awips_ids: awips_ids.into_iter().map(String::from).collect(),
            group,
        });
        let (products, next_page_token) = paging.fill(paging.window(listed));
        Ok(ListGuidanceProductsResponse { products, next_page_token })
    }

    pub(super) async fn issue_guidance(
        self,
        request: IssueGuidanceRequest,
    ) -> Result<IssueGuidanceResponse> {
        unstoppable(async move {
            let (stored, mode) = (self.office(&request.office).await?, self.mode(request.mode)?);
            let (engine, office) = (&self.engine, &stored.office);
            self.may_send_in(mode)?;
            if mode == Mode::Test {
                return Err(Fault::not_ready(
                    "SHEF has no way to mark a test, so the values would be taken as real; use practice mode",
                ));
            }
            let definitions = &engine.rain_setup(office.id, stored.revision).await?.definitions;
            let is_named = |id: &str| id.eq_ignore_ascii_case(&request.id);
            if !definitions.listed().any(|(id, _, gives)| is_named(id) && !gives.is_empty()) {
                return Err(Fault::not_found(format!(
                    "no PROD, and no GRPP of defined products, has the id {:?}; `freshet guidance` lists them",
                    request.id
                )));
            }

            peers::hear_first(engine, office).await;
            let route = |&Heading { category, .. }: &Heading| {
                let parcel = Parcel { office: office.id, category, mode, class: Class::Official };
                [engine.outbox.targets.route(parcel), engine.peer_targets(office)].concat()
            };
            let order = GuidanceOrder {
                office: office.id,
                definitions,
                id: &request.id,
                mode,
                preview: request.validate_only,
                author: &self.user,
                override_reason: &request.override_reason,
            };
            let seat = engine.seat_for(office);
            let verdicts = engine.store.seated(&seat).issue_guidance(order, &route).await?;

            let (mut products, mut refusals) = (Vec::new(), Vec::new());
            for verdict in verdicts {
                match &verdict {
                    _ if request.validate_only => products.push(response(office, verdict)),
                    Verdict::Sent(sent, _) | Verdict::Repeated(sent) => {
                        let targets = route(&sent.product.heading);
                        products.push(self.sent(office, verdict, &targets)?);
                    }
                    Verdict::Withheld(_, findings) => refusals.push(findings.clone()),
                }
            }
            if refusals.is_empty() {
                Ok(IssueGuidanceResponse { products })
            } else {
                Err(Fault::refused(NOT_ISSUED, refusals.concat()))
            }
        })
        .await
    }
}
