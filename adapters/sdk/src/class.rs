//! The classes of product, which go to different kinds of target.

use crate::{Product, v1::Origin};

/// The class of a product. Each [`Kind`](crate::Kind) of target says which classes it takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// An issued product with a WMO heading.
    Official,
    /// An issued weather radio product.
    Radio,
    /// A draft of an official or radio product, saved without being issued.
    Work,
}

impl Class {
    /// The class of a product.
    pub fn of(product: &Product) -> Self {
        match (product.origin(), &product.radio) {
            (Origin::Work, _) => Self::Work,
            (_, Some(_)) => Self::Radio,
            (_, None) => Self::Official,
        }
    }
}
