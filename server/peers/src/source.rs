//! Gives the backup adapters what they need from the store besides the product.

use std::sync::Arc;

use async_trait::async_trait;
use freshet_adapter_sdk::{Product, v1::SendRecordsRequest};
use freshet_backup::{
    Error, Source,
    riverpro::{CarryOver, Levels},
};
use freshet_codes::OfficeId;
use freshet_replication::{CarriedLevels, Record};
use freshet_store::Store;
use freshet_wire::backup as wire;

pub(crate) struct StoreSource(pub(crate) Arc<Store>);

impl StoreSource {
    async fn load_request(&self, product: &Product) -> freshet_store::Result<SendRecordsRequest> {
        let office: OfficeId = product.office.parse()?;
        let records = self.0.records_of(office, &product.id).await?;
        Ok(SendRecordsRequest {
            office: product.office.clone(),
            sender: records.last().and_then(|own| own.issuer).unwrap_or(office).to_string(),
            records: wire::records(&records)?,
            standing: Some(wire::peer_state(&self.0.peer_state(office).await?)),
        })
    }

    async fn load_carry_over(&self, product: &Product) -> freshet_store::Result<CarryOver> {
        // A correction takes its levels from the record of the product that it corrects.
        let records = self.0.records_of(product.office.parse()?, &product.id).await?;
        let levels = |CarriedLevels { lid, reported, .. }| Levels {
            lid: lid.to_string(),
            observed: reported.observed,
            forecast: reported.forecast,
        };
        Ok(CarryOver {
            levels: records.iter().flat_map(Record::carried_levels).map(levels).collect(),
            second: self.0.position_in_minute(&product.id).await?,
        })
    }
}

#[async_trait]
impl Source for StoreSource {
    async fn records(&self, product: &Product) -> Result<SendRecordsRequest, Error> {
        self.load_request(product).await.map_err(|error| Error::Load(error.into()))
    }

    async fn carry_over(&self, product: &Product) -> Result<CarryOver, Error> {
        self.load_carry_over(product).await.map_err(|error| Error::Load(error.into()))
    }
}
