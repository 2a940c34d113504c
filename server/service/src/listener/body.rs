//! HTTP bodies that time the client: a request's as it arrives, and a stream's as the client reads it.

use std::{
    pin::Pin,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    task::{Context, Poll, ready},
    time::{Duration, Instant},
};

use axum::body::{Body, Bytes, HttpBody};
use hyper::body::{Frame, SizeHint};
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    time::{Sleep, sleep},
};

use super::{
    limiter::{ConnectionState, InFlightGuard},
    rejection::Rejection,
};

/// The lowest rate at which a request may arrive, once it has used up the client timeout.
const MIN_BYTES_PER_SECOND: f64 = 4096.0;
/// A request up to this size counts against no quota, so large ones cannot keep a warning out.
const SMALL_REQUEST_BYTES: usize = 256 << 10;

type FramePoll = Poll<Option<Result<Frame<Bytes>, axum::Error>>>;

/// Whether a client may pause between the messages of a call.
pub(super) enum PausePolicy {
    Forbidden,
    Allowed,
    /// The client may pause as long as this semaphore has a slot free for another.
    WhileSlotsFree(Arc<Semaphore>),
}

/// What a request holds until it is answered.
#[derive(Default)]
struct Reservation {
    bytes: Option<OwnedSemaphorePermit>,
    /// Set once the whole request has arrived, and the client is waiting for the server.
    in_flight: Option<InFlightGuard>,
    rejection: Option<Rejection>,
}

/// A request that is being received. The handler and the body share it.
#[derive(Clone)]
pub(super) struct IncomingRequest {
    state: Arc<ConnectionState>,
    byte_quota: Arc<Semaphore>,
    reservation: Arc<Mutex<Reservation>>,
}

impl IncomingRequest {
    pub(super) fn new(state: &Arc<ConnectionState>, byte_quota: &Arc<Semaphore>) -> Self {
        Self { state: state.clone(), byte_quota: byte_quota.clone(), reservation: Arc::default() }
    }

    fn reservation(&self) -> MutexGuard<'_, Reservation> {
        self.reservation.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Wraps a body so that it fails if the client is too slow, or the quota of bytes runs out.
    pub(super) fn limit_body(
        &self,
        body: Body,
        client_timeout: Duration,
        pauses: PausePolicy,
    ) -> Body {
        if body.is_end_stream() {
            self.mark_received();
            return body;
        }
        Body::new(LimitedBody {
            body,
            incoming: self.clone(),
            client_timeout,
            pauses,
            credit: client_timeout,
            waiting: None,
            received: 0,
            framing: Framing::default(),
        })
    }

    /// Notes that the whole request has arrived, which protects its connection from eviction.
    fn mark_received(&self) {
        self.reservation().in_flight.get_or_insert_with(|| InFlightGuard::new(&self.state));
    }

    /// Takes bytes from the quota for large requests, until the request is answered.
    fn reserve_bytes(&self, bytes: usize) -> Result<(), Rejection> {
        let bytes = bytes.try_into().unwrap_or(u32::MAX);
        let taken = self.byte_quota.clone().try_acquire_many_owned(bytes);
        let taken = taken.map_err(|_| Rejection::Busy("large requests"))?;
        match &mut self.reservation().bytes {
            Some(earlier) => earlier.merge(taken),
            none => *none = Some(taken),
        }
        Ok(())
    }

    /// Releases what the request held. Fails if its body was rejected, whatever the router answered.
    pub(super) fn finish(self) -> Result<(), Rejection> {
        std::mem::take(&mut *self.reservation()).rejection.map_or(Ok(()), Err)
    }
}

/// A request body with limits on its speed and size.
struct LimitedBody {
    body: Body,
    incoming: IncomingRequest,
    client_timeout: Duration,
    pauses: PausePolicy,
    /// How much longer the client may be waited for. Only waiting spends it, and bytes earn it back.
    credit: Duration,
    /// When the present wait for bytes began, and the timer that ends it.
    waiting: Option<(Instant, Pin<Box<Sleep>>)>,
    received: usize,
    framing: Framing,
}

