//! Copying a SQLite store into PostgreSQL.

use freshet_compose::OfficeFile;
use freshet_engine::{
    history::import_product, import::store_updates, readings::in_spans, transactions::Correction,
};
use freshet_records::OfficeUpdate;
use freshet_store::{Clock, Error, Store};

use crate::{database::TestDatabase, history::from_elsewhere, office::*};

on_postgres!(
    the_two_schemas_have_the_same_tables_and_columns,
    work_goes_on_in_the_copy,
    an_adapters_tables_come_along_where_both_sides_have_them,
    a_copy_that_fails_leaves_nothing,
    only_an_empty_database_on_the_same_clock_is_copied_into,
);

/// A store with something of everything in it.
async fn populated() -> (TestDatabase, Store) {
    let database = TestDatabase::sqlite();
    let store = flooded(database.open().await).await;
    let files = vec![OfficeFile::new("notes.txt", "tab\t, \\N, \\.\r\n\\.\n and é".into())];
    store_updates(&store, &[OfficeUpdate { from_revision: 1, files, ..update("XYZ") }], "")
        .await
        .unwrap();
    store
        .store_readings(&[stage(0, -500, None), stage(0, -400, Some(0.1 + 0.2))], at(0))
        .await
        .unwrap();
    let first = warn(&store, &[0, 1]).await;
    let text = &first.product.text.replace("Alder", "Elder");
    issued(
        issuer(&store).correct(Correction { of: &first, text, preview: false }, options()).await,
    );
    import_product(&store, xyz(), from_elsewhere(0, 7).await, Vec::new(), "").await.unwrap();
    draft(&store, &[2]).await;
    (database, store)
}

async fn the_two_schemas_have_the_same_tables_and_columns(database: &TestDatabase) {
    let sqlite = TestDatabase::sqlite();
    tokio::join!(sqlite.open(), database.open());
    let mut ours = sqlite
        .texts(
            "SELECT t.name || '.' || c.name || ' ' || c.cid FROM sqlite_schema AS t, pragma_table_info(t.name) AS c
             WHERE t.type = 'table' AND t.name NOT GLOB 'sqlite_*'",
        )
        .await;
    // The order matters too, since a trigger's INSERT does not name its columns.
    let mut theirs = database
        .texts(
            "SELECT table_name || '.' || column_name || ' ' || rank() OVER (PARTITION BY table_name ORDER BY ordinal_position) - 1
             FROM information_schema.columns WHERE table_schema = current_schema()",
        )
        .await;
    ours.sort();
    theirs.sort();
    assert!(ours.contains(&"events.etn 4".into()));
    assert_eq!(ours, theirs);
}

async fn work_goes_on_in_the_copy(database: &TestDatabase) {
    let (source, old) = populated().await;
    let counts = old.copy_to_postgres(database.url().as_str()).await.unwrap();
    assert_eq!(counts["products"], Some(3));
    for (table, rows) in counts {
        assert_eq!(
            [Some(source.count(&table).await), Some(database.count(&table).await)],
            [rows; 2],
            "{table}"
        );
    }

    let new = database.open_with(Clock::real()).await.unwrap();
    assert!(new.is_replay());
    let span = freshet_compose::ReadingSpan {
        lid: lid(0),
        element: freshet_river::Element::STAGE,
        from: at(-900),
        to: at(9000),
    };
    let contents = async |store: &Store| {
        (
            store.office(xyz()).await.unwrap(),
            in_spans(store, &update("XYZ").office, &[span], at(0)).await.unwrap(),
            store.products_after(xyz(), 0, 100).await.unwrap(),
            store.open_drafts(xyz(), all()).await.unwrap(),
            store.clashes(xyz(), all()).await.unwrap(),
            store.audit(xyz(), "", all()).await.unwrap(),
        )
    };
    assert_eq!(contents(&new).await, contents(&old).await);

    let new = database.open_at(10).await;
    let waiting = new.open_drafts(xyz(), all()).await.unwrap().remove(0);
    assert_eq!(codes(&issued(issue(&new, &waiting).await)), ["NEW 0008"]);
    assert_eq!(codes(&warn(&new, &[1]).await), ["CON 0002"]);
    for against_the_rules in ["UPDATE etn_counters SET last = 0", "DELETE FROM offices"] {
        database.run(against_the_rules).await.unwrap_err();
    }
}

async fn an_adapters_tables_come_along_where_both_sides_have_them(database: &TestDatabase) {
    let (source, old) = populated().await;
    let versions =
        "CREATE TABLE log_migrations (version BIGINT); INSERT INTO log_migrations VALUES (1)";
    let ours = "CREATE TABLE \"Sent Log\" (id INTEGER PRIMARY KEY, body BLOB);
        INSERT INTO \"Sent Log\" VALUES (41, x'005cff'); CREATE TABLE only_here (id BIGINT)";
    source.run(&format!("{versions}; {ours}")).await.unwrap();
    database
        .run(&format!("{versions}; CREATE TABLE \"Sent Log\" (body BYTEA, id BIGSERIAL)"))
        .await
        .unwrap();

    let counts = old.copy_to_postgres(database.url().as_str()).await.unwrap();
    assert_eq!((counts["Sent Log"], counts["only_here"]), (Some(1), None));
    database.run("INSERT INTO \"Sent Log\" (body) VALUES ('')").await.unwrap();
    let rows = database
        .texts("SELECT id || ' ' || encode(body, 'hex') FROM \"Sent Log\" ORDER BY id")
        .await;
    assert_eq!(rows, ["41 005cff", "42 "]);
}

async fn a_copy_that_fails_leaves_nothing(database: &TestDatabase) {
    let (source, old) = populated().await;
    // It is the last table to be copied.
    source
        .run("CREATE TABLE zones (size BIGINT); INSERT INTO zones VALUES ('large')")
        .await
        .unwrap();
    database.run("CREATE TABLE zones (area BIGINT)").await.unwrap();
    let copy = async || old.copy_to_postgres(database.url().as_str()).await;
    assert!(copy().await.unwrap_err().to_string().contains("zones has different columns"));

    database.run("ALTER TABLE zones RENAME area TO size").await.unwrap();
    assert!(copy().await.unwrap_err().to_string().contains("large"));
    assert_eq!(database.count("offices").await + database.count("audit").await, 0);

    source.run("UPDATE zones SET size = 1").await.unwrap();
    assert_eq!(copy().await.unwrap()["products"], Some(3));
}

async fn only_an_empty_database_on_the_same_clock_is_copied_into(database: &TestDatabase) {
    let (_source, old) = populated().await;
    let there = database.open_with(Clock::real()).await.unwrap();
    let refusal = async || match old.copy_to_postgres(database.url().as_str()).await {
        Err(Error::NotAllowed(why)) => why,
        other => panic!("{other:?}"),
    };
    assert!(refusal().await.contains("made for replay"));
    store_updates(&there, &[update("ABC")], "").await.unwrap();
    assert!(refusal().await.contains("is not empty"));
    assert_eq!(database.count("offices").await, 1);
}
