//! Backing up and restoring a SQLite store.

use std::{fs, path::Path, sync::Arc};

use freshet_compose::Product;
use freshet_engine::history::import_product;
use freshet_store::{Error, Store};
use tempfile::TempDir;

use crate::{database::TestDatabase, office::*, opening::FROM_THE_FUTURE};

async fn restored(backup: &Path) -> TestDatabase {
    let database = TestDatabase::sqlite();
    assert_eq!(Store::restore(backup, database.folder()).await.unwrap(), Some(at(0)));
    database
}

/// Issues a NEW over the error that follows a restore.
async fn warn_overriding(store: &Store, point: usize) -> freshet_records::StoredProduct {
    let options = freshet_issuing::IssueOptions { override_reason: "checked", ..options() };
    issued(issuer(store).issue(xyz(), &draft(store, &[point]).await.id, 1, options).await)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_backup_made_while_issuing_is_of_one_moment() {
    let (database, folder_of_copies) = (TestDatabase::sqlite(), TempDir::new().unwrap());
    let store = Arc::new(flooded(database.open().await).await);
    let issuer = store.clone();
    let issuing = tokio::spawn(async move {
        for point in 0..POINTS - 1 {
            warn(&issuer, &[point]).await;
        }
    });
    for round in 0..4 {
        let file = folder_of_copies.path().join(format!("it's copy {round}?.db"));
        store.back_up(&file).await.unwrap();
        let copy = restored(&file).await;
        let products = copy.count("products").await;
        assert_eq!(copy.count("events").await, products);
        assert_eq!(copy.count("deliveries").await, 2 * products);
        let next = warn_overriding(&copy.open().await, POINTS - 1).await;
        assert_eq!(codes(&next), [format!("NEW {:04}", products + 1)]);
    }
    issuing.await.unwrap();
    assert_eq!(fs::read_dir(&folder_of_copies).unwrap().count(), 4);
}

#[tokio::test]
async fn an_old_backup_numbers_on_once_later_products_are_ingested() {
    let database = TestDatabase::sqlite();
    let (store, file) = (flooded(database.open().await).await, database.folder().join("backup"));
    warn(&store, &[0]).await;
    store.back_up(&file).await.unwrap();
    let later = warn(&store, &[1]).await;

    let copy = restored(&file).await;
    let store = copy.open().await;
    import_product(
        &store,
        xyz(),
        Product::parse_imported(&later.product.text).0.unwrap(),
        Vec::new(),
        "",
    )
    .await
    .unwrap();
    assert_eq!(codes(&warn_overriding(&store, 2).await), ["NEW 0003"]);
}

#[tokio::test]
async fn nothing_is_overwritten() {
    let database = TestDatabase::sqlite();
    let (store, file) = (database.open().await, database.folder().join("backup"));
    store.back_up(&file).await.unwrap();
    let store = flooded(store).await;
    assert!(matches!(store.back_up(&file).await, Err(Error::NotAllowed(_))));
    assert!(matches!(store.back_up(&file.join("below")).await, Err(Error::Write { .. })));
    assert!(matches!(Store::restore(&file, database.folder()).await, Err(Error::NotAllowed(_))));
    assert_eq!(database.count("offices").await, 1);
}

#[tokio::test]
async fn an_unsound_file_is_not_restored() {
    let database = TestDatabase::sqlite();
    let store = flooded(database.open().await).await;
    let (file, folder) = (database.folder().join("backup"), database.folder().join("restored"));
    let backup = async || {
        store.back_up(&file).await.unwrap();
        let bytes = fs::read(&file).unwrap();
        fs::remove_file(&file).unwrap();
        bytes
    };
    let sound = backup().await;
    let mut scribbled = sound.clone();
    scribbled[sound.len() - 4096..].fill(7);
    database.run("PRAGMA foreign_keys = OFF; DELETE FROM offices").await.unwrap();
    let orphaned = backup().await;
    database.run(FROM_THE_FUTURE).await.unwrap();
    let newer = backup().await;

    assert!(matches!(Store::restore(&file, &folder).await, Err(Error::BadBackup { .. })));
    for bytes in [b"", &b"not a database"[..], &sound[..sound.len() / 2], &scribbled, &orphaned] {
        fs::write(&file, bytes).unwrap();
        let result = Store::restore(&file, &folder).await;
        assert!(
            matches!(result, Err(Error::BadBackup { .. })),
            "{} bytes: {result:?}",
            bytes.len()
        );
    }
    fs::write(&file, newer).unwrap();
    assert!(matches!(Store::restore(&file, &folder).await, Err(Error::Newer)));
    assert!(!folder.exists());

    fs::write(&file, sound).unwrap();
    assert_eq!(Store::restore(&file, &folder).await.unwrap(), Some(at(0)));
}
