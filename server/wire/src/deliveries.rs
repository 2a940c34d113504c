//! Deliveries.

use freshet_codes::Time;
use freshet_outbox::Delivery;
use freshet_proto::{time::stamp, v1};

use crate::to_enum;

/// One of the `listed` deliveries. It is late if it is pending and was queued by `deadline`.
pub fn delivery(
    delivery: &Delivery,
    listed: &[Delivery],
    deadline: Time,
    unknown_target: bool,
) -> v1::Delivery {
    v1::Delivery {
        product_id: delivery.product.clone(),
        awips_id: delivery.awips_id.clone(),
        target: delivery.target.clone(),
        state: to_enum::<v1::DeliveryState>(delivery.state.name()),
        queued: Some(stamp(delivery.queued)),
        late: delivery.is_late(deadline),
        held_up: delivery.is_held_up(listed),
        held: delivery.held,
        failures: delivery.failures,
        resends: delivery.resends,
        reason: delivery.reason.clone(),
        unknown_target,
    }
}
