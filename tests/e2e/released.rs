//! What each release promised, held against this tree. See `tests/released/README.md`.

mod api;
mod commands;
mod plugin;
mod stores;
mod story;

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use crate::harness::{Sandbox, files_in, in_repository};

/// The folder of each release. There is at least one.
fn releases() -> Vec<PathBuf> {
    let mut folders = files_in(&in_repository("tests/released"));
    folders.retain(|path| path.is_dir());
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

/// It runs every time, so that it still works on the day of a release.
#[test]
fn this_tree_can_be_kept_as_a_release() {
    let (sandbox, name) = (Sandbox::new(), env::var("KEEP_RELEASE").ok());
    let made = sandbox.path("release");
    api::keep(&made);
    commands::keep(&sandbox, &made);
    stores::keep(&sandbox, &made);
    plugin::keep(&made);

    api::check(&made);
    stores::check(&made);
    plugin::check(&made);

    if let Some(name) = name {
        stores::expect_every_table_used(&made);
        stores::keep_postgres(&sandbox, &made);
        let folder = in_repository("tests/released").join(name);
        assert!(!folder.exists(), "{} is there already, and must not change", folder.display());
        copy_folder(&made, &folder);
    }
}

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
