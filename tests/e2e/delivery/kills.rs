//! The kill trial: a server is sent SIGKILL over and over while forecasters issue and it delivers.
//!
//! `$FRESHET_KILLS` sets how many times. With `--nocapture` the trial prints its figures.

use std::{
    env, fs,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    },
    time::{Duration, Instant},
};

use chrono::Utc;
use freshet_proto::v1::{
    Action, AmendDraftRequest, Amendment, CreateDraftRequest, IssueDraftRequest,
    draft_service_client::DraftServiceClient,
};
use sqlx::{AssertSqlSafe, Connection, PgConnection, SqliteConnection};
use tokio::{
    sync::{Notify, watch},
    time::{sleep, timeout},
};
use tonic::{Response, Status, transport::Channel};

use super::{delivery_states, postgres::ScratchDatabase, text};
use crate::harness::{
    Freshet, HUNG_TEST_TIMEOUT, Sandbox, ServerProcess, eventually, files_in, sample, warning_etn,
};

const USUAL_KILLS: usize = 50;
const FORECASTERS: usize = 3;
const POINTS_EACH: usize = 4;
const FILE_TARGETS: [&str; 3] = ["oup", "wire", "cap"];
const LEASE_MS: i64 = 6000;
/// Past this number warnings are only continued, because a year has no more than 9999.
const LAST_ETN: usize = 9900;

type Drafts = DraftServiceClient<Channel>;

/// What the forecasters and the test share.
#[derive(Default)]
struct Trial {
    /// The running server; `None` from just before each kill.
    server: watch::Sender<Option<Channel>>,
    /// The id and text of each product that a forecaster was told is issued.
    acknowledged: Mutex<Vec<(String, String)>>,
    issued: Notify,
    calls_cut_off: AtomicUsize,
    /// The issues that were committed by a server that died before it answered.
    answers_lost: AtomicUsize,
    done: AtomicBool,
}

impl Trial {
    /// Makes a call until a server answers it. Nothing but a kill may make it fail.
    async fn call<T, F>(&self, call: impl Fn(Drafts) -> F) -> T
    where
        F: Future<Output = Result<Response<T>, Status>>,
    {
        let mut server = self.server.subscribe();
        loop {
            let channel = server.wait_for(Option::is_some).await.unwrap().clone().unwrap();
            match call(DraftServiceClient::new(channel)).await {
                Ok(answer) => return answer.into_inner(),
                Err(status) => assert!(server.has_changed().unwrap(), "{status}"),
            }
            self.calls_cut_off.fetch_add(1, SeqCst);
        }
    }

    /// Issues a product for a point, and gives its number. It is a CAN if `cancel`, and otherwise
    /// what is recommended.
    async fn issue(&self, point: usize, cancel: bool) -> usize {
        let create = &CreateDraftRequest { lids: vec![sample::lid(point)], ..Default::default() };
        let draft = self.call(|mut to| async move { to.create_draft(create.clone()).await }).await;
        if cancel {
            let amend = &AmendDraftRequest {
                draft_id: draft.id.clone(),
                amendments: vec![Amendment { action: Action::Can.into(), ..Default::default() }],
                ..Default::default()
            };
            self.call(|mut to| async move { to.amend_draft(amend.clone()).await }).await;
        }
        let issue = &IssueDraftRequest {
            draft_id: draft.id,
            override_reason: "a trial".into(),
            ..Default::default()
        };
        let answer = self.call(|mut to| async move { to.issue_draft(issue.clone()).await }).await;
        self.answers_lost.fetch_add(answer.repeated.into(), SeqCst);
        let product = answer.product.unwrap();
        let etn = warning_etn(&product.text);
        self.acknowledged.lock().unwrap().push((product.id, product.text));
        self.issued.notify_waiters();
        etn
    }

    /// Warns for each of a forecaster's points in turn and cancels again, so that numbers are given
    /// out to the end of the trial.
    async fn forecast(self: Arc<Self>, forecaster: usize) {
        let points = (1..=POINTS_EACH).map(|point| forecaster * POINTS_EACH + point);
        for point in points.cycle().take_while(|_| !self.done.load(SeqCst)) {
            if self.issue(point, false).await < LAST_ETN {
                self.issue(point, true).await;
            }
        }
    }
}

/// Ends the leases of a server that died at `died_ms`, as waiting would, and counts them. They would
/// otherwise stall delivery for most of the trial, and leave the kills nothing to interrupt.
async fn end_leases(sandbox: &Sandbox, postgres: Option<&str>, died_ms: i64) -> u64 {
    let end = AssertSqlSafe(format!(
        "UPDATE deliveries SET leased_until_ms = 1
         WHERE state = 'pending' AND leased_until_ms BETWEEN 2 AND {}",
        died_ms + LEASE_MS
    ));
    if let Some(url) = postgres {
        let mut database = PgConnection::connect(url).await.unwrap();
        return sqlx::raw_sql(end).execute(&mut database).await.unwrap().rows_affected();
    }
    let file = sqlx::sqlite::SqliteConnectOptions::new()
        .filename(sandbox.path("store/freshet.db"))
        .busy_timeout(HUNG_TEST_TIMEOUT);
    let mut database = SqliteConnection::connect_with(&file).await.unwrap();
    let ended = sqlx::raw_sql(end).execute(&mut database).await.unwrap().rows_affected();
    database.close().await.unwrap();
    ended
}

/// The name and content of each file that each of [`FILE_TARGETS`] was sent.
type Taken = [Vec<(String, String)>; 3];

