//! Shorthand for calls whose requests are mostly defaults, and for lists that come in pages.

/// Calls a method with a request whose other fields are defaults. Evaluates to the reply, or to the
/// failure's `Status`.
#[macro_export]
macro_rules! call {
    ($service:expr, $call:ident, $request:ident { $($field:ident $(: $value:expr)?),* $(,)? }) => {{
        #[allow(clippy::needless_update, reason = "messages gain fields")]
        let request = $crate::v1::$request { $($field $(: $value)?,)* ..Default::default() };
        $service.$call(request).await.map(|reply| reply.into_inner())
    }};
}

/// Calls a paged list method until the list ends or `$most` items have arrived. Evaluates to the
/// first reply, with the later pages' items appended. If a call fails, the enclosing function
/// returns.
#[macro_export]
macro_rules! paged {
    ($service:expr, $call:ident, $request:expr, $items:ident, $most:expr) => {{
        let (mut request, most): (_, Option<usize>) = ($request, $most);
        request.page_size = most.map_or(1000, |most| most as i32);
        let mut all = $service.$call(request.clone()).await?.into_inner();
        while !all.next_page_token.is_empty() && most.is_none_or(|most| all.$items.len() < most) {
            request.page_token = all.next_page_token;
            let page = $service.$call(request.clone()).await?.into_inner();
            all.$items.extend(page.$items);
            all.next_page_token = page.next_page_token;
        }
        all
    }};
}

/// Calls a paged list method as [`call`] does, and evaluates to the items of every page. If a call
/// fails, the enclosing function returns.
#[macro_export]
macro_rules! all {
    ($service:expr, $call:ident, $request:ident { $($field:ident $(: $value:expr)?),* $(,)? }.$items:ident) => {{
        let request = $crate::v1::$request { $($field $(: $value)?,)* ..Default::default() };
        $crate::paged!($service, $call, request, $items, None).$items
    }};
}
