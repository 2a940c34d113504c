//! Checks that this tree keeps what each release promised. See `tests/released/README.md`.

mod api;
mod commands;
mod plugin;
mod populate;
mod rust;
mod stores;

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use crate::harness::{Sandbox, files_in, in_repository};

/// The folder of stores and other data that each release made. There is at least one.
fn releases() -> Vec<PathBuf> {
    let mut folders = files_in(&in_repository("tests/released"));
    folders.retain(|path| {
        path.is_dir() && !path.file_name().unwrap().to_string_lossy().starts_with("rust-")
    });
    assert!(!folders.is_empty());
    folders
}

fn read(release: &Path, name: &str) -> String {
    fs::read_to_string(release.join(name)).unwrap()
}

fn write(release: &Path, name: &str, content: impl AsRef<[u8]>) {
    let path = release.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

/// Makes a release's folder, and keeps it only if `KEEP_RELEASE` names it. The rest runs every
/// time, so that it is known to work on the day of a release.
#[test]
fn this_tree_can_be_kept_as_a_release() {
    let (sandbox, name) = (Sandbox::new(), env::var("KEEP_RELEASE").ok());
    let made = sandbox.path("release");
    api::record(&made);
    commands::record(&sandbox, &made);
    stores::record(&sandbox, &made);
    plugin::record(&made);

    api::check(&made);
    stores::check(&made);
    plugin::check(&made);

    if let Some(name) = name {
        stores::expect_every_table_used(&made);
        stores::record_postgres(&sandbox, &made);
        let folder = in_repository("tests/released").join(name);
        assert!(!folder.exists(), "{} is there already, and must not change", folder.display());
        copy_folder(&made, &folder);
    }
}

/// Copies a folder and everything under it.
fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for path in files_in(from) {
        let copy = to.join(path.file_name().unwrap());
        if path.is_dir() {
            copy_folder(&path, &copy)
        } else {
            fs::copy(path, copy).unwrap();
        }
    }
}
