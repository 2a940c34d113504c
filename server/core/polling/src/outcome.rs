//! What came of a request.

use std::time::Duration;

/// How a request ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// The reply was read and stored.
    Answered,
    /// The source will not give these gauges, and an early retry would not change that.
    Refused,
    /// The request failed in a way that may pass.
    Failed,
    /// The source wants no request for a while, whatever the gauge.
    Throttled,
    /// The source does not accept this client's key, or its lack of one.
    Unauthorized,
}

/// What a reply said of the source's rate limit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RateLimit {
    /// How long to wait before the next request.
    pub retry_after: Option<Duration>,
    /// How many more requests are allowed.
    pub remaining: Option<u32>,
    /// How long it is until more are allowed.
    pub reset: Option<Duration>,
}
