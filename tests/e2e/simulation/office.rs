//! The simulated office: its server, clock and rivers, and the choice of what happens next.

use std::{
    collections::{BTreeMap, BTreeSet},
    env, fs,
    path::Path,
    sync::{Arc, Mutex},
};

use chrono::{Datelike, TimeDelta};
use fastrand::Rng;
use freshet_proto::v1::{
    self, Action, Mode, Significance, draft_service_client::DraftServiceClient,
    ingest_request::Part, office_service_client::OfficeServiceClient,
    product_service_client::ProductServiceClient, river_service_client::RiverServiceClient,
};
use freshet_service::{Clock, Options, Server};
use tempfile::TempDir;
use tonic::{Request, transport::Channel};

use super::{
    drafting::OpenDraft,
    issuing::IssuedProduct,
    judge::Judge,
    rivers::{self, River},
    text::Time,
};

/// The moments that the run passes through, one in each third of it. The last two are when daylight
/// saving time begins and ends at the office.
const CLOCK_BOUNDARIES: [(&str, &str); 3] = [
    ("new-year", "2031-01-01T00:00:00Z"),
    ("spring-forward", "2031-03-09T08:00:00Z"),
    ("fall-back", "2031-11-02T07:00:00Z"),
];

pub(super) struct Office {
    seed: u64,
    pub rng: Rng,
    clock: Arc<Mutex<Time>>,
    /// The boundary that the clock is nearing.
    boundary: (&'static str, Time),
    server: Server,
    pub rivers: Vec<River>,
    pub judges: BTreeMap<Mode, Judge>,
    /// The drafts that forecasters have open.
    pub open_drafts: Vec<OpenDraft>,
    pub sent: Vec<IssuedProduct>,
    /// How often each kind of thing has happened.
    pub tally: BTreeMap<String, usize>,
    steps: Vec<String>,
    _folder: TempDir,
}

impl Office {
    pub(super) async fn open(seed: u64) -> Self {
        let (mut rng, folder) = (Rng::with_seed(seed), TempDir::new().unwrap());
        let start: Time = "2030-12-01T00:00:00Z".parse().unwrap();
        let clock = Arc::new(Mutex::new(start));
        let shared_clock = clock.clone();
        let options = Options {
            data_dir: folder.path().into(),
            clock: Clock::replay(move || *shared_clock.lock().unwrap()),
            ..Options::default()
        };
        let (rivers, toml) = rivers::basin(&mut rng, start);
        let classes = [(Mode::Operational, "O"), (Mode::Test, "T"), (Mode::Practice, "T")];
        let office = Self {
            seed,
            rng,
            clock,
            boundary: ("", start),
            server: Server::open(options).await.unwrap(),
            rivers,
            judges: classes.map(|(mode, class)| (mode, Judge::new(class))).into(),
            open_drafts: Vec::new(),
            sent: Vec::new(),
            tally: BTreeMap::new(),
            steps: Vec::new(),
            _folder: folder,
        };
        office.import(toml).await;
        office
    }

    pub(super) async fn work(&mut self, steps: u64) {
        for (name, time) in CLOCK_BOUNDARIES {
            self.boundary = (name, time.parse().unwrap());
            let lead = TimeDelta::minutes(steps.min(3000) as i64 * 3);
            self.move_clock((self.boundary.1 - lead).max(self.now())).await;
            for _ in 0..steps.div_ceil(3) {
                self.step().await;
            }
            self.check_stored().await;
        }
    }

    async fn step(&mut self) {
        match self.rng.u8(..100) {
            0..20 => self.pass_time().await,
            20..32 => self.send_what_is_due().await,
            32..42 => self.start_draft().await,
            42..45 => self.watch_or_advise().await,
            45..51 => self.edit().await,
            51..56 => self.edit_a_code().await,
            56..64 => self.amend().await,
            64..71 => self.refresh().await,
            71..73 => self.discard().await,
            73..75 => self.save_work().await,
            75..87 => self.issue_open_draft().await,
            87..89 => self.race().await,
            89..92 => self.retry().await,
            92..98 => self.correct().await,
            98 => {
                let (now, index) = (self.now(), self.rng.usize(..self.rivers.len()));
                self.rivers[index].start_outage(&mut self.rng, now);
                self.note("outage", self.rivers[index].lid);
            }
            _ => {
                let index = self.rng.usize(..self.rivers.len());
                let toml = self.rivers[index].change_reference_data(&mut self.rng, "");
                self.note("reference-change", self.rivers[index].lid);
                self.import(toml).await;
            }
        }
    }

    /// Moves on by minutes or hours, or to just around the begin or end of an event.
    async fn pass_time(&mut self) {
        let (now, (name, boundary)) = (self.now(), self.boundary);
        let events = self.judges[&Mode::Operational].events.values();
        let edges = events.filter(|it| it.is_live(now)).flat_map(|it| [it.last.begin, it.last.end]);
        let edge = edges.flatten().filter(|&edge| edge > now).min();
        let mut next = match (self.rng.u8(..20), edge) {
            (0..3, Some(edge)) => edge + TimeDelta::seconds(self.rng.i64(-120..120)),
            (3..5, Some(edge)) => edge + TimeDelta::minutes(self.rng.i64(-35..35)),
            (5..10, _) => now + TimeDelta::minutes(self.rng.i64(60..600)),
            _ => now + TimeDelta::seconds(self.rng.i64(1..1800)),
        };
        // Stop just short of the boundary, so that drafts are made before it and issued after.
        let eve = boundary - TimeDelta::minutes(5);
        if now < eve {
            next = next.min(eve);
        } else if now < boundary {
            next = boundary + TimeDelta::seconds(self.rng.i64(0..300));
            self.note(name, "");
        }
        self.move_clock(next.max(now)).await;
    }

