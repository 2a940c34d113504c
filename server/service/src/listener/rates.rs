//! How many requests, and how many failed sign-ins, each address may make.
//!
//! Nothing is shared between addresses, so none can use up another's allowance.

use std::{
    collections::{HashMap, HashSet},
    hash::{BuildHasher, RandomState},
    net::IpAddr,
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use axum::{
    extract::Request,
    http::{
        Method, StatusCode,
        header::{AUTHORIZATION, COOKIE, LOCATION},
    },
    response::Response,
};
use freshet_config::Limits;

use super::{log::RateLimitedLog, rejection::Rejection};

const MINUTE: Duration = Duration::from_secs(60);
/// The most addresses that are kept track of. Any more go unlimited, rather than unserved.
const MAX_ADDRESSES: usize = 100_000;
/// The most working credentials that are remembered for one address.
const MAX_ACCEPTED: usize = 1000;
const SIGN_IN_PAGE: &str = "/sign-in";

/// An allowance that holds a minute's worth, and refills steadily.
#[derive(Clone, Copy)]
struct Bucket {
    full_at: Instant,
}

impl Bucket {
    fn has_room(self, per_minute: u32, now: Instant) -> bool {
        self.full_at.saturating_duration_since(now) + MINUTE / per_minute <= MINUTE
    }

    fn take(&mut self, per_minute: u32, now: Instant) {
        self.full_at = (self.full_at.max(now) + MINUTE / per_minute).min(now + MINUTE);
    }
}

/// How a request says who sent it.
#[derive(Clone, Copy, PartialEq)]
enum Credential {
    None,
    /// The hash of its token or its cookies.
    Header(u64),
    /// A token in the console's form.
    Form,
}

/// What the limits need to know of a request.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    from: IpAddr,
    is_health_check: bool,
    credential: Credential,
}

struct Client {
    calls: Bucket,
    /// Counted apart, so that a busy proxy does not find the server unhealthy.
    health_checks: Bucket,
    failures: Bucket,
    /// Credentials that have worked from here. They go on working while others fail, since a whole
    /// office may share an address with one feed that has a stale token.
    accepted: HashSet<u64>,
    last_seen: Instant,
}

struct Clients {
    by_address: HashMap<IpAddr, Client>,
    last_pruned: Instant,
    log: RateLimitedLog,
}

/// The allowances of every address.
pub(super) struct RateLimiter {
    limits: Limits,
    hasher: RandomState,
    clients: Mutex<Clients>,
}

/// Whether a response says that the caller is not known: in gRPC's way, or in either of the console's.
pub(super) fn is_unauthenticated(response: &Response) -> bool {
    let headers = response.headers();
    response.status() == StatusCode::UNAUTHORIZED
        || headers.get("grpc-status").is_some_and(|code| code == "16")
        || headers.get(LOCATION).is_some_and(|to| to.as_bytes().starts_with(b"/sign-in?"))
}

impl RateLimiter {
    pub(super) fn new(limits: Limits) -> Self {
        let (by_address, log) = Default::default();
        let clients = Clients { by_address, last_pruned: Instant::now(), log };
        Self { limits, hasher: RandomState::new(), clients: clients.into() }
    }

    fn clients(&self) -> MutexGuard<'_, Clients> {
        self.clients.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn attempt(&self, from: IpAddr, request: &Request) -> Attempt {
        let (path, headers) = (request.uri().path(), request.headers());
        let is_health_check = path == "/healthz" || path.starts_with("/grpc.health.");
        let given =
            Vec::from_iter([AUTHORIZATION, COOKIE].iter().flat_map(|it| headers.get_all(it)));
        let credential = if request.method() == Method::POST && path == SIGN_IN_PAGE {
            Credential::Form
        } else if given.is_empty() || is_health_check {
            Credential::None
        } else {
            Credential::Header(self.hasher.hash_one(given))
        };
        Attempt { from: from.to_canonical(), is_health_check, credential }
    }

    /// Counts a request, unless its address is over a limit.
    pub(super) fn admit(&self, attempt: Attempt, now: Instant) -> Result<(), Rejection> {
        let mut clients = self.clients();
        let Some(client) = clients.find(attempt.from, now) else { return Ok(()) };
        let admitted = client.admit(attempt, self.limits, now);
        if let Err(rejection) = admitted {
            clients.log.warn(format_args!("refusing {}: {rejection}", attempt.from));
        }
        admitted
    }

