//! Telling a person's resend, which must go out, from a repeat after a crash, which should not.

use crate::Product;

tokio::task_local! {
    static RESENDS: u32;
}

/// How many times a person has had this delivery made again. With the product's id, it is the key
/// by which a target drops repeats.
///
/// Ask in the task that [`deliver`](crate::Adapter::deliver) was called in; any other knows only
/// whether there has been a resend, and answers 0 or 1.
pub fn resends(product: &Product) -> u32 {
    if product.resent { RESENDS.try_with(|count| *count).unwrap_or(1) } else { 0 }
}

/// Makes an attempt during which [`resends`] of a resent product is `count`, as the outbox does.
pub async fn with_resends<T>(count: u32, attempt: impl Future<Output = T>) -> T {
    RESENDS.scope(count, attempt).await
}
