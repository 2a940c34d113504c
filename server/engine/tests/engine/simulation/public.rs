//! What the public was sent, and what each issuer had by then. It shares no rule with the server.

use std::collections::BTreeSet;

use chrono::NaiveDateTime;
use freshet_codes::Time;
use freshet_records::StoredProduct;

/// Products, by their position in the order of issue.
pub(super) type Products = BTreeSet<usize>;
/// An event's year and tracking number.
pub(super) type Number = (i32, u16);

pub(super) struct Sent {
    pub id: String,
    pub text: String,
    /// The products that its issuer had.
    knew: Products,
}

/// A segment's codes, as a consumer reads them.
#[derive(Debug, Clone)]
pub(super) struct Segment {
    product: usize,
    pub lid: String,
    pub number: Number,
    pub action: String,
    end: Option<Time>,
}

impl Segment {
    fn is_ending(&self) -> bool {
        ["CAN", "EXP"].contains(&&*self.action)
    }

    pub(super) fn is_live(&self, now: Time) -> bool {
        !self.is_ending() && self.end.is_none_or(|end| end > now)
    }
}

#[derive(Default)]
pub(super) struct Public {
    pub products: Vec<Sent>,
    pub segments: Vec<Segment>,
}

impl Public {
    /// Adds a product, and gives its position and its warnings' segments. A correction has none.
    pub(super) fn add(&mut self, stored: &StoredProduct, knew: &Products) -> (usize, Vec<Segment>) {
        let (product, text) = (self.products.len(), stored.product.text.clone());
        assert!(self.products.iter().all(|sent| sent.id != stored.id), "an id was used twice");
        let lines = Vec::from_iter(text.lines());
        let codes = lines.windows(2).filter(|two| two[0].contains(".FL.W."));
        // The text does not say in which year an event opened.
        let years = stored.product.segments.iter().filter_map(|own| own.vtec.as_ref()?.event);
        let read = |(two, year): (&[&str], i32)| Segment {
            product,
            lid: two[1][1..6].into(),
            number: (year, two[0][17..21].parse().unwrap()),
            action: two[0][3..6].into(),
            end: NaiveDateTime::parse_from_str(&two[0][35..47], "%y%m%dT%H%MZ")
                .ok()
                .map(|end| end.and_utc()),
        };
        let mut segments = Vec::from_iter(codes.zip(years.map(|(id, _)| id.year)).map(read));
        segments.retain(|_| stored.corrects.is_none());
        self.products.push(Sent { id: stored.id.clone(), text, knew: knew.clone() });
        (product, segments)
    }

    pub(super) fn position(&self, id: &str) -> usize {
        self.products.iter().rposition(|sent| sent.id == id).expect("a product that went out")
    }

    fn among<'a>(&'a self, products: &'a Products) -> impl Iterator<Item = &'a Segment> {
        self.segments.iter().filter(|segment| products.contains(&segment.product))
    }

    /// The wanted segments of these products that no other of them was issued in knowledge of.
    pub(super) fn last_words<'a>(
        &'a self,
        products: &'a Products,
        wanted: impl Fn(&Segment) -> bool,
    ) -> Vec<&'a Segment> {
        let all = Vec::from_iter(self.among(products).filter(|segment| wanted(segment)));
        let is_followed = |segment: &Segment| {
            all.iter().any(|later| self.products[later.product].knew.contains(&segment.product))
        };
        all.iter().copied().filter(|segment| !is_followed(segment)).collect()
    }

    /// Whether the public got this number for two points.
    pub(super) fn is_shared(&self, number: Number) -> bool {
        let users = self.segments.iter().filter(|segment| segment.number == number);
        BTreeSet::from_iter(users.map(|segment| &segment.lid)).len() > 1
    }

    /// Checks a segment against all that its issuer had, and then counts it as sent.
    /// `trusts_settling` is false if people may have chosen to drop a warning that was in force.
    pub(super) fn check(&mut self, segment: Segment, now: Time, trusts_settling: bool) {
        let (knew, (year, etn)) = (&self.products[segment.product].knew, segment.number);
        let etn_in_year = |other: &Segment| (other.number.0 == year).then_some(other.number.1);
        if segment.action == "NEW" {
            let known = self.among(knew).filter_map(etn_in_year).max().unwrap_or(0);
            assert!(etn > known, "{segment:?} uses a number that its issuer knew to be used");
            let sent = self.segments.iter().filter_map(etn_in_year).max().unwrap_or(0);
            assert!(etn <= sent + 1, "{segment:?} skips a number");
            if let [last] = self.last_words(knew, |other| other.lid == segment.lid)[..] {
                let is_in_force = last.is_live(now) && !self.is_shared(last.number);
                assert!(!(is_in_force && trusts_settling), "{segment:?} doubles {last:?}");
            }
        } else {
            let is_own =
                |other: &Segment| (&other.lid, other.number) == (&segment.lid, segment.number);
            let last = self.last_words(knew, is_own);
            assert!(last.iter().any(|own| !own.is_ending()), "{segment:?} follows {last:?}");
        }
        self.segments.push(segment);
    }
}
