//! What the backup adapters ask of the store.

use std::sync::Arc;

use freshet_adapter_sdk::{Product, async_trait, v1::SendRecordsRequest};
use freshet_backup::{
    Source,
    riverpro::{CarryOver, Levels},
};
use freshet_codes::OfficeId;
use freshet_store::{
    Error, Store,
    peers::{Carried, Record},
};

use crate::wire::backup as wire;

pub(super) struct Stored(pub(super) Arc<Store>);

impl Stored {
    async fn request(&self, product: &Product) -> Result<SendRecordsRequest, Error> {
        let office: OfficeId = product.office.parse()?;
        let records = self.0.records_of(office, &product.id).await?;
        Ok(SendRecordsRequest {
            office: product.office.clone(),
            sender: records.last().and_then(|own| own.issuer).unwrap_or(office).to_string(),
            records: wire::records(&records)?,
            standing: Some(wire::standing(&self.0.standing(office).await?)),
        })
    }

    async fn levels(&self, product: &Product) -> Result<CarryOver, Error> {
        // A correction has those of the product that it corrects.
        let records = self.0.records_of(product.office.parse()?, &product.id).await?;
        let levels = |Carried { lid, reported, .. }| Levels {
            lid: lid.to_string(),
            observed: reported.observed,
            forecast: reported.forecast,
        };
        let second = self.0.place_in_minute(&product.id).await?;
        Ok(CarryOver {
            levels: records.iter().flat_map(Record::carried).map(levels).collect(),
            second,
        })
    }
}

#[async_trait]
impl Source for Stored {
    async fn records(&self, product: &Product) -> Result<SendRecordsRequest, String> {
        self.request(product).await.map_err(|error| error.to_string())
    }

    async fn carry_over(&self, product: &Product) -> Result<CarryOver, String> {
        self.levels(product).await.map_err(|error| error.to_string())
    }
}
