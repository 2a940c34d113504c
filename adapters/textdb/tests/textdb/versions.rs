//! Storing, reading and purging versions, and the conformance suite.

use freshet_adapter_sdk::{
    Adapter, ConfigError, Outcome, Product,
    conformance::{Received, Site, Target, samples},
    conformance_tests,
    v1::{Mode, Origin, Radio, RadioMessage},
};
use freshet_textdb::{KIND, Partition, TextDb};
use sqlx::Connection;

use crate::{ISSUED, stored_versions, textdb, with_postgres};

struct Archive(Site);

impl Archive {
    fn run<T>(&self, work: impl AsyncFnOnce(&TextDb) -> T) -> T {
        let adapter = self.adapter();
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let result = work(textdb(&*adapter)).await;
            textdb(&*adapter).close().await;
            result
        })
    }
}

impl Target for Archive {
    const DROPS_REPEATS: bool = true;

    fn start() -> Self {
        let archive = Self(Site::default());
        archive.run(async |db| db.list(ISSUED, "").await.unwrap());
        archive
    }

    fn adapter(&self) -> Box<dyn Adapter> {
        self.0.build(KIND, "versions = 100").unwrap()
    }

    /// Makes the table refuse rows. Blocking the file would not affect an open connection.
    fn set_down(&mut self, down: bool) {
        let change = if down {
            "CREATE TRIGGER down BEFORE INSERT ON textdb_texts BEGIN SELECT RAISE(ABORT, 'the disk is full'); END"
        } else {
            "DROP TRIGGER down"
        };
        let file = sqlx::sqlite::SqliteConnectOptions::new().filename(self.0.path("freshet.db"));
        self.run(async |_| {
            let mut connection = sqlx::SqliteConnection::connect_with(&file).await.unwrap();
            sqlx::query(change).execute(&mut connection).await.unwrap();
        });
    }

    fn received(&self) -> Vec<Received> {
        self.run(async |db| {
            let mut listed = db.list(ISSUED, "").await.unwrap();
            listed.sort_by_key(|text| text.issued.unwrap().seconds);
            let mut received = Vec::new();
            for text in listed {
                let text = db.read(ISSUED, &text.awips_id, text.back).await.unwrap().unwrap();
                received.push(Received { id: text.product_id, text: text.text });
            }
            received
        })
    }
}

conformance_tests!(Archive);

/// A warning with this AWIPS id, issued `hours` after the sample warning.
fn version(awips_id: &str, hours: i64) -> Product {
    let mut product =
        Product { id: format!("p{hours}"), issued: samples::after(hours), ..samples::warning() };
    product.heading.as_mut().unwrap().awips_id = awips_id.into();
    product
}

#[tokio::test]
async fn a_wrong_clock_neither_drops_a_new_version_nor_keeps_an_old_one_on_top() {
    let site = Site::default();
    let adapter = site.build(KIND, "versions = 2").unwrap();
    for (id, hours, latest) in [
        ("p1", 8760, "p1"),
        ("p2", 8761, "p2"),
        ("p3", 2, "p3"),
        ("p4", -8760, "p4"),
        // A resend.
        ("p2", 8761, "p4"),
    ] {
        let product = Product { id: id.into(), ..version("FLWXYZ", hours) };
        assert_eq!(adapter.deliver(&product).await, Outcome::Delivered);
        let read = textdb(&*adapter).read(ISSUED, "FLWXYZ", 0).await.unwrap().unwrap();
        assert_eq!(read.product_id, latest);
    }
    assert_eq!(
        stored_versions(textdb(&*adapter), ISSUED).await,
        ["FLWXYZ 0 V p4", "FLWXYZ 1 V p3"]
    );
}

async fn keeps_versions_by_id_and_partition(database: &str) {
    let site = Site::default();
    let options =
        format!("database = '{database}'\nversions = 2\nversions_by_id = {{ rvsxyz = 1 }}");
    let adapter = site.build(KIND, &options).unwrap();
    let summary = |hours| Product { segments: Vec::new(), ..version("RVSXYZ", hours) };
    let message = |identifier: &str| RadioMessage {
        identifier: identifier.into(),
        header: "T_ENG".into(),
        body: "A flood.".into(),
        ..Default::default()
    };
    let radio = Some(Radio { messages: vec![message("DSMFLWAAA"), message("DSMFLWBBB")] });
    let products = [
        version("FLWXYZ", 1),
        version("FLWXYZ", 3),
        // This version arrives out of order, as after a resend.
        version("FLWXYZ", 2),
        version("FLWXYZ", 3),
        summary(4),
        summary(5),
        Product { mode: Mode::Test.into(), ..version("FLWXYZ", 6) },
        Product { origin: Origin::Work.into(), ..version("FLWXYZ", 7) },
        Product { radio, heading: None, segments: Vec::new(), ..version("FLWXYZ", 8) },
    ];
    for product in &products {
        assert!(adapter.wants(product));
        assert_eq!(adapter.deliver(product).await, Outcome::Delivered);
    }

    let db = textdb(&*adapter);
    assert_eq!(
        stored_versions(db, ISSUED).await,
        ["DSMFLWAAA 0 R p8", "DSMFLWBBB 0 R p8", "FLWXYZ 0 V p3", "FLWXYZ 1 V p2", "RVSXYZ 0 W p5"]
    );
    let read = async |id, back| db.read(ISSUED, id, back).await.unwrap().map(|found| found.text);
    assert_eq!(read("FLWXYZ", 1).await, Some(samples::warning().text));
    assert_eq!(read("DSMFLWBBB", 0).await.unwrap(), "T_ENG\nA flood.");
    assert_eq!((read("FLWXYZ", 2).await, read("", 0).await), (None, None));

    assert_eq!(db.purge(ISSUED, "FLWXYZ", 1).await.unwrap(), 1);
    assert_eq!(db.purge(ISSUED, "", 0).await.unwrap(), 4);
    assert_eq!(
        stored_versions(db, Partition { mode: Mode::Test, ..ISSUED }).await,
        ["FLWXYZ 0 V p6"]
    );
    assert_eq!(stored_versions(db, Partition { work: true, ..ISSUED }).await, ["FLWXYZ 0 V p7"]);
    db.close().await;
}

#[tokio::test]
async fn sqlite_keeps_versions_by_id_and_partition() {
    keeps_versions_by_id_and_partition("texts.db").await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL at $FRESHET_TEST_POSTGRES"]
async fn postgres_keeps_versions_by_id_and_partition() {
    with_postgres("versions", keeps_versions_by_id_and_partition).await;
}

#[test]
fn a_replay_keeps_its_texts_in_its_own_folder() {
    let site = Site::default();
    assert!(site.replay(KIND, "").is_ok() && site.replay(KIND, "database = 'texts.db'").is_ok());
    for outside in ["database = '../texts.db'", "database = 'postgres://db.invalid/texts'"] {
        assert_eq!(site.replay(KIND, outside).err(), Some(ConfigError::LeavesReplay));
    }
}

#[test]
fn bad_options_are_named_and_a_password_is_not_repeated() {
    for (options, key) in [
        ("versions = 0", "`versions`"),
        ("versions_by_id = { 'FL W' = 3 }", "`versions_by_id`"),
        ("database = 'mysql://me:hunter2@db.invalid/texts'", "`database`"),
    ] {
        let error = Site::default().build(KIND, options).err().unwrap().to_string();
        assert!(error.contains(key) && !error.contains("hunter2"), "{error}");
    }
}
