//! Connections to PostgreSQL: the pool, the offices' locks, and news of other servers.

use std::{
    collections::{BTreeSet, HashMap},
    io,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use freshet_codes::OfficeId;
use sqlx::{
    Connection, Executor, PgConnection, PgPool, Postgres, Transaction,
    pool::PoolConnection,
    postgres::{PgListener, PgPoolOptions},
};
use tokio::{
    sync::{Mutex as Queue, OwnedMutexGuard, OwnedSemaphorePermit, Semaphore, watch},
    time::{sleep, timeout},
};
use tracing::Span;

use super::{Address, Conn, PATIENCE};
use crate::{Error, Result};

/// The most that one server opens, besides the one that listens.
const CONNECTIONS: u32 = 16;
/// How long the database has to accept a connection, or to show that an idle one still works.
const TIME_TO_ANSWER: Duration = Duration::from_secs(3);
/// How long the listening connection may be silent before it is tested.
const SILENCE: Duration = Duration::from_secs(5);
const PAUSE_BEFORE_LISTENING_AGAIN: Duration = Duration::from_millis(500);
/// The first half of an office's advisory lock, which keeps it apart from other programs' locks.
const OFFICE_LOCKS: i32 = i32::from_be_bytes(*b"FRSH");

/// Whatever the defaults, a commit is on disk before it is acknowledged, and a server that loses
/// power in a transaction soon gives up its office's lock.
const SESSION: &str = "
    SELECT set_config('synchronous_commit',
        CASE current_setting('synchronous_commit') WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END, FALSE);
    SET idle_in_transaction_session_timeout = '10s';
    SET lock_timeout = '60s';
    SET client_min_messages = warning";

/// One server's connections to a database.
pub(crate) struct Cluster {
    pub(crate) address: Address,
    pool: PgPool,
    /// Calls wait here for a connection, so that a timeout of the pool means an outage, not a rush.
    places: Arc<Semaphore>,
    /// An office's writers queue here first, or those of a busy office would take every connection.
    queues: Mutex<HashMap<OfficeId, Arc<Queue<()>>>>,
    last_outage: Mutex<Option<Instant>>,
    /// When the listening connection was last cut off, as the others then were.
    lost: watch::Sender<Option<Instant>>,
}

/// A call's place in the pool and at the head of its offices' queues, given up when dropped.
pub(crate) struct Turn {
    _place: OwnedSemaphorePermit,
    _offices: Vec<OwnedMutexGuard<()>>,
    lost: watch::Receiver<Option<Instant>>,
}

impl Turn {
    /// Gives up on work that outlasts the database. One that has lost power closes no connection,
    /// so the call would wait for ever, and its office's queue with it.
    pub(crate) async fn unless_lost<T>(
        &mut self,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        tokio::select! {
            biased;
            done = work => done,
            lost = self.given_up() => Err(lost),
        }
    }

    async fn given_up(&mut self) -> Error {
        let _ = self.lost.changed().await;
        sleep(TIME_TO_ANSWER).await;
        timed_out("it stopped answering".into()).into()
    }
}

fn held<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn timed_out(message: String) -> sqlx::Error {
    io::Error::new(io::ErrorKind::TimedOut, message).into()
}

fn pool(address: &Address, connections: u32, lost: &watch::Sender<Option<Instant>>) -> PgPool {
    let lost = lost.subscribe();
    PgPoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(TIME_TO_ANSWER)
        .after_connect(|conn, _| Box::pin(async move { conn.execute(SESSION).await.map(drop) }))
        // The pool would wait for a dead one to answer. Only an error makes it hang up at once.
        .after_release(move |_, released| {
            let is_suspect = lost.borrow().is_some_and(|when| when.elapsed() < released.age);
            let dead = || timed_out("this connection is from before an outage".into());
            Box::pin(async move { if is_suspect { Err(dead()) } else { Ok(true) } })
        })
        .connect_lazy_with(address.options.clone())
}

impl Address {
    /// A connection outside any pool, for work that may take long. A failure gives its own cause.
    pub(crate) async fn connect(&self) -> Result<PgConnection> {
        let attempt = timeout(3 * TIME_TO_ANSWER, PgConnection::connect_with(&self.options)).await;
        let mut conn = attempt
            .unwrap_or_else(|_| Err(timed_out("it does not answer".into())))
            .map_err(|source| Error::Connect { location: self.to_string(), source })?;
        conn.execute(SESSION).await?;
        conn.execute(
            "SET idle_in_transaction_session_timeout = 0; SET lock_timeout = 0; SET statement_timeout = 0",
        )
        .await?;
        Ok(conn)
    }
}

impl Cluster {
    pub(crate) fn new(address: Address) -> Self {
        let lost = watch::Sender::new(None);
        Self {
            pool: pool(&address, CONNECTIONS, &lost),
            address,
            places: Arc::new(Semaphore::new(CONNECTIONS as usize)),
            queues: Mutex::default(),
            last_outage: Mutex::default(),
            lost,
        }
    }

    pub(super) async fn read(&self) -> Result<Conn> {
        let (held, turn) = self.acquire(&BTreeSet::new()).await?;
        Ok(Conn::Postgres { held, turn })
    }

    pub(super) async fn snapshot(&self) -> Result<Conn> {
        let (conn, mut turn) = self.acquire(&BTreeSet::new()).await?;
        let begun = begin(conn, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
        let held = turn.unless_lost(begun).await?;
        Ok(Conn::PostgresTx { held, span: Span::none(), turn })
    }

    pub(super) async fn lock(&self, offices: &[OfficeId], span: Span) -> Result<Conn> {
        // Everyone locks in the same order, so nobody deadlocks.
        let offices: BTreeSet<OfficeId> = offices.iter().copied().collect();
        let (conn, mut turn) = self.acquire(&offices).await?;
        let locked = async {
            // At any stricter level it would not see what the lock's last holder committed.
            let mut held = begin(conn, "BEGIN ISOLATION LEVEL READ COMMITTED").await?;
            for office in offices {
                let key = office.as_str().bytes().fold(0, |key, byte| key << 8 | i32::from(byte));
                let lock = sqlx::query("SELECT pg_advisory_xact_lock($1, $2)");
                lock.bind(OFFICE_LOCKS).bind(key).execute(&mut *held).await?;
            }
            Ok(held)
        };
        let held = turn.unless_lost(locked).await?;
        Ok(Conn::PostgresTx { held, span, turn })
    }

    pub(super) async fn close(&self) {
        self.pool.close().await;
    }

    async fn acquire(
        &self,
        offices: &BTreeSet<OfficeId>,
    ) -> Result<(PoolConnection<Postgres>, Turn)> {
        let asked = Instant::now();
        let turn = timeout(PATIENCE, self.turn(offices))
            .await
            .map_err(|_| timed_out(format!("{} is too busy", self.address)))??;
        let outage = || timed_out(format!("{} does not answer", self.address)).into();
        // Those who queued behind a call that found it down do not each wait to find the same.
        if held(&self.last_outage).is_some_and(|found| found > asked) {
            return Err(outage());
        }
        match self.pool.acquire().await {
            Ok(conn) => Ok((conn, turn)),
            Err(sqlx::Error::PoolTimedOut) => {
                *held(&self.last_outage) = Some(Instant::now());
                Err(outage())
            }
            Err(error) => Err(error.into()),
        }
    }

    async fn turn(&self, offices: &BTreeSet<OfficeId>) -> Result<Turn> {
        let mut heads = Vec::new();
        for &office in offices {
            let queue = held(&self.queues).entry(office).or_default().clone();
            heads.push(queue.lock_owned().await);
        }
        let place =
            self.places.clone().acquire_owned().await.map_err(|_| sqlx::Error::PoolClosed)?;
        Ok(Turn { _place: place, _offices: heads, lost: self.lost.subscribe() })
    }

    /// Calls `wake` when a product may have been committed, until the pool is closed.
    pub(crate) async fn listen(&self, wake: impl Fn() + Sync) {
        let for_ever = async {
            loop {
                // A new pool each time, since a dead connection can be slow to leave the old one.
                let own = pool(&self.address, 1, &self.lost);
                let heard = async {
                    let listener = PgListener::connect_with(&own).await?;
                    let ended = listen_until_lost(listener, &wake).await;
                    self.lost.send_replace(Some(Instant::now()));
                    ended
                };
                if let Err(error) = heard.await {
                    tracing::debug!("not hearing from {}: {error}", self.address);
                }
                sleep(PAUSE_BEFORE_LISTENING_AGAIN).await;
            }
        };
        tokio::select! {
            () = self.pool.close_event() => {}
            () = for_ever => {}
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
    // Whatever was committed while nobody listened went unheard.
    wake();
    loop {
        match timeout(SILENCE, listener.try_recv()).await {
            Ok(Ok(Some(_))) => wake(),
            Ok(lost) => return lost.map(drop),
            // A database that has lost power closes no connection.
            Err(_) => {
                let answer = timeout(TIME_TO_ANSWER, listener.execute("SELECT 1")).await;
                answer.map_err(|_| timed_out("it does not answer".into()))??;
            }
        }
    }
}
