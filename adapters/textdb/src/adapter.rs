//! The text database as a delivery target: turning a product into the texts to store.

use std::path::Path;

use freshet_adapter_sdk::{
    Adapter, Outcome, Product, async_trait, safe_id, time,
    v1::{Mode, Origin, StoredText},
};

use crate::{
    error::Error,
    texts::{Partition, TextDb},
};

/// Returns an AWIPS id in the form that it is stored under, or `None` if it is malformed.
///
/// `flwxyz` and `KXYZFLWXYZ` both become `FLWXYZ`. A radio message's `CCCNNNXXX` is kept whole.
pub fn normalize_awips_id(text: &str) -> Option<String> {
    let is_well_formed =
        (4..=10).contains(&text.len()) && text.bytes().all(|b| b.is_ascii_alphanumeric());
    let id = text.get(if text.len() == 10 { 4 } else { 0 }..).filter(|_| is_well_formed)?;
    Some(id.to_ascii_uppercase())
}

/// The product's type letter (RiverPro manual, A.6). A test product has the same letter as an
/// operational one.
fn product_type(product: &Product) -> &'static str {
    let has_vtec = product.segments.iter().any(|segment| segment.vtec.is_some());
    match (product.mode() == Mode::Practice, product.radio.is_some(), has_vtec) {
        (false, true, _) => "R",
        (false, false, true) => "V",
        (false, false, false) => "W",
        (true, true, _) => "N",
        (true, false, true) => "T",
        (true, false, false) => "Q",
    }
}

/// The texts to store for a product: its own, or one for each of its radio messages. An error is a
/// reason to refuse the product.
fn texts_to_store(product: &Product) -> Result<Vec<StoredText>, Error> {
    let product_id = safe_id(&product.id).map_err(Error::InvalidProductId)?;
    time::read(product.issued).ok_or(Error::NoIssueTime)?;
    let text = |id: &str, text: String| {
        // PostgreSQL cannot store a NUL.
        if text.is_empty() || text.contains('\0') || product.office.contains('\0') {
            return Err(Error::UnstorableText);
        }
        Ok(StoredText {
            awips_id: normalize_awips_id(id).ok_or_else(|| Error::InvalidAwipsId(id.into()))?,
            product_type: product_type(product).into(),
            product_id: product_id.clone(),
            office: product.office.clone(),
            issued: product.issued,
            text,
            ..Default::default()
        })
    };
    match (&product.radio, &product.heading) {
        (Some(radio), _) => (radio.messages.iter())
            .map(|message| {
                text(&message.identifier, format!("{}\n{}", message.header, message.body))
            })
            .collect(),
        (None, Some(heading)) => Ok(vec![text(&heading.awips_id, product.text.clone())?]),
        (None, None) => Err(Error::NoHeading),
    }
}

#[async_trait]
impl Adapter for TextDb {
    async fn deliver(&self, product: &Product) -> Outcome {
        let texts = match texts_to_store(product) {
            Ok(texts) => texts,
            Err(error) => return Outcome::Refused(error.to_string()),
        };
        let partition = Partition { mode: product.mode(), work: product.origin() == Origin::Work };
        match self.insert(partition, &texts).await {
            Ok(()) => Outcome::Delivered,
            Err(error) => Outcome::TryLater(format!("cannot write to the text database: {error}")),
        }
    }

    fn wants(&self, product: &Product) -> bool {
        product.origin() != Origin::Imported && product.mode() != Mode::Practice
    }

    fn is_confined_to(&self, _: &Path) -> bool {
        self.confined
    }
}
