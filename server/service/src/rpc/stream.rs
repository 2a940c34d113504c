//! The stream of issued products, for programs that deliver them by themselves.

use freshet_events::Mode;
use freshet_proto::v1::{StreamProductsRequest, StreamedProduct};
use freshet_store::Origin;

use super::{
    Replies,
    follow::{Follower, stream},
};
use crate::{
    access::Caller,
    delivery::handed_over,
    fault::{Fault, Result},
};

impl Caller {
    pub(super) async fn stream_products(
        self,
        request: StreamProductsRequest,
    ) -> Result<Replies<StreamedProduct>> {
        let mode = self.mode(request.mode)?;
        if mode == Mode::Practice {
            return Err(Fault::invalid("mode", "practice is never delivered"));
        }
        let mut products = Follower::start(&self, &request.office, &request.cursor).await?;
        let store = self.engine.store.clone();
        Ok(stream(self.engine, move |outlet| async move {
            outlet
                .send(StreamedProduct { cursor: products.cursor().to_string(), product: None })
                .await;
            loop {
                while let Some(stored) = products.next().await? {
                    if stored.origin == Origin::Issued && stored.product.mode == mode {
                        let product = Some(handed_over(&store, &stored).await?);
                        outlet
                            .send(StreamedProduct { cursor: stored.number.to_string(), product })
                            .await;
                    }
                }
                products.pause().await;
            }
        }))
    }
}