    /// Notes whether an admitted request's credential worked.
    pub(super) fn record(&self, attempt: Attempt, is_unauthenticated: bool, now: Instant) {
        let mut clients = self.clients();
        let Some(client) = clients.by_address.get_mut(&attempt.from) else { return };
        if is_unauthenticated && attempt.credential != Credential::None {
            client.failures.take(self.limits.failed_sign_ins_per_minute, now);
        }
        if let Credential::Header(hash) = attempt.credential {
            if is_unauthenticated {
                client.accepted.remove(&hash);
            } else if client.accepted.len() < MAX_ACCEPTED {
                client.accepted.insert(hash);
            }
        }
    }
}

impl Clients {
    fn find(&mut self, address: IpAddr, now: Instant) -> Option<&mut Client> {
        // After a minute's silence every allowance is full again.
        if now.duration_since(self.last_pruned) > MINUTE {
            self.by_address.retain(|_, client| now.duration_since(client.last_seen) <= MINUTE);
            self.last_pruned = now;
        }
        if self.by_address.len() >= MAX_ADDRESSES {
            return self.by_address.get_mut(&address);
        }
        let full = Bucket { full_at: now };
        Some(self.by_address.entry(address).or_insert_with(|| Client {
            calls: full,
            health_checks: full,
            failures: full,
            accepted: HashSet::new(),
            last_seen: now,
        }))
    }
}

impl Client {
    fn admit(&mut self, attempt: Attempt, limits: Limits, now: Instant) -> Result<(), Rejection> {
        let Limits { calls_per_minute, failed_sign_ins_per_minute, .. } = limits;
        self.last_seen = now;
        let is_unproven = match attempt.credential {
            Credential::None => false,
            Credential::Header(hash) => !self.accepted.contains(&hash),
            Credential::Form => true,
        };
        if is_unproven && !self.failures.has_room(failed_sign_ins_per_minute, now) {
            return Err(Rejection::TooMany("failed sign-ins", failed_sign_ins_per_minute));
        }
        let bucket =
            if attempt.is_health_check { &mut self.health_checks } else { &mut self.calls };
        if !bucket.has_room(calls_per_minute, now) {
            return Err(Rejection::TooMany("calls", calls_per_minute));
        }
        bucket.take(calls_per_minute, now);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn from(host: u8, credential: Credential) -> Attempt {
        Attempt { from: [127, 0, 0, host].into(), is_health_check: false, credential }
    }

    #[test]
    fn an_address_has_a_minutes_calls_at_once_and_then_a_steady_share() {
        let limiter = RateLimiter::new(Limits { calls_per_minute: 30, ..Limits::default() });
        let start = Instant::now();
        let admitted = |attempt, second| {
            let now = start + Duration::from_secs(second);
            (0..100).filter(|_| limiter.admit(attempt, now).is_ok()).count()
        };
        let call = from(1, Credential::None);
        assert_eq!([0, 1, 10, 600].map(|second| admitted(call, second)), [30, 0, 5, 30]);
        assert_eq!(admitted(from(2, Credential::None), 600), 30);
        assert_eq!(admitted(Attempt { is_health_check: true, ..call }, 600), 30);
    }

    #[test]
    fn failures_shut_out_only_untried_credentials_from_their_own_address() {
        let limits = Limits { failed_sign_ins_per_minute: 2, ..Limits::default() };
        let (limiter, now) = (RateLimiter::new(limits), Instant::now());
        let tries = |attempt, fails| {
            limiter.admit(attempt, now).inspect(|()| limiter.record(attempt, fails, now)).is_ok()
        };
        let (good, bad) = (Credential::Header(1), Credential::Header(2));
        assert!(tries(from(1, good), false));
        assert_eq!([bad; 3].map(|bad| tries(from(1, bad), true)), [true, true, false]);
        assert!(!tries(from(1, Credential::Form), false));
        assert!(tries(from(1, good), false) && tries(from(2, bad), true));
        assert!(limiter.admit(from(1, bad), now + MINUTE / 2).is_ok());
    }
}
