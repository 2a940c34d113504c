//! Sends an office's products and events to its backup offices, and sends what a backup office
//! issued back to the office that it covers.
//!
//! [`ToFreshet`] calls a neighbour's Freshet server, and [`ToRiverPro`] writes files for a
//! neighbour that runs RiverPro. Both need more data than a product holds, which the server
//! supplies through a [`Source`].

pub mod connection;
mod error;
mod link;
pub mod riverpro;

use std::sync::Arc;

pub use error::Error;
use freshet_adapter_sdk::{
    Adapter, Class, ConfigError, Folder, Kind, Outcome, Product, async_trait, is_for_release,
    v1::SendRecordsRequest,
};
pub use link::{Link, describe_call_error, time_of_reply};
use tonic::Code;

/// The `backup` kind of target. The server makes one for each peer, so declaring one as a target is
/// an error.
pub const KIND: Kind = Kind::new("backup", |_, _| {
    Err(ConfigError::Invalid("declare a backup office as [peers.ID], not as a target".into()))
})
.taking(&[Class::Official, Class::Radio]);

/// Loads from the store what must be sent along with a product. After an error the delivery is
/// tried again later.
#[async_trait]
pub trait Source: Send + Sync {
    /// Builds the request that gives a peer the product, its events and the office's ETN counters.
    async fn records(&self, product: &Product) -> Result<SendRecordsRequest, Error>;

    /// Loads what RiverPro's backup message holds besides the product.
    async fn carry_over(&self, product: &Product) -> Result<riverpro::CarryOver, Error>;
}

/// The adapter for a neighbour that runs Freshet. It delivers over gRPC.
pub struct ToFreshet {
    pub link: Link,
    pub source: Arc<dyn Source>,
}

#[async_trait]
impl Adapter for ToFreshet {
    async fn deliver(&self, product: &Product) -> Outcome {
        let request = match self.source.records(product).await {
            Ok(request) => request,
            Err(error) => return Outcome::TryLater(error.to_string()),
        };
        match self.link.client().send_records(request).await {
            Ok(_) => Outcome::Delivered,
            Err(status) if status.code() == Code::InvalidArgument => {
                Outcome::Refused(describe_call_error(&status))
            }
            // A wrong token or a missing office can be fixed at the peer, and then every waiting
            // product must be delivered.
            Err(status) => Outcome::TryLater(describe_call_error(&status)),
        }
    }
}

/// The adapter for a neighbour that runs RiverPro. It writes backup messages to a folder, from
/// which the site's own script sends them on.
pub struct ToRiverPro {
    /// The neighbour's office id.
    pub destination: String,
    pub folder: Folder,
    pub source: Arc<dyn Source>,
}

#[async_trait]
impl Adapter for ToRiverPro {
    async fn deliver(&self, product: &Product) -> Outcome {
        let carry_over = match self.source.carry_over(product).await {
            Ok(carry_over) => carry_over,
            Err(error) => return Outcome::TryLater(error.to_string()),
        };
        let Some((name, message)) = riverpro::write(product, &carry_over) else {
            return Outcome::Refused("the product has no heading or no time of issue".into());
        };
        let ending = format!(".{name}.to{}", self.destination);
        self.folder.put(product, &ending, message.into_bytes()).await
    }

    fn wants(&self, product: &Product) -> bool {
        is_for_release(product) && product.segments.iter().any(|segment| segment.vtec.is_some())
    }
}