    async fn move_clock(&mut self, now: Time) {
        *self.clock.lock().unwrap() = now;
        let shef: String = self.rivers.iter_mut().map(|it| it.report(&mut self.rng, now)).collect();
        self.note("time", &format!("{} reports", shef.lines().count()));
        if !shef.is_empty() {
            let start = v1::FileStart { name: "rivers.shef".into(), ..Default::default() };
            let parts = [Part::Start(start), Part::Chunk(shef.into())]
                .map(|part| v1::IngestRequest { part: Some(part) });
            let mut client = RiverServiceClient::new(self.server.channel());
            let reply = client.ingest(tokio_stream::iter(parts)).await.unwrap().into_inner();
            assert_eq!(reply.files[0].findings, []);
        }
    }

    async fn import(&self, toml: String) {
        let files = vec![v1::File { name: "office.toml".into(), content: toml.into() }];
        let request = v1::ImportOfficeRequest { office: "XYZ".into(), files, ..Default::default() };
        let reply = OfficeServiceClient::new(self.server.channel()).import_office(request).await;
        reply.map_err(|status| freshet_proto::status::findings(&status)).unwrap();
    }

    /// Checks that the server's live events are those that its products announced, and that every
    /// point in flood has a warning due.
    pub(super) async fn check_points(&mut self, mode: Mode) {
        let request = v1::ListPointsRequest { mode: mode.into(), ..Default::default() };
        let mut client = RiverServiceClient::new(self.server.channel());
        let points = client.list_points(request).await.unwrap().into_inner().points;
        let now = self.now();
        let stored: BTreeSet<_> = (points.iter().flat_map(|point| &point.events))
            .map(|event| event.vtec.as_ref().unwrap())
            .map(|it| (it.lid.clone(), format!("FL.{:?}", it.significance()), it.year, it.etn))
            .collect();
        let announced: BTreeSet<_> = (self.judges[&mode].events.iter())
            .filter(|(_, event)| event.is_live(now))
            .map(|((lid, kind), event)| (lid.clone(), kind.clone(), event.year, event.last.etn))
            .collect();
        assert_eq!(stored, announced, "the server and its products disagree on what is live");
        if announced.iter().any(|&(_, _, year, _)| year < now.year()) {
            self.count("across-new-year");
        }

        for point in points {
            if self.rivers.iter().any(|river| river.lid == point.lid && river.is_flooding(now)) {
                self.count("in-flood");
                let due = point.due.iter().find(|due| due.significance() == Significance::W);
                let warned = matches!(
                    due.map(v1::Due::action),
                    Some(Action::New | Action::Con | Action::Ext)
                );
                assert!(warned, "{} is in flood, but has {due:?} due", point.lid);
            }
        }
    }

    /// Checks that the store holds the acknowledged products, in order, and no others.
    async fn check_stored(&self) {
        let (mut stored, mut request) = (Vec::new(), v1::ListProductsRequest::default());
        loop {
            let page = self.products().list_products(request.clone()).await.unwrap().into_inner();
            stored.extend(page.products);
            request.page_token = page.next_page_token;
            if request.page_token.is_empty() {
                break;
            }
        }
        assert_eq!(stored.len(), self.sent.len(), "products stored and acknowledged");
        for (stored, sent) in stored.iter().rev().zip(&self.sent) {
            assert_eq!((&stored.id, &stored.text), (&sent.product.id, &sent.product.text));
        }
    }

    pub(super) fn now(&self) -> Time {
        *self.clock.lock().unwrap()
    }

    pub(super) fn drafts(&self) -> DraftServiceClient<Channel> {
        DraftServiceClient::new(self.server.channel())
    }

    pub(super) fn products(&self) -> ProductServiceClient<Channel> {
        ProductServiceClient::new(self.server.channel())
    }

    /// A request from any of the forecasters.
    pub(super) fn as_any_forecaster<T>(&mut self, message: T) -> Request<T> {
        let (mut request, name) = (Request::new(message), self.rng.choice(["day", "eve", "mid"]));
        request.metadata_mut().insert(freshet_proto::USER_KEY, name.unwrap().parse().unwrap());
        request
    }

    pub(super) fn count(&mut self, kind: &str) {
        *self.tally.entry(kind.into()).or_default() += 1;
    }

    /// Counts a step, and keeps it to show if the run fails.
    pub(super) fn note(&mut self, kind: &str, detail: &str) {
        self.count(kind);
        self.steps.push(format!("{} {kind} {detail}", self.now()));
    }
}

impl Drop for Office {
    fn drop(&mut self) {
        if let Some(folder) = env::var_os("FRESHET_SIM_PRODUCTS") {
            let texts: Vec<&str> = self.sent.iter().map(|sent| &*sent.product.text).collect();
            let path = Path::new(&folder).join(format!("{}.txt", self.seed));
            if let Err(error) = fs::write(&path, texts.join("\n\u{c}\n")) {
                eprintln!("{}: {error}", path.display());
            }
        }
        if std::thread::panicking() {
            let last = &self.steps[self.steps.len().saturating_sub(25)..];
            eprintln!("FRESHET_SIM_SEED={} failed after:\n{}", self.seed, last.join("\n"));
        }
    }
}
