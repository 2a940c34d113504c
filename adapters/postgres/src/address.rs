//! A database's hosts, and which of them is the primary.

use std::{
    fmt, io, mem,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use sqlx::{
    Connection, PgConnection, PgPool,
    postgres::{PgConnectOptions, PgPoolOptions},
};
use tokio::{sync::watch, task::JoinSet, time::sleep};

use crate::{Error, host::Host, parameters::Parameters};

const ONLY_HOST_TIMEOUT: Duration = Duration::from_secs(9);
/// Shorter, since a search for the primary waits this long for a host that has lost power.
const EACH_HOST_TIMEOUT: Duration = Duration::from_secs(3);
const CHECK_INTERVAL: Duration = Duration::from_millis(500);

/// A primary's timeline in eight hexadecimal digits, which rises at each promotion. Null on a standby.
const TIMELINE: &str = "SELECT CASE WHEN NOT pg_is_in_recovery()
    THEN left(pg_walfile_name(pg_current_wal_lsn()), 8) END";

/// Where a PostgreSQL database is. It is displayed without its password, and has no `Debug`.
#[derive(Clone)]
pub struct Address {
    hosts: Arc<[Arc<Host>]>,
    in_use: Arc<Mutex<InUse>>,
}

/// The host that was last connected to.
struct InUse {
    host: Arc<Host>,
    options: PgConnectOptions,
    /// Its timeline, if it was chosen from several.
    timeline: Option<String>,
}

async fn timeline(host: &Host, conn: &mut PgConnection) -> sqlx::Result<Option<String>> {
    host.in_time(sqlx::query_scalar(TIMELINE).fetch_one(conn)).await
}

async fn examine(host: Arc<Host>) -> sqlx::Result<(PgConnection, InUse)> {
    let (mut conn, options) = host.connect().await?;
    let timeline = timeline(&host, &mut conn).await?;
    Ok((conn, InUse { host, options, timeline }))
}

impl Address {
    /// Reads a URL, taking what it lacks from libpq's environment variables.
    pub fn parse(url: &str) -> Result<Self, Error> {
        let each = Parameters::of_each_host(url)?;
        let timeout = if each.len() > 1 { EACH_HOST_TIMEOUT } else { ONLY_HOST_TIMEOUT };
        let hosts = each.iter().map(|parameters| Host::new(parameters, timeout).map(Arc::new));
        let hosts: Arc<[_]> = hosts.collect::<Result<_, _>>()?;
        let host = hosts.first().ok_or(Error("it names no host"))?.clone();
        let options = host.options.clone();
        let in_use = InUse { host, options, timeline: None };
        Ok(Self { hosts, in_use: Arc::new(in_use.into()) })
    }

    fn in_use(&self) -> MutexGuard<'_, InUse> {
        self.in_use.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Connects to the only host, or to the primary among several. Keep the address for as long as
    /// connections are being made with its [`options`](Self::options).
    pub async fn connect(&self) -> sqlx::Result<PgConnection> {
        let [host] = &*self.hosts else { return self.connect_to_primary().await };
        let (conn, options) = host.connect().await?;
        self.in_use().options = options;
        Ok(conn)
    }

    /// Takes the primary that was promoted last, and never goes back to an earlier one: that lacks
    /// the products issued since, and would give out their numbers again.
    async fn connect_to_primary(&self) -> sqlx::Result<PgConnection> {
        let examine = |host: Arc<Host>| async { (host.location.clone(), examine(host).await) };
        let examined = JoinSet::from_iter(self.hosts.iter().cloned().map(examine)).join_all().await;
        let (mut primaries, mut refusals, mut in_use) = (Vec::new(), Vec::new(), self.in_use());
        for (location, outcome) in examined {
            match outcome {
                Err(error) => refusals.push(format!("{location}: {error}")),
                Ok((_, InUse { timeline: None, .. })) => {
                    refusals.push(format!("{location} is a standby"));
                }
                Ok((_, found)) if found.timeline < in_use.timeline => {
                    refusals.push(format!("{location} was replaced as the primary"));
                }
                Ok(primary) => primaries.push(primary),
            }
        }
        let latest = primaries.into_iter().max_by_key(|(_, found)| found.timeline.clone());
        let (conn, found) = latest.ok_or_else(|| {
            io::Error::other(format!("no host is the primary ({})", refusals.join("; ")))
        })?;
        if in_use.timeline.is_some() && found.timeline != in_use.timeline {
            tracing::warn!("the PostgreSQL primary is now {}", found.host.location);
        }
        *in_use = found;
        Ok(conn)
    }

    /// The driver's options for the host that [`connect`](Self::connect) last reached.
    pub fn options(&self) -> PgConnectOptions {
        self.in_use().options.clone()
    }

    /// A pool on the host that [`connect`](Self::connect) last reached. Given several hosts, it moves
    /// to each new primary until it is closed.
    pub fn pool(&self, settings: PgPoolOptions) -> PgPool {
        if self.hosts.len() == 1 {
            return settings.connect_lazy_with(self.options());
        }
        let moved = watch::Sender::new(Instant::now());
        let last_move = moved.subscribe();
        // The pool's own test would wait on each connection to a primary that has lost power.
        let settings = settings.test_before_acquire(false).before_acquire(move |conn, idle| {
            let is_from_before = idle.age > last_move.borrow().elapsed();
            Box::pin(async move {
                if is_from_before {
                    return Err(io::Error::other("this connection is to a former primary").into());
                }
                conn.ping().await.map(|()| true)
            })
        });
        let pool = settings.connect_lazy_with(self.options());
        let (address, followed) = (self.clone(), pool.clone());
        tokio::spawn(async move {
            followed.close_event().do_until(address.follow_primary(&followed, moved)).await
        });
        pool
    }

    async fn follow_primary(&self, pool: &PgPool, moved: watch::Sender<Instant>) {
        let mut host = self.in_use().host.clone();
        loop {
            match self.connect().await {
                Ok(mut conn) => {
                    pool.set_connect_options(self.options());
                    let former = mem::replace(&mut host, self.in_use().host.clone());
                    if !Arc::ptr_eq(&former, &host) {
                        moved.send_replace(Instant::now());
                    }
                    while let Ok(Some(_)) = timeline(&host, &mut conn).await {
                        sleep(CHECK_INTERVAL).await;
                    }
                }
                Err(error) => tracing::debug!("{self}: {error}"),
            }
            sleep(CHECK_INTERVAL).await;
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let options = self.options();
        let name = options.get_database().unwrap_or(options.get_username());
        let hosts: Vec<&str> = self.hosts.iter().map(|host| host.location.as_str()).collect();
        write!(f, "PostgreSQL database {name} at {}", hosts.join(" or "))
    }
}
