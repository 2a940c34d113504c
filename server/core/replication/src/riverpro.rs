//! The products in a backup message from a neighbour that runs RiverPro.

use freshet_codes::{Etn, Lid, Time};
use freshet_compose::Product;
use freshet_events::ReportedLevels;
use freshet_records::StoredProduct;
use freshet_river::Office;

use crate::{CarriedLevels, Error};

/// The BBB code of a product's first correction.
pub const FIRST_CORRECTION: &str = "CCA";

/// One product as a backup message gives it.
#[derive(Debug, Clone, PartialEq)]
pub struct MessageProduct {
    /// The line of the message that the product's row is on.
    pub line: usize,
    /// The station and AWIPS id together, such as `KXYZFLWXYZ`.
    pub product_id: String,
    /// When the product was issued.
    pub issued: Time,
    /// The product's text, with or without its WMO heading.
    pub text: String,
    /// The rows for the product's points.
    pub points: Vec<MessagePoint>,
}

/// The levels that a backup message gives for one point.
#[derive(Debug, Clone, PartialEq)]
pub struct MessagePoint {
    /// The line of the message that the point's row is on.
    pub line: usize,
    /// The point's id as the message spells it.
    pub lid: String,
    /// The latest observation and the highest forecast value.
    pub reported: ReportedLevels,
    /// The level behind the severity.
    pub crest_value: Option<f64>,
}

impl MessageProduct {
    /// Reads the product, giving it the code `bbb` if it is a correction that has no heading.
    ///
    /// Events are taken from the text, because the message may have rows for only some points.
    pub fn read(&self, office: &Office, bbb: &str) -> Result<(Product, Vec<CarriedLevels>), Error> {
        let Self { line, product_id, issued, text, points } = self;
        let invalid = |problem: String| Error::InvalidMessage { line: *line, problem };
        let id = office.id;
        let awips_id = (product_id.strip_prefix(office.station.as_str())).ok_or_else(|| {
            invalid(format!("this is not a product of {id}; name its office with --office"))
        })?;
        let heading = awips_id.get(..3).and_then(|category| office.heading(category.parse().ok()?));
        let heading = heading.ok_or_else(|| {
            invalid(format!("{id}'s office.toml gives no WMO heading for this product"))
        })?;

        let is_correction =
            text.lines().take(6).any(|line| line.to_ascii_uppercase().contains("...CORRECTED"));
        let [wmo_line, _] = heading.lines(*issued, is_correction.then_some(bbb));
        let whole = if text.starts_with(heading.ttaaii.as_str()) {
            format!("{text}\n")
        } else {
            format!("{wmo_line}\n{awips_id}\n\n{text}\n")
        };
        let (product, findings) = Product::parse_imported(&whole);
        let why = findings.first().map(|found| format!(": {}", found.message)).unwrap_or_default();
        let product = product
            .filter(|product| product.heading.station == office.station)
            .ok_or_else(|| invalid(format!("its text is not a product of {id}{why}")))?;

        let levels = points.iter().map(|point| point.levels(&product)).collect::<Result<_, _>>()?;
        Ok((product, levels))
    }
}

impl MessagePoint {
    fn levels(&self, product: &Product) -> Result<CarriedLevels, Error> {
        let has_segment = product.segments.iter().any(|segment| segment.key == self.lid);
        let lid = self.lid.parse().ok().filter(|_| has_segment).ok_or_else(|| {
            let problem = "the product's text has no segment for this point, so it is cut short";
            Error::InvalidMessage { line: self.line, problem: problem.into() }
        })?;
        Ok(CarriedLevels { lid, reported: self.reported, crest_value: self.crest_value })
    }
}

/// The BBB code of a correction, which a backup message does not give: that of the stored version
/// with the same words, or else the next letter. `earlier` holds stored products, newest first.
pub fn correction_code(correction: &Product, earlier: &[StoredProduct]) -> String {
    let mut versions = earlier.iter().map(|stored| &stored.product).filter(|version| {
        version.heading.awips_id() == correction.heading.awips_id()
            && events(version).eq(events(correction))
    });
    let same = (versions.clone())
        .find(|version| version.issued == correction.issued && body(version).eq(body(correction)));
    let bbb = match (same, versions.next().and_then(|latest| latest.bbb.as_deref())) {
        (Some(same), _) => same.bbb.clone(),
        (None, Some(latest)) => {
            ('A'..='X').map(|letter| format!("CC{letter}")).find(|next| **next > *latest)
        }
        (None, None) => None,
    };
    bbb.unwrap_or_else(|| FIRST_CORRECTION.into())
}

fn events(product: &Product) -> impl Iterator<Item = (Lid, Option<Etn>)> {
    let codes = product.segments.iter().filter_map(|segment| segment.vtec.as_ref());
    codes.map(|vtec| (vtec.h_vtec.lid, vtec.p_vtec.etn))
}

/// A product's words after the first line of its heading, which is where the BBB code stands.
fn body(product: &Product) -> impl Iterator<Item = &str> {
    product.text.lines().skip(1).flat_map(str::split_whitespace)
}
