//! Products.

use freshet_codes::OfficeId;
use freshet_compose::Product;
use freshet_events::EventId;

/// How a product came to be stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Issued through this store.
    Issued,
    /// Issued elsewhere, and read in as history or received from a peer.
    /// It is delivered only if a person resends it.
    Imported,
    /// Saved from a draft without being issued.
    Work,
    /// A message that carries rainfall alerts to staff.
    Alert,
}

impl Origin {
    /// Every origin.
    pub const ALL: [Self; 4] = [Self::Issued, Self::Imported, Self::Work, Self::Alert];

    /// The origin's name in the store and the log.
    pub fn name(self) -> &'static str {
        match self {
            Self::Issued => "issued",
            Self::Imported => "imported",
            Self::Work => "work",
            Self::Alert => "alert",
        }
    }
}

/// A product with its id and origin. A product that is only previewed has no id or number.
#[derive(Debug, Clone, PartialEq)]
pub struct StoredProduct {
    /// The product's id, which is unique across stores.
    pub id: String,
    /// The office that the product is for, even if a backup office issued it.
    pub office: OfficeId,
    /// The product's position among its office's products, from 1, in the order stored.
    pub number: i64,
    /// How the product came to be stored.
    pub origin: Origin,
    /// The user who issued, saved or imported the product.
    pub author: String,
    /// For a correction, the id of the product first issued.
    pub corrects: Option<String>,
    /// The text, and its codes as data.
    pub product: Product,
}

/// The request that an earlier product was issued for, by which a retry is recognised.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct EarlierRequest {
    /// The id of the earlier product.
    pub product: String,
    /// What was asked for, in the form that was stored with the product.
    pub request: String,
}

/// The office and the serial number in a product's id, such as `XYZ-000012-k3f9qa`.
pub fn parse_product_id(id: &str) -> Option<(OfficeId, i64)> {
    let (office, rest) = id.split_once('-')?;
    let (serial, random) = rest.split_once('-')?;
    let is_random = random.len() == 6 && random.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let serial = serial.parse::<u32>().ok().filter(|_| is_random)?;
    Some((office.parse().ok()?, serial.into()))
}

impl StoredProduct {
    /// A new product, with no id or number yet.
    pub fn unsaved(office: OfficeId, origin: Origin, author: &str, product: Product) -> Self {
        Self {
            id: String::new(),
            office,
            number: 0,
            origin,
            author: author.into(),
            corrects: None,
            product,
        }
    }

    /// The id of the product first issued: this product's own, unless it is a correction.
    pub fn original_id(&self) -> &str {
        self.corrects.as_ref().unwrap_or(&self.id)
    }

    /// The key that lists of products are sorted and paged by: time of issue, then number.
    pub fn sort_key(&self) -> (i64, i64) {
        (self.product.issued.timestamp(), self.number)
    }

    /// The index and event of each segment that joins an event's history: all that have an event,
    /// except those that a correction repeats unchanged.
    pub fn new_event_segments(&self) -> Vec<(usize, EventId)> {
        let segments = self.product.segments.iter().enumerate();
        let fresh = segments.filter(|(_, segment)| !segment.repeated);
        fresh
            .filter_map(|(index, segment)| Some((index, segment.vtec.as_ref()?.event?.0)))
            .collect()
    }

    /// Records which event the segment at `index` is about, and the revision that it leaves it at.
    pub fn link_segment(&mut self, index: usize, event: EventId, revision: u32) {
        if let Some(vtec) = self.product.segments.get_mut(index).and_then(|own| own.vtec.as_mut()) {
            vtec.event = Some((event, revision));
        }
    }

    /// The product's heading and each segment's action, for the audit trail.
    pub fn summary(&self) -> String {
        let product = &self.product;
        let segments = product.segments.iter().filter(|segment| !segment.repeated).map(|segment| {
            let Some(vtec) = &segment.vtec else { return segment.key.clone() };
            let number = vtec.p_vtec.etn.map(|etn| format!(" {}.{etn}", vtec.p_vtec.significance));
            format!("{} {}{}", segment.key, vtec.p_vtec.action, number.unwrap_or_default())
        });
        let name =
            [product.mode.to_string(), product.awips_id()].into_iter().chain(product.bbb.clone());
        let parts: Vec<String> =
            [name.collect::<Vec<_>>().join(" ")].into_iter().chain(segments).collect();
        parts.join(", ")
    }

    /// Whether the product's ids, author or text contain every word of a query, in any letter case.
    pub fn matches(&self, query: &str) -> bool {
        let Self { id, author, corrects, product, .. } = self;
        let corrects = corrects.as_deref().unwrap_or_default();
        let searched = format!("{id} {corrects} {author} {}", product.text).to_lowercase();
        query.to_lowercase().split_whitespace().all(|word| searched.contains(word))
    }
}
