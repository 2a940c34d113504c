//! The places for connections, and who gives theirs up when all are taken.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
    time::{Duration, Instant},
};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

pub(super) struct Room {
    places: usize,
    free: Arc<Semaphore>,
    guests: Mutex<Vec<Weak<Guest>>>,
}

/// A connection's place, which is free again when this is dropped.
pub(super) struct Seat {
    pub(super) guest: Arc<Guest>,
    _place: OwnedSemaphorePermit,
}

/// What a connection is doing, as its requests report it.
pub(super) struct Guest {
    conduct: Mutex<Conduct>,
    pub(super) dismissed: CancellationToken,
}

struct Conduct {
    /// When it last got any further.
    active: Instant,
    has_asked: bool,
    was_answered: bool,
    /// Its requests that the server is working on, streams and uploads among them.
    engagements: usize,
    /// When each message that it has yet to make room for was offered.
    unread: Vec<Instant>,
}

fn held<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Room {
    pub(super) fn new(places: usize) -> Self {
        Self { places, free: Arc::new(Semaphore::new(places)), guests: Mutex::default() }
    }

    pub(super) fn is_full(&self) -> bool {
        self.free.available_permits() == 0
    }

    /// A place, if need be another's. There is none only if the server is working for everyone.
    pub(super) async fn admit(&self) -> Option<Seat> {
        if self.is_full() {
            self.least_missed()?.dismissed.cancel();
        }
        let place = self.free.clone().acquire_owned().await.ok()?;
        let guest = Arc::new(Guest::new());
        let mut guests = held(&self.guests);
        if guests.len() >= 2 * self.places {
            guests.retain(|guest| guest.strong_count() > 0);
        }
        guests.push(Arc::downgrade(&guest));
        Some(Seat { guest, _place: place })
    }

    /// Those who have never had an answer go first, so that a flood displaces only itself. But they
    /// keep a quarter of the places, or a newcomer would be gone before it could speak.
    fn least_missed(&self) -> Option<Arc<Guest>> {
        let (mut strangers, mut regulars) = (Vec::new(), Vec::new());
        for guest in held(&self.guests).iter().filter_map(Weak::upgrade) {
            let Conduct { active, was_answered, engagements, .. } = *held(&guest.conduct);
            if engagements == 0 && !guest.dismissed.is_cancelled() {
                if was_answered { &mut regulars } else { &mut strangers }.push((active, guest));
            }
        }
        let spares_regulars = strangers.len() >= self.places / 4 || regulars.is_empty();
        let candidates = if spares_regulars { strangers } else { regulars };
        candidates.into_iter().min_by_key(|(active, _)| *active).map(|(_, guest)| guest)
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        // A request may outlive its connection, which must not be chosen again.
        self.guest.dismissed.cancel();
    }
}

impl Guest {
    fn new() -> Self {
        let conduct = Conduct {
            active: Instant::now(),
            has_asked: false,
            was_answered: false,
            engagements: 0,
            unread: Vec::new(),
        };
        Self { conduct: conduct.into(), dismissed: CancellationToken::new() }
    }

    /// Notes that some of a request has come.
    pub(super) fn asks(&self) {
        let mut conduct = held(&self.conduct);
        (conduct.active, conduct.has_asked) = (Instant::now(), true);
    }

    pub(super) fn has_asked(&self) -> bool {
        held(&self.conduct).has_asked
    }

    /// How long it has left a stream unread.
    pub(super) fn behind(&self) -> Duration {
        held(&self.conduct).unread.iter().map(Instant::elapsed).max().unwrap_or_default()
    }
}

/// Keeps a connection from being dismissed while the server works for it.
pub(super) struct Engagement {
    guest: Arc<Guest>,
    offered: Option<Instant>,
}

impl Engagement {
    pub(super) fn new(guest: &Arc<Guest>) -> Self {
        held(&guest.conduct).engagements += 1;
        Self { guest: guest.clone(), offered: None }
    }

    /// Notes that a stream has a message for the client, or with `None` that it has taken them all.
    pub(super) fn offer(&mut self, now: Option<Instant>) {
        let earlier = std::mem::replace(&mut self.offered, now);
        let unread = &mut held(&self.guest.conduct).unread;
        if let Some(index) = unread.iter().position(|offered| Some(*offered) == earlier) {
            unread.swap_remove(index);
        }
        unread.extend(now);
    }
}

impl Drop for Engagement {
    fn drop(&mut self) {
        self.offer(None);
        let mut conduct = held(&self.guest.conduct);
        conduct.engagements -= 1;
        (conduct.active, conduct.was_answered) = (Instant::now(), true);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn full(places: usize) -> (Room, Vec<Seat>) {
        let (room, mut seats) = (Room::new(places), Vec::new());
        for _ in 0..places {
            seats.push(room.admit().await.unwrap());
        }
        (room, seats)
    }

    fn next_to_go(room: &Room, seats: &[Seat]) -> Option<usize> {
        let guest = room.least_missed()?;
        seats.iter().position(|seat| Arc::ptr_eq(&seat.guest, &guest))
    }

    #[tokio::test]
    async fn strangers_go_before_regulars_until_they_are_few_and_the_engaged_never_go() {
        let (room, seats) = full(8).await;
        let answer = |seat: &Seat| drop(Engagement::new(&seat.guest));
        seats[..6].iter().for_each(answer);
        assert_eq!(next_to_go(&room, &seats), Some(6));
        answer(&seats[6]);
        assert_eq!(next_to_go(&room, &seats), Some(0));

        let mut work: Vec<_> = seats[..7].iter().map(|seat| Engagement::new(&seat.guest)).collect();
        assert_eq!(next_to_go(&room, &seats), Some(7));
        work.push(Engagement::new(&seats[7].guest));
        assert!(room.admit().await.is_none());
    }
}