impl LimitedBody {
    /// Accounts for bytes that have arrived: they earn credit, and may count against the quota.
    fn receive(&mut self, bytes: &[u8]) -> Result<(), Rejection> {
        self.incoming.state.record_request_bytes();
        let waited = self.waiting.take().map(|(since, _)| since.elapsed()).unwrap_or_default();
        let earned = Duration::from_secs_f64(bytes.len() as f64 / MIN_BYTES_PER_SECOND);
        self.credit = (self.credit.saturating_sub(waited) + earned).min(self.client_timeout);
        if matches!(self.pauses, PausePolicy::Forbidden) {
            self.received = self.received.saturating_add(bytes.len());
            return if self.received > SMALL_REQUEST_BYTES {
                self.incoming.reserve_bytes(bytes.len())
            } else {
                Ok(())
            };
        }
        // The messages of a stream are dealt with one at a time, so they count against no quota.
        let was_paused = self.framing.is_between_messages();
        self.framing.advance(bytes);
        if was_paused || self.framing.is_between_messages() {
            self.credit = self.client_timeout;
        }
        Ok(())
    }

    fn may_pause(&self) -> bool {
        self.framing.is_between_messages()
            && match &self.pauses {
                PausePolicy::Forbidden => false,
                PausePolicy::Allowed => true,
                PausePolicy::WhileSlotsFree(slots) => slots.available_permits() > 0,
            }
    }

    /// Completes when the client has been waited for long enough.
    fn poll_timeout(&mut self, context: &mut Context<'_>) -> Poll<Rejection> {
        loop {
            let begin = || (Instant::now(), Box::pin(sleep(self.credit)));
            ready!(self.waiting.get_or_insert_with(begin).1.as_mut().poll(context));
            if !self.may_pause() {
                return Poll::Ready(Rejection::TooSlow(self.client_timeout));
            }
            self.waiting = None;
        }
    }

    fn reject(&self, rejection: Rejection) -> FramePoll {
        self.incoming.reservation().rejection = Some(rejection);
        Poll::Ready(Some(Err(axum::Error::new(rejection))))
    }
}

impl HttpBody for LimitedBody {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> FramePoll {
        let Poll::Ready(frame) = Pin::new(&mut self.body).poll_frame(context) else {
            let rejection = ready!(self.poll_timeout(context));
            return self.reject(rejection);
        };
        let bytes = frame.as_ref().and_then(|frame| frame.as_ref().ok()?.data_ref());
        if let Some(Err(rejection)) = bytes.map(|bytes| self.receive(bytes)) {
            return self.reject(rejection);
        }
        // Reflection needs no token and is answered before it is read, so it is not protected
        // from eviction.
        if (frame.is_none() || self.body.is_end_stream())
            && !matches!(self.pauses, PausePolicy::Allowed)
        {
            self.incoming.mark_received();
        }
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

/// Finds the ends of gRPC messages. Each is a flag, four bytes of length, and that many bytes.
#[derive(Default)]
struct Framing {
    prefix: Vec<u8>,
    remaining: usize,
}

impl Framing {
    fn is_between_messages(&self) -> bool {
        self.prefix.is_empty() && self.remaining == 0
    }

    fn advance(&mut self, mut bytes: &[u8]) {
        loop {
            let within = self.remaining.min(bytes.len());
            self.remaining -= within;
            let Some((next, rest)) = bytes[within..].split_first() else { return };
            self.prefix.push(*next);
            if let [_, a, b, c, d] = self.prefix[..] {
                self.remaining = u32::from_be_bytes([a, b, c, d]) as usize;
                self.prefix.clear();
            }
            bytes = rest;
        }
    }
}

/// The response body of a stream or an upload, which holds its slot. It is polled again only once
/// the client has room for the last message, which shows how far behind the client is.
pub(super) struct StreamBody {
    body: Body,
    in_flight: InFlightGuard,
    _slot: OwnedSemaphorePermit,
}

impl StreamBody {
    pub(super) fn new(body: Body, in_flight: InFlightGuard, slot: OwnedSemaphorePermit) -> Self {
        Self { body, in_flight, _slot: slot }
    }
}

impl HttpBody for StreamBody {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> FramePoll {
        let polled = Pin::new(&mut self.body).poll_frame(context);
        self.in_flight.set_unread_since(polled.is_ready().then(Instant::now));
        polled
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_of_messages_are_found_however_the_bytes_are_cut() {
        let bytes = [&[0, 0, 0, 0, 2, 7, 7][..], &[0; 5], &[0, 0, 0, 1, 0], &[9; 256]].concat();
        for cut in 0..=bytes.len() {
            let mut framing = Framing::default();
            framing.advance(&bytes[..cut]);
            assert_eq!(framing.is_between_messages(), [0, 7, 12, 273].contains(&cut), "{cut}");
            framing.advance(&bytes[cut..]);
            assert!(framing.is_between_messages());
        }
    }
}
