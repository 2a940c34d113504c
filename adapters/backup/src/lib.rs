//! Sends an office's products and events to its backup offices, and a backup's to the office.
//!
//! [`ToFreshet`] calls a neighbour's server, and [`ToRiverPro`] writes files for one that runs
//! RiverPro. Both need more than a product holds, which the server gives them as a [`Source`].

mod link;
pub mod riverpro;

use std::sync::Arc;

use freshet_adapter_sdk::{
    Adapter, Class, ConfigError, Folder, Kind, Outcome, Product, async_trait, is_for_release,
    v1::SendRecordsRequest,
};
pub use link::{Link, explain};
use tonic::Code;

/// The server makes a target of this kind for each peer; none is declared as a target.
pub const KIND: Kind = Kind::new("backup", |_, _| {
    Err(ConfigError::Invalid("declare a backup office as [peers.ID], not as a target".into()))
})
.taking(&[Class::Official, Class::Radio]);

/// The store, as far as backup needs it. An error is a reason to try again later.
#[async_trait]
pub trait Source: Send + Sync {
    /// The call that gives a peer a product, its events and the office's counters.
    async fn records(&self, product: &Product) -> Result<SendRecordsRequest, String>;

    /// What RiverPro's message holds besides the product.
    async fn carry_over(&self, product: &Product) -> Result<riverpro::CarryOver, String>;
}

/// A neighbour that runs Freshet.
pub struct ToFreshet {
    pub link: Link,
    pub source: Arc<dyn Source>,
}

#[async_trait]
impl Adapter for ToFreshet {
    async fn deliver(&self, product: &Product) -> Outcome {
        let request = match self.source.records(product).await {
            Ok(request) => request,
            Err(reason) => return Outcome::TryLater(reason),
        };
        match self.link.client().send_records(request).await {
            Ok(_) => Outcome::Delivered,
            Err(status) if status.code() == Code::InvalidArgument => {
                Outcome::Refused(explain(&status))
            }
            // A wrong token or a missing office is mended at the other end, and then all must follow.
            Err(status) => Outcome::TryLater(explain(&status)),
        }
    }
}

/// A neighbour that runs RiverPro. The site's own script sends each file on.
pub struct ToRiverPro {
    /// The neighbour's id.
    pub destination: String,
    pub folder: Folder,
    pub source: Arc<dyn Source>,
}

#[async_trait]
impl Adapter for ToRiverPro {
    async fn deliver(&self, product: &Product) -> Outcome {
        let carry_over = match self.source.carry_over(product).await {
            Ok(carry_over) => carry_over,
            Err(reason) => return Outcome::TryLater(reason),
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
