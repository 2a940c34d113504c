//! Bodies that keep track of the client: a request's as it arrives, and a stream's as it is read.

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
    request::Refusal,
    room::{Engagement, Guest},
};

/// The slowest that a request may come, once it has used up the server's patience.
const BYTES_A_SECOND: f64 = 4096.0;
/// A request of this size counts against no allowance, so large ones cannot keep a warning out.
const SMALL: usize = 256 << 10;

type Polled = Poll<Option<Result<Frame<Bytes>, axum::Error>>>;

/// Whether a client may rest between the messages of a call.
pub(super) enum Pauses {
    Refused,
    Allowed,
    /// As long as there are places here for others.
    WhileAnyLeft(Arc<Semaphore>),
}

/// What a request holds until it is answered.
#[derive(Default)]
struct Holdings {
    bytes: Option<OwnedSemaphorePermit>,
    /// Set once all of it has come, and it is the server that the client waits for.
    engagement: Option<Engagement>,
    refusal: Option<Refusal>,
}

/// A request on its way in.
#[derive(Clone)]
pub(super) struct Arrival {
    guest: Arc<Guest>,
    allowance: Arc<Semaphore>,
    holdings: Arc<Mutex<Holdings>>,
}

impl Arrival {
    pub(super) fn new(guest: &Arc<Guest>, allowance: &Arc<Semaphore>) -> Self {
        Self { guest: guest.clone(), allowance: allowance.clone(), holdings: Arc::default() }
    }

    fn holdings(&self) -> MutexGuard<'_, Holdings> {
        self.holdings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A body that fails if the client is too slow, or there is no room for it.
    pub(super) fn pace(&self, body: Body, patience: Duration, pauses: Pauses) -> Body {
        if body.is_end_stream() {
            self.is_whole();
            return body;
        }
        Body::new(Paced {
            body,
            arrival: self.clone(),
            patience,
            pauses,
            credit: patience,
            waiting: None,
            received: 0,
            framing: Framing::default(),
        })
    }

    fn is_whole(&self) {
        self.holdings().engagement.get_or_insert_with(|| Engagement::new(&self.guest));
    }

    fn hold(&self, bytes: usize) -> Result<(), Refusal> {
        let bytes = bytes.try_into().unwrap_or(u32::MAX);
        let taken = self.allowance.clone().try_acquire_many_owned(bytes);
        let taken = taken.map_err(|_| Refusal::Busy("large requests"))?;
        match &mut self.holdings().bytes {
            Some(earlier) => earlier.merge(taken),
            none => *none = Some(taken),
        }
        Ok(())
    }

    /// Lets go of what the request held. Fails if its body was refused, whatever the handler made of that.
    pub(super) fn verdict(self) -> Result<(), Refusal> {
        std::mem::take(&mut *self.holdings()).refusal.map_or(Ok(()), Err)
    }
}

struct Paced {
    body: Body,
    arrival: Arrival,
    patience: Duration,
    pauses: Pauses,
    /// How much longer the client may be waited for. Only waiting spends it, and bytes earn it back.
    credit: Duration,
    waiting: Option<(Instant, Pin<Box<Sleep>>)>,
    received: usize,
    framing: Framing,
}

impl Paced {
    fn receive(&mut self, bytes: &[u8]) -> Result<(), Refusal> {
        self.arrival.guest.asks();
        let waited = self.waiting.take().map(|(since, _)| since.elapsed()).unwrap_or_default();
        let earned = Duration::from_secs_f64(bytes.len() as f64 / BYTES_A_SECOND);
        self.credit = (self.credit.saturating_sub(waited) + earned).min(self.patience);
        if matches!(self.pauses, Pauses::Refused) {
            self.received = self.received.saturating_add(bytes.len());
            return if self.received > SMALL { self.arrival.hold(bytes.len()) } else { Ok(()) };
        }
        // The messages of a stream are dealt with one at a time, so it holds no more than one.
        let was_resting = self.framing.is_between_messages();
        self.framing.pass(bytes);
        if was_resting || self.framing.is_between_messages() {
            self.credit = self.patience;
        }
        Ok(())
    }

    fn may_rest(&self) -> bool {
        self.framing.is_between_messages()
            && match &self.pauses {
                Pauses::Refused => false,
                Pauses::Allowed => true,
                Pauses::WhileAnyLeft(places) => places.available_permits() > 0,
            }
    }

    /// Completes when the client has been waited for long enough.
    fn poll_patience(&mut self, context: &mut Context<'_>) -> Poll<Refusal> {
        loop {
            let begin = || (Instant::now(), Box::pin(sleep(self.credit)));
            ready!(self.waiting.get_or_insert_with(begin).1.as_mut().poll(context));
            if !self.may_rest() {
                return Poll::Ready(Refusal::Slow(self.patience));
            }
            self.waiting = None;
        }
    }

    fn refuse(&self, refusal: Refusal) -> Polled {
        self.arrival.holdings().refusal = Some(refusal);
        Poll::Ready(Some(Err(axum::Error::new(refusal))))
    }
}

impl HttpBody for Paced {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Polled {
        let Poll::Ready(frame) = Pin::new(&mut self.body).poll_frame(context) else {
            let refusal = ready!(self.poll_patience(context));
            return self.refuse(refusal);
        };
        let bytes = frame.as_ref().and_then(|frame| frame.as_ref().ok()?.data_ref());
        if let Some(Err(refusal)) = bytes.map(|bytes| self.receive(bytes)) {
            return self.refuse(refusal);
        }
        // Reflection needs no token and is answered before it is read, so it earns no place.
        if (frame.is_none() || self.body.is_end_stream()) && !matches!(self.pauses, Pauses::Allowed)
        {
            self.arrival.is_whole();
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
    to_come: usize,
}

impl Framing {
    fn is_between_messages(&self) -> bool {
        self.prefix.is_empty() && self.to_come == 0
    }

    fn pass(&mut self, mut bytes: &[u8]) {
        loop {
            let within = self.to_come.min(bytes.len());
            self.to_come -= within;
            let Some((next, rest)) = bytes[within..].split_first() else { return };
            self.prefix.push(*next);
            if let [_, a, b, c, d] = self.prefix[..] {
                self.to_come = u32::from_be_bytes([a, b, c, d]) as usize;
                self.prefix.clear();
            }
            bytes = rest;
        }
    }
}

/// The replies of a call that lasts. It is asked for more only once the client has room for the last.
pub(super) struct Followed {
    body: Body,
    engagement: Engagement,
    _place: OwnedSemaphorePermit,
}

impl Followed {
    pub(super) fn new(body: Body, engagement: Engagement, place: OwnedSemaphorePermit) -> Self {
        Self { body, engagement, _place: place }
    }
}

impl HttpBody for Followed {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Polled {
        let polled = Pin::new(&mut self.body).poll_frame(context);
        self.engagement.offer(polled.is_ready().then(Instant::now));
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
            framing.pass(&bytes[..cut]);
            assert_eq!(framing.is_between_messages(), [0, 7, 12, 273].contains(&cut), "{cut}");
            framing.pass(&bytes[cut..]);
            assert!(framing.is_between_messages());
        }
    }
}
