//! Connections to PostgreSQL: the pool, the offices' locks, and notifications from other servers.

use std::{
    collections::{BTreeSet, HashMap},
    io,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use freshet_codes::OfficeId;
use sqlx::{
    Executor, PgConnection, PgPool, Postgres, Transaction,
    pool::PoolConnection,
    postgres::{PgListener, PgPoolOptions},
};
use tokio::{
    sync::{Mutex as Queue, OwnedMutexGuard, OwnedSemaphorePermit, Semaphore, watch},
    time::{sleep, timeout},
};

use super::{Address, Sightings};
use crate::{Error, Result};

/// How long to wait for another writer, on either database, before reporting it as unavailable.
pub(crate) const LOCK_TIMEOUT: Duration = Duration::from_secs(60);
/// The most connections that one server opens, besides the one that listens.
const CONNECTIONS: u32 = 16;
/// How long the database has to accept a connection, or to show that an idle one still works.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(3);
/// How long the listening connection may be silent before it is tested.
const LISTENER_IDLE_TIMEOUT: Duration = Duration::from_secs(5);
const RELISTEN_DELAY: Duration = Duration::from_millis(500);
/// The first half of an office's advisory lock, which keeps it apart from other programs' locks.
const OFFICE_LOCKS: i32 = i32::from_be_bytes(*b"FRSH");

/// Settings for each session. Whatever the database's defaults, a commit is on disk before it is acknowledged, and a server that loses
/// power in a transaction soon gives up its office's lock.
const SESSION: &str = "
    SELECT set_config('synchronous_commit',
        CASE current_setting('synchronous_commit') WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END, FALSE);
    SET idle_in_transaction_session_timeout = '10s';
    SET lock_timeout = '60s';
    SET client_min_messages = warning";

/// One server's connections to a database.
pub(crate) struct PostgresPool {
    pub(crate) address: Address,
    pub(super) sightings: Arc<Sightings>,
    pool: PgPool,
    /// Calls wait here for a connection, so that a timeout of the pool means an outage, not a rush.
    connections: Arc<Semaphore>,
    /// An office's writers queue here first, or those of a busy office would take every connection.
    queues: Mutex<HashMap<OfficeId, Arc<Queue<()>>>>,
    last_outage: Mutex<Option<Instant>>,
    /// When the listening connection was last cut off. The pool's connections are then dead too.
    lost: watch::Sender<Option<Instant>>,
}

/// A call's right to one connection and to write for its offices, given up when dropped.
pub(crate) struct PoolPermit {
    _connection: OwnedSemaphorePermit,
    _offices: Vec<OwnedMutexGuard<()>>,
    lost: watch::Receiver<Option<Instant>>,
}

impl PoolPermit {
    /// Runs `work`, and fails it if the database is lost meanwhile. A database that loses power closes
    /// no connection, so the call would otherwise wait for ever, and its office's queue with it.
    pub(crate) async fn abort_on_outage<T>(
        &mut self,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        tokio::select! {
            biased;
            done = work => done,
            lost = self.outage() => Err(lost),
        }
    }

    async fn outage(&mut self) -> Error {
        let _ = self.lost.changed().await;
        sleep(ANSWER_TIMEOUT).await;
        timed_out("it stopped answering".into()).into()
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn timed_out(message: String) -> sqlx::Error {
    io::Error::new(io::ErrorKind::TimedOut, message).into()
}

fn pool_options(connections: u32, lost: &watch::Sender<Option<Instant>>) -> PgPoolOptions {
    let lost = lost.subscribe();
    PgPoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(ANSWER_TIMEOUT)
        .after_connect(|conn, _| Box::pin(async move { conn.execute(SESSION).await.map(drop) }))
        // The pool would wait for a dead connection to answer. Only an error makes it hang up at once.
        .after_release(move |_, released| {
            let is_suspect = lost.borrow().is_some_and(|when| when.elapsed() < released.age);
            let dead = || timed_out("this connection is from before an outage".into());
            Box::pin(async move { if is_suspect { Err(dead()) } else { Ok(true) } })
        })
}

impl Address {
    /// A connection outside any pool, for work that may take long. A failure gives its own cause.
    pub(crate) async fn connect(&self) -> Result<PgConnection> {
        let mut conn = (self.0.connect().await)
            .map_err(|source| Error::Connect { location: self.to_string(), source })?;
        conn.execute(SESSION).await?;
        conn.execute(
            "SET idle_in_transaction_session_timeout = 0; SET lock_timeout = 0; SET statement_timeout = 0",
        )
        .await?;
        Ok(conn)
    }
}

impl PostgresPool {
    pub(crate) fn new(address: Address) -> Self {
        let lost = watch::Sender::new(None);
        Self {
            pool: address.0.pool(pool_options(CONNECTIONS, &lost)),
            sightings: Sightings::postgres().into(),
            address,
            connections: Arc::new(Semaphore::new(CONNECTIONS as usize)),
            queues: Mutex::default(),
            last_outage: Mutex::default(),
            lost,
        }
    }

    pub(super) async fn read(&self) -> Result<(PoolConnection<Postgres>, PoolPermit)> {
        self.acquire(&BTreeSet::new()).await
    }

    pub(super) async fn snapshot(&self) -> Result<(Transaction<'static, Postgres>, PoolPermit)> {
        let (conn, mut permit) = self.acquire(&BTreeSet::new()).await?;
        let begun = begin(conn, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
        let tx = permit.abort_on_outage(begun).await?;
        Ok((tx, permit))
    }

    pub(super) async fn lock(
        &self,
        offices: &[OfficeId],
    ) -> Result<(Transaction<'static, Postgres>, PoolPermit)> {
        // Everyone locks in the same order, so nobody deadlocks.
        let offices: BTreeSet<OfficeId> = offices.iter().copied().collect();
        let (conn, mut permit) = self.acquire(&offices).await?;
        let locking = async {
            // At any stricter level, the transaction would not see what the lock's last holder committed.
            let mut tx = begin(conn, "BEGIN ISOLATION LEVEL READ COMMITTED").await?;
            for office in offices {
                let key = office.as_str().bytes().fold(0, |key, byte| key << 8 | i32::from(byte));
                let lock = sqlx::query("SELECT pg_advisory_xact_lock($1, $2)");
                lock.bind(OFFICE_LOCKS).bind(key).execute(&mut *tx).await?;
            }
            Ok(tx)
        };
        let tx = permit.abort_on_outage(locking).await?;
        Ok((tx, permit))
    }

    pub(super) async fn close(&self) {
        self.pool.close().await;
    }

    async fn acquire(
        &self,
        offices: &BTreeSet<OfficeId>,
    ) -> Result<(PoolConnection<Postgres>, PoolPermit)> {
        let asked = Instant::now();
        let permit = timeout(LOCK_TIMEOUT, self.permit(offices))
            .await
            .map_err(|_| timed_out(format!("{} is too busy", self.address)))??;
        let outage = || timed_out(format!("{} does not answer", self.address)).into();
        // Calls that queued behind one that found the database down fail at once.
        if locked(&self.last_outage).is_some_and(|found| found > asked) {
            return Err(outage());
        }
        match self.pool.acquire().await {
            Ok(conn) => Ok((conn, permit)),
            Err(sqlx::Error::PoolTimedOut) => {
                *locked(&self.last_outage) = Some(Instant::now());
                Err(outage())
            }
            Err(error) => Err(error.into()),
        }
    }

    async fn permit(&self, offices: &BTreeSet<OfficeId>) -> Result<PoolPermit> {
        let mut guards = Vec::new();
        for &office in offices {
            let queue = locked(&self.queues).entry(office).or_default().clone();
            guards.push(queue.lock_owned().await);
        }
        let connection =
            self.connections.clone().acquire_owned().await.map_err(|_| sqlx::Error::PoolClosed)?;
        Ok(PoolPermit { _connection: connection, _offices: guards, lost: self.lost.subscribe() })
    }

    /// Calls `wake` when a product may have been committed, until the pool is closed.
    pub(crate) async fn listen(&self, wake: impl Fn() + Sync) {
        let listening = async {
            loop {
                // A new pool each time, since a dead connection can be slow to leave the old one.
                let own = pool_options(1, &self.lost).connect_lazy_with(self.address.0.options());
                let listened = async {
                    let listener = PgListener::connect_with(&own).await?;
                    let ended = listen_until_lost(listener, &wake).await;
                    self.lost.send_replace(Some(Instant::now()));
                    ended
                };
                if let Err(error) = listened.await {
                    tracing::debug!("not hearing from {}: {error}", self.address);
                }
                sleep(RELISTEN_DELAY).await;
            }
        };
        tokio::select! {
            () = self.pool.close_event() => {}
            () = listening => {}
        }
    }
}

async fn begin(
    conn: PoolConnection<Postgres>,
    statement: &'static str,
) -> Result<Transaction<'static, Postgres>> {
    Ok(Transaction::begin(conn, Some(sqlx::SqlStr::from_static(statement))).await?)
}

async fn listen_until_lost(
    mut listener: PgListener,
    wake: &(impl Fn() + Sync),
) -> sqlx::Result<()> {
    listener.eager_reconnect(false);
    listener.listen("freshet_products").await?;
    // No notification was received for products committed before this.
    wake();
    loop {
        match timeout(LISTENER_IDLE_TIMEOUT, listener.try_recv()).await {
            Ok(Ok(Some(_))) => wake(),
            Ok(lost) => return lost.map(drop),
            // A database that has lost power closes no connection.
            Err(_) => {
                let answer = timeout(ANSWER_TIMEOUT, listener.execute("SELECT 1")).await;
                answer.map_err(|_| timed_out("it does not answer".into()))??;
            }
        }
    }
}
