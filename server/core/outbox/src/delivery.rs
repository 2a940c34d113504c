//! A delivery as a forecaster sees it, and what they can do about it.

use freshet_codes::Time;

use crate::Error;

/// Where a delivery stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeliveryState {
    /// Queued, and retried until the target takes or refuses it.
    Pending,
    /// The target has the product.
    Delivered,
    /// The target does not take products of this kind.
    Unwanted,
    /// The product waits for a person: the target will never take it, or it is held.
    Refused,
    /// A person has stopped the attempts.
    GivenUp,
}

impl DeliveryState {
    /// Every state.
    pub const ALL: [Self; 5] =
        [Self::Pending, Self::Delivered, Self::Unwanted, Self::Refused, Self::GivenUp];

    /// The state's name in the store and the API.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pending => "pending",
            Self::Delivered => "delivered",
            Self::Unwanted => "unwanted",
            Self::Refused => "refused",
            Self::GivenUp => "given_up",
        }
    }
}

/// The delivery of one product to one target.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Delivery {
    /// The product's id.
    pub product: String,
    /// The product's position among its office's products.
    pub number: i64,
    /// The product's AWIPS id, such as `FLWAMA`.
    pub awips_id: String,
    /// The target's name.
    pub target: String,
    /// Where the delivery stands.
    pub state: DeliveryState,
    /// Whether a refused delivery was held by Freshet, and not refused by its target.
    pub held: bool,
    /// When the delivery was queued or last resent, on the real clock.
    pub queued: Time,
    /// How many attempts have failed since the delivery was queued.
    pub failures: u32,
    /// How often a person has had the product sent again.
    pub resends: u32,
    /// Why the last attempt failed, or why the delivery was given up.
    pub reason: String,
}

impl Delivery {
    /// Where the delivery stands, for people to read.
    pub fn standing(&self) -> String {
        if self.held { "held".into() } else { self.state.name().replace('_', " ") }
    }

    /// Whether the delivery is still pending though it was queued at or before `deadline`.
    pub fn is_late(&self, deadline: Time) -> bool {
        self.state == DeliveryState::Pending && self.queued <= deadline
    }

    /// Whether the delivery is pending for a target that is failing. Products go in order, so only
    /// the first in a queue is attempted, and the others show no failures of their own.
    pub fn is_held_up(&self, among: &[Self]) -> bool {
        let waits = |own: &Self| own.state == DeliveryState::Pending && own.target == self.target;
        waits(self) && among.iter().any(|other| waits(other) && other.failures > 0)
    }
}

/// How many of an office's deliveries need attention.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct DeliveryCounts {
    /// The deliveries that wait for a person.
    pub refused: u32,
    /// Those of the refused deliveries that Freshet has held.
    pub held: u32,
    /// The deliveries that are still pending after the time allowed.
    pub late: u32,
}

impl DeliveryCounts {
    /// How many deliveries are refused, late or held up. Only those `listed` can be seen to be held up.
    pub fn stuck(self, listed: &[Delivery], deadline: Time) -> u32 {
        let waiting = listed.iter().filter(|own| own.is_late(deadline) || own.is_held_up(listed));
        let waiting = waiting.count().try_into().unwrap_or(u32::MAX);
        self.refused.saturating_add(self.late.max(waiting))
    }
}

/// What a person asks to be done with a delivery.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeliveryAction {
    /// Send the product again.
    Resend,
    /// Stop trying to send the product.
    GiveUp,
}

/// A change to a delivery's row. It applies only from certain states, since an attempt may end at
/// any moment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Transition {
    /// A pending delivery is attempted at once.
    SkipDelay,
    /// A delivered, refused or given-up delivery becomes pending, and counts as a resend.
    Requeue,
    /// A pending or refused delivery is given up.
    GiveUp,
}

impl DeliveryAction {
    /// The change that this action makes to a delivery.
    pub fn transition(self, delivery: &Delivery) -> Result<Transition, Error> {
        match (self, delivery.state) {
            (Self::Resend, DeliveryState::Unwanted) => Err(Error::Unwanted {
                target: delivery.target.clone(),
                product: delivery.product.clone(),
            }),
            (Self::Resend, DeliveryState::Pending) => Ok(Transition::SkipDelay),
            (Self::Resend, _) => Ok(Transition::Requeue),
            (Self::GiveUp, _) => Ok(Transition::GiveUp),
        }
    }

    /// Whether the action also applies to deliveries that are neither pending nor refused. A product
    /// that has arrived is sent again only when both it and its target are named.
    pub fn includes_settled(self, names_product: bool, names_target: bool) -> bool {
        self == Self::Resend && names_product && names_target
    }

    /// The action's verb in the audit trail.
    pub fn name(self) -> &'static str {
        match self {
            Self::Resend => "resend",
            Self::GiveUp => "give-up",
        }
    }

    /// The error for a request that changed no delivery.
    pub fn no_match(self, included_settled: bool) -> Error {
        Error::NoMatch(match self {
            Self::Resend if included_settled => "that product was never queued for that target",
            Self::Resend => {
                "no such delivery is pending or refused; to send one again that is settled, or one that a peer issued, name both its product and its target"
            }
            Self::GiveUp => "no such delivery is pending or refused",
        })
    }
}