/// Moves the delivered files into `taken`. Removing each file, as a consumer does, means that one
/// written twice is seen twice.
fn consume(sandbox: &Sandbox, taken: &mut Taken) {
    for (target, taken) in FILE_TARGETS.iter().zip(taken) {
        for file in files_in(&sandbox.path(&format!("store/out/{target}"))) {
            taken.push((file.display().to_string(), fs::read_to_string(&file).unwrap()));
            fs::remove_file(file).unwrap();
        }
    }
}

/// Checks the store and the folders against what was acknowledged, and gives the last number used.
fn check(freshet: &Freshet, acknowledged: &[(String, String)], taken: &Taken) -> usize {
    let listed = freshet.json("products --all");
    let stored = listed["products"].as_array().unwrap().iter().rev();
    let stored: Vec<_> =
        stored.map(|product| (text(&product["id"]), text(&product["text"]))).collect();
    assert_eq!(stored.len(), acknowledged.len());
    stored.iter().zip(acknowledged).for_each(|(stored, told)| assert_eq!(stored, told));
    let opened = stored.iter().filter(|(_, text)| text.contains("/O.NEW."));
    let numbers: Vec<usize> = opened.map(|(_, text)| warning_etn(text)).collect();
    assert_eq!(numbers, Vec::from_iter(1..=numbers.len()));

    for files in taken {
        assert_eq!(files.len(), stored.len());
        for ((name, _), (id, _)) in files.iter().zip(&stored) {
            assert!(name.contains(id), "{name} came in the place of {id}");
        }
    }
    let [oup, wire, cap] = taken;
    for (index, (id, text)) in stored.iter().enumerate() {
        let text = text.replace('\n', "\r\r\n");
        assert_eq!(oup[index].1, text);
        assert_eq!(wire[index].1, format!("\x01\r\r\n{:03}\r\r\n{text}\x03", (index + 1) % 1000));
        assert!(cap[index].1.contains(id) && cap[index].1.trim_end().ends_with("</alert>"));
    }
    numbers.len()
}

#[tokio::main(worker_threads = 1)]
async fn run_trial(postgres: Option<&str>) {
    let kills = env::var("FRESHET_KILLS").map_or(USUAL_KILLS, |count| count.parse().unwrap());
    let (sandbox, began) = (Sandbox::new(), Instant::now());
    sandbox.write("store/freshet.toml", "[targets.wire]\nkind = 'oup'\nframing = true\n");
    let database = postgres.map(|url| format!("--database-url '{url}'")).unwrap_or_default();
    let serve = format!("serve --data-dir store --now {} {database}", sample::NOW);
    let mut server = ServerProcess::start(&sandbox, &serve);
    sample::set_up(&sandbox, &server.client(&sandbox), FORECASTERS * POINTS_EACH);

    let trial = Arc::new(Trial::default());
    trial.server.send_replace(Some(server.channel().await));
    let forecasters: Vec<_> =
        (0..FORECASTERS).map(|each| tokio::spawn(trial.clone().forecast(each))).collect();
    let (mut random, mut taken) = (fastrand::Rng::with_seed(5), Taken::default());
    let (mut time_to_issue, mut deliveries_cut_off) = (Duration::ZERO, 0);
    for kill in 0..kills {
        // Half of the kills come just after an issue, and half at any moment from the start. The
        // delay is measured in the time that an issue takes, so it suits a machine of any speed.
        if kill % 2 == 0 {
            let start = Instant::now();
            timeout(HUNG_TEST_TIMEOUT, trial.issued.notified()).await.unwrap();
            time_to_issue = start.elapsed();
        }
        sleep(time_to_issue.mul_f64(random.f64() * 1.5)).await;
        trial.server.send_replace(None);
        // Dropping the server sends it SIGKILL.
        drop(server);
        let died_ms = Utc::now().timestamp_millis();
        consume(&sandbox, &mut taken);
        // The server opens the store first, so that it is the one to recover from the crash.
        server = ServerProcess::start(&sandbox, &serve);
        deliveries_cut_off += end_leases(&sandbox, postgres, died_ms).await;
        trial.server.send_replace(Some(server.channel().await));
    }
    trial.done.store(true, SeqCst);
    for forecaster in forecasters {
        forecaster.await.unwrap();
    }

    let freshet = server.client(&sandbox);
    let waiting = || delivery_states(&freshet, "").len();
    while let before @ 1.. = waiting() {
        eventually("more are delivered", || waiting() < before);
    }
    consume(&sandbox, &mut taken);
    let mut acknowledged = trial.acknowledged.lock().unwrap().clone();
    acknowledged.sort();
    let last_etn = check(&freshet, &acknowledged, &taken);
    let calls_cut_off = trial.calls_cut_off.load(SeqCst);
    assert!(calls_cut_off > 0 && deliveries_cut_off > 0, "the kills met no work");
    println!(
        "{}: {kills} kills in {} s cut off {calls_cut_off} calls ({} after the commit) and {deliveries_cut_off} \
         deliveries. Each of {} products is once in each of {} folders. Numbers run from 1 to {last_etn}.",
        if postgres.is_some() { "PostgreSQL" } else { "SQLite" },
        began.elapsed().as_secs(),
        trial.answers_lost.load(SeqCst),
        acknowledged.len(),
        FILE_TARGETS.len(),
    );
}

#[test]
fn nothing_is_lost_or_repeated_on_sqlite() {
    run_trial(None);
}

#[test]
#[ignore = "needs PostgreSQL at $FRESHET_TEST_POSTGRES"]
fn nothing_is_lost_or_repeated_on_postgres() {
    run_trial(Some(&ScratchDatabase::new("kills").url));
}
