//! Naming a message's file within the length that the broadcast system keeps.

use freshet_adapter_sdk::{Product, safe_id, time};
use ring::digest::{SHA256, digest};

/// BMH keeps a file's name in this many characters, and drops a message whose name is longer.
const MAX_LENGTH: usize = 40;
/// How much of a digest stands in for what does not fit.
const DIGEST_BYTES: usize = 10;

/// Names the file of the product's message `number`, for a tower that `office` controls:
/// `3104101505_XYZ-000012-k3f9qa_01_TSA.txt`. Resends have `01a`, `01b` and so on. If the id, the
/// number and the resend do not fit, a digest of them takes their place.
pub(crate) fn file_name(product: &Product, number: u64, office: &str) -> String {
    let issued = time::read(product.issued).unwrap_or_default().format("%y%m%d%H%M").to_string();
    let (issued, office) = (&issued[..issued.len().min(10)], office.get(..4).unwrap_or(office));
    let name = |middle: String| format!("{issued}_{middle}_{office}.txt");

    let resend = match product.resends {
        0 => Some(String::new()),
        count => ('a'..='z').nth(count as usize - 1).map(String::from),
    };
    let plain = safe_id(&product.id).ok().zip(resend);
    let plain = plain.map(|(id, resend)| name(format!("{id}_{number:02}{resend}")));
    plain.filter(|name| name.len() <= MAX_LENGTH).unwrap_or_else(|| {
        let whole = format!("{number} {} {}", product.resends, product.id);
        name(hex::encode(&digest(&SHA256, whole.as_bytes()).as_ref()[..DIGEST_BYTES]))
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use freshet_adapter_sdk::conformance::samples;

    use super::*;

    fn product(id: &str, resends: u32) -> Product {
        Product { id: id.into(), resends, ..samples::warning() }
    }

    #[test]
    fn an_ordinary_name_has_the_time_the_id_and_the_towers_office() {
        let name = |resends| file_name(&product("XYZ-000012-k3f9qa", resends), 1, "TSA");
        assert_eq!(name(0), "3104101505_XYZ-000012-k3f9qa_01_TSA.txt");
        assert_eq!(name(2), "3104101505_XYZ-000012-k3f9qa_01b_TSA.txt");
    }

    #[test]
    fn every_name_fits_and_no_two_are_alike() {
        let long = "x".repeat(170);
        let ids = ["a", "a_01", "XYZ-1000000-k3f9qa", "../\u{e9} b", &long, &format!("{long}y")];
        let mut names = BTreeSet::new();
        for id in ids {
            for resends in [0, 1, 26, 27, u32::MAX] {
                for number in [1, 2, 100, u64::MAX] {
                    let name = file_name(&product(id, resends), number, "ABCDEFGHI");
                    assert!(name.len() <= 40 && !name.contains('/'), "{name}");
                    assert!(names.insert(name), "{id} {resends} {number}");
                }
            }
        }
    }
}
