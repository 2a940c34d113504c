//! A stored product in the form that adapters are handed.

use freshet_adapter_sdk::{Product, time::stamp, v1::EarlierSegment};
use freshet_records::StoredProduct;
use freshet_store::{Error, Store};

/// Converts a product for adapters, adding to each segment the earlier segments of its event.
pub async fn product_for_adapters(store: &Store, stored: &StoredProduct) -> Result<Product, Error> {
    let missing = || Error::Damaged(format!("the office of {} is not in the store", stored.id));
    let office = store.office(stored.office).await?.ok_or_else(missing)?;
    let mut product = freshet_wire::product(&office.office, stored);
    for (segment, earlier) in product.segments.iter_mut().zip(store.earlier_segments(stored).await?)
    {
        segment.earlier.extend(earlier.into_iter().map(|earlier| EarlierSegment {
            product_id: earlier.product,
            index: earlier.index,
            issued: Some(stamp(earlier.issued)),
            expires: Some(stamp(earlier.expires)),
        }));
    }
    Ok(product)
}
