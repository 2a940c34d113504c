//! The slots for connections, and which connection is evicted when all are taken.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
    time::{Duration, Instant},
};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

/// Keeps the number of open connections within a limit.
pub(super) struct ConnectionLimiter {
    slots: usize,
    free: Arc<Semaphore>,
    connections: Mutex<Vec<Weak<ConnectionState>>>,
}

/// A connection's slot, which is free again when this is dropped.
pub(super) struct ConnectionPermit {
    pub(super) state: Arc<ConnectionState>,
    _slot: OwnedSemaphorePermit,
}

/// What a connection is doing, as its requests report it.
pub(super) struct ConnectionState {
    activity: Mutex<Activity>,
    /// Cancelled when the connection must close, or has closed.
    pub(super) evicted: CancellationToken,
}

struct Activity {
    /// When the connection last sent part of a request, or the server finished one for it.
    last_active: Instant,
    has_sent_request: bool,
    was_answered: bool,
    /// How many [`InFlightGuard`]s the connection's requests, streams and uploads hold.
    in_flight: usize,
    /// For each stream with a message that the client has yet to read, when that was offered.
    unread: Vec<Instant>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl ConnectionLimiter {
    pub(super) fn new(slots: usize) -> Self {
        Self { slots, free: Arc::new(Semaphore::new(slots)), connections: Mutex::default() }
    }

    pub(super) fn is_full(&self) -> bool {
        self.free.available_permits() == 0
    }

    /// Takes a connection slot, evicting an idle connection if all are taken. Gives `None` if every
    /// connection is busy.
    pub(super) async fn admit(&self) -> Option<ConnectionPermit> {
        if self.is_full() {
            self.eviction_candidate()?.evicted.cancel();
        }
        let slot = self.free.clone().acquire_owned().await.ok()?;
        let state = Arc::new(ConnectionState::new());
        let mut connections = lock(&self.connections);
        if connections.len() >= 2 * self.slots {
            connections.retain(|state| state.strong_count() > 0);
        }
        connections.push(Arc::downgrade(&state));
        Some(ConnectionPermit { state, _slot: slot })
    }

    /// The connection to evict: the longest idle of those with nothing in flight.
    ///
    /// Connections that have never had an answer go first, so that a flood of them displaces only
    /// itself. But they keep a quarter of the slots, or a new client would be evicted before it
    /// could send a request.
    fn eviction_candidate(&self) -> Option<Arc<ConnectionState>> {
        let (mut unanswered, mut answered) = (Vec::new(), Vec::new());
        for state in lock(&self.connections).iter().filter_map(Weak::upgrade) {
            let Activity { last_active, was_answered, in_flight, .. } = *lock(&state.activity);
            if in_flight == 0 && !state.evicted.is_cancelled() {
                if was_answered { &mut answered } else { &mut unanswered }
                    .push((last_active, state));
            }
        }
        let spares_answered = unanswered.len() >= self.slots / 4 || answered.is_empty();
        let candidates = if spares_answered { unanswered } else { answered };
        candidates.into_iter().min_by_key(|(last_active, _)| *last_active).map(|(_, state)| state)
    }
}

impl Drop for ConnectionPermit {
    fn drop(&mut self) {
        // A request may outlive its connection, which must not be chosen for eviction once closed.
        self.state.evicted.cancel();
    }
}

impl ConnectionState {
    fn new() -> Self {
        let activity = Activity {
            last_active: Instant::now(),
            has_sent_request: false,
            was_answered: false,
            in_flight: 0,
            unread: Vec::new(),
        };
        Self { activity: activity.into(), evicted: CancellationToken::new() }
    }

    /// Notes that part of a request has arrived.
    pub(super) fn record_request_bytes(&self) {
        let mut activity = lock(&self.activity);
        (activity.last_active, activity.has_sent_request) = (Instant::now(), true);
    }

    pub(super) fn has_sent_request(&self) -> bool {
        lock(&self.activity).has_sent_request
    }

    /// How long the client has left its oldest unread stream message waiting.
    pub(super) fn stream_lag(&self) -> Duration {
        lock(&self.activity).unread.iter().map(Instant::elapsed).max().unwrap_or_default()
    }
}

/// Keeps a connection from being evicted while the server works for it.
pub(super) struct InFlightGuard {
    state: Arc<ConnectionState>,
    offered: Option<Instant>,
}

impl InFlightGuard {
    pub(super) fn new(state: &Arc<ConnectionState>) -> Self {
        lock(&state.activity).in_flight += 1;
        Self { state: state.clone(), offered: None }
    }

    /// Notes when a stream offered the client a message, or with `None` that the client has read all.
    pub(super) fn set_unread_since(&mut self, now: Option<Instant>) {
        let earlier = std::mem::replace(&mut self.offered, now);
        let unread = &mut lock(&self.state.activity).unread;
        if let Some(index) = unread.iter().position(|offered| Some(*offered) == earlier) {
            unread.swap_remove(index);
        }
        unread.extend(now);
    }
}

impl Drop for InFlightGuard {
    fn drop(&mut self) {
        self.set_unread_since(None);
        let mut activity = lock(&self.state.activity);
        activity.in_flight -= 1;
        (activity.last_active, activity.was_answered) = (Instant::now(), true);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn full_limiter(slots: usize) -> (ConnectionLimiter, Vec<ConnectionPermit>) {
        let (limiter, mut permits) = (ConnectionLimiter::new(slots), Vec::new());
        for _ in 0..slots {
            permits.push(limiter.admit().await.unwrap());
        }
        (limiter, permits)
    }

    fn next_evicted(limiter: &ConnectionLimiter, permits: &[ConnectionPermit]) -> Option<usize> {
        let state = limiter.eviction_candidate()?;
        permits.iter().position(|permit| Arc::ptr_eq(&permit.state, &state))
    }

    #[tokio::test]
    async fn unanswered_connections_are_evicted_first_until_they_are_few_and_busy_ones_never() {
        let (limiter, permits) = full_limiter(8).await;
        let answer = |permit: &ConnectionPermit| drop(InFlightGuard::new(&permit.state));
        permits[..6].iter().for_each(answer);
        assert_eq!(next_evicted(&limiter, &permits), Some(6));
        answer(&permits[6]);
        assert_eq!(next_evicted(&limiter, &permits), Some(0));

        let mut work: Vec<_> =
            permits[..7].iter().map(|permit| InFlightGuard::new(&permit.state)).collect();
        assert_eq!(next_evicted(&limiter, &permits), Some(7));
        work.push(InFlightGuard::new(&permits[7].state));
        assert!(limiter.admit().await.is_none());
    }
}
