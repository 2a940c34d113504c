//! An invented office in flood, and the steps that a forecaster takes there.

use std::{
    sync::{Arc, LazyLock},
    time::Duration,
};

use chrono::{TimeDelta, TimeZone, Utc};
use freshet_codes::{Lid, OfficeId, Time};
use freshet_compose::{Draft, DraftContext, DraftRequest, TemplateLibrary};
use freshet_engine::{
    Result,
    drafts::{insert, load_rivers},
    import::store_updates,
    transactions::Issuer,
};
use freshet_events::Mode;
use freshet_issuing::{IssueOptions, IssueOutcome};
use freshet_plugin_host::{Host, Options};
use freshet_plugin_sdk::Plugin;
use freshet_records::{OfficeUpdate, StoredDraft, StoredProduct};
use freshet_replication::ServerIdentity;
use freshet_river::{Element, Office, Parameter, Point, Reading};
use freshet_store::{Page, Store};

pub(crate) const POINTS: usize = 24;

static PLUGINS: LazyLock<Host> = LazyLock::new(|| {
    Host::start(
        vec![Arc::new(freshet_sections::Sections), Arc::new(freshet_trend::Trend)],
        Options { folder: None, time_limit: Duration::from_secs(60), child: Default::default() },
    )
});
static TARGETS: LazyLock<[String; 2]> = LazyLock::new(|| ["cap".into(), "oup".into()]);

/// Minutes after 15:00 UTC on 6 May 2031.
pub(crate) fn at(minute: i64) -> Time {
    Utc.with_ymd_and_hms(2031, 5, 6, 15, 0, 0).unwrap() + TimeDelta::minutes(minute)
}

pub(crate) fn xyz() -> OfficeId {
    "XYZ".parse().unwrap()
}

pub(crate) fn lid(point: usize) -> Lid {
    format!("AL{}I4", char::from(b'A' + point as u8)).parse().unwrap()
}

pub(crate) fn all<K>() -> Page<K> {
    Page { after: None, size: 1000 }
}

pub(crate) fn options() -> IssueOptions<'static> {
    IssueOptions::new("forecaster", &*TARGETS)
}

/// The first import of an office whose points all flood at 15 feet.
pub(crate) fn update(id: &str) -> OfficeUpdate {
    let mut office = Office::new(id.parse().unwrap(), "Exampleton IA", chrono_tz::America::Chicago);
    let county = "IAC011".parse().unwrap();
    office.wmo_region = Some(3);
    office.areas.insert(county, "Benton".into());
    for index in 0..POINTS {
        let mut point = Point::new(lid(index));
        (point.river, point.counties) = ("Alder River".into(), vec![county]);
        point.stages.flood = Some(15.0);
        office.points.push(point);
    }
    OfficeUpdate::new(0, office, String::new())
}

pub(crate) fn stage(point: usize, minute: i64, value: Option<f64>) -> Reading {
    Reading {
        lid: lid(point),
        parameter: Parameter::instant(Element::STAGE, "RG".parse().unwrap()),
        sensor: None,
        time: at(minute),
        issued: None,
        value,
        qualifier: 'Z',
        revised: false,
    }
}

pub(crate) fn forecast(point: usize, issued: Option<i64>, minute: i64, value: f64) -> Reading {
    Reading {
        parameter: Parameter::instant(Element::STAGE, "FF".parse().unwrap()),
        issued: issued.map(at),
        ..stage(point, minute, Some(value))
    }
}

/// Gives a store office XYZ, with every point above flood stage until the next day.
pub(crate) async fn flooded(store: Store) -> Store {
    store_updates(&store, &[update("XYZ")], "administrator").await.unwrap();
    let river = |point| {
        [
            stage(point, -180, Some(14.0)),
            stage(point, -30, Some(16.0)),
            forecast(point, Some(-60), 360, 17.0),
            forecast(point, Some(-60), 1800, 13.0),
        ]
    };
    store.store_readings(&(0..POINTS).flat_map(river).collect::<Vec<_>>(), at(0)).await.unwrap();
    store
}

pub(crate) async fn draft_in(
    store: &Store,
    id: OfficeId,
    mode: Mode,
    points: &[usize],
) -> StoredDraft {
    let order = DraftRequest::new(mode, points.iter().copied().map(lid).collect(), None);
    try_draft(store, id, &order).await.unwrap()
}

pub(crate) async fn try_draft(
    store: &Store,
    id: OfficeId,
    order: &DraftRequest,
) -> Result<StoredDraft> {
    let (stored, now) = (store.office(id).await.unwrap().unwrap(), store.now());
    let (office, plugins) = (&stored.office, PLUGINS.plugins());
    let library = TemplateLibrary::new(stored.files.iter(), &plugins.describe().stock_files);
    let desk = DraftContext {
        office,
        rivers: &load_rivers(store, office, &order.rivers_needed(office, &library), now)
            .await
            .unwrap(),
        ledger: &store.ledger(id, order.mode, now).await.unwrap(),
        radio: &Default::default(),
        library: &library,
        count_issued: &|_| Ok(0),
        now,
    };
    let draft = Draft::new(desk, order, &*plugins, &|_| Ok(Vec::new()))?;
    insert(store, StoredDraft::unsaved(id, "forecaster", draft)).await
}

pub(crate) async fn draft(store: &Store, points: &[usize]) -> StoredDraft {
    draft_in(store, xyz(), Mode::Operational, points).await
}

/// The issuer of a server that hosts every office in its store.
pub(crate) fn issuer(store: &Store) -> Issuer<'_> {
    Issuer { store, identity: ServerIdentity::default() }
}

pub(crate) async fn issue(store: &Store, draft: &StoredDraft) -> Result<IssueOutcome> {
    issuer(store).issue(draft.office, &draft.id, draft.revision, options()).await
}

#[track_caller]
pub(crate) fn issued(outcome: Result<IssueOutcome>) -> StoredProduct {
    match outcome.unwrap() {
        IssueOutcome::Issued(product, _) => product,
        IssueOutcome::Withheld(_, findings) => panic!("withheld: {findings:?}"),
        IssueOutcome::Repeated(product) => panic!("repeated: {}", product.id),
    }
}

/// Drafts and issues what these points need.
pub(crate) async fn warn(store: &Store, points: &[usize]) -> StoredProduct {
    issued(issue(store, &draft(store, points).await).await)
}

/// What a product's P-VTEC lines say, such as `NEW 0001`.
pub(crate) fn codes(stored: &StoredProduct) -> Vec<String> {
    let lines = stored.product.text.lines().filter(|line| line.contains(".FL.W."));
    lines.map(|line| format!("{} {}", &line[3..6], &line[17..21])).collect()
}

/// Each point's latest operational event, such as `ALAI4 1`.
pub(crate) async fn latest(store: &Store) -> Vec<String> {
    let events = store.latest_events(xyz(), Mode::Operational).await.unwrap();
    events
        .iter()
        .map(|stored| format!("{} {}", stored.event.lid, stored.event.id.etn.get()))
        .collect()
}
