//! Runs wording plugins, so that a faulty one fails one draft and never the server.
//!
//! Linked plugins run in this process. A library is opened only in a child process, which is
//! killed and replaced when it crashes, overruns its time or talks nonsense. Every call blocks.
#![warn(missing_docs)]

mod channel;
mod child;
mod library;
mod member;
mod plugins;
mod process;

use std::{
    ffi::OsString,
    fs, io,
    path::{self, Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use freshet_plugin_sdk::Plugin;

pub use crate::{
    child::run_child,
    member::Loaded,
    plugins::{Plugins, Skipped},
};
use crate::{library::Library, member::Member};

/// Where the libraries are and how to run them.
#[derive(Clone, Debug)]
pub struct Options {
    /// The plugin folder. With none, only the linked plugins run.
    pub folder: Option<PathBuf>,
    /// The longest that a library may take to load, or to answer one call.
    pub time_limit: Duration,
    /// A program and its leading arguments. It must pass all later ones to [`run_child`].
    pub child: (PathBuf, Vec<OsString>),
}

/// Keeps the current set of plugins.
pub struct Host {
    linked: Vec<Arc<dyn Plugin>>,
    options: Options,
    current: Mutex<Arc<Plugins>>,
    /// Held through a reload, so that a slow one cannot overwrite a later one.
    reloading: Mutex<()>,
}

impl Host {
    /// Loads the folder's libraries beside `linked`. What fails is in [`Plugins::skipped`].
    pub fn start(linked: Vec<Arc<dyn Plugin>>, options: Options) -> Self {
        let current = Mutex::new(Arc::new(load(&linked, &options)));
        Self { linked, options, current, reloading: Mutex::new(()) }
    }

    /// Reads the folder again and returns the new set. Drafts in progress keep the old one.
    pub fn reload(&self) -> Arc<Plugins> {
        let _alone = lock(&self.reloading);
        let plugins = Arc::new(load(&self.linked, &self.options));
        let _old = std::mem::replace(&mut *lock(&self.current), Arc::clone(&plugins));
        plugins
    }

    /// The current set. Use the same one for all the calls of a draft.
    pub fn plugins(&self) -> Arc<Plugins> {
        Arc::clone(&lock(&self.current))
    }
}

fn load(linked: &[Arc<dyn Plugin>], options: &Options) -> Plugins {
    let mut plugins = Plugins::default();
    if let Some(folder) = &options.folder {
        match libraries_in(folder) {
            Ok(paths) => {
                for path in paths {
                    let library = Library::read(&path, options);
                    let member = library.and_then(|library| Member::library(&path, library));
                    plugins.add_library(path, member);
                }
            }
            Err(error) => {
                plugins.skip(folder.clone(), format!("the plugin folder cannot be read: {error}"));
            }
        }
    }
    for plugin in linked {
        plugins.add_linked(Member::linked(Arc::clone(plugin)));
    }
    plugins
}

/// The libraries in a folder, by name. Hidden files are passed over, as they may be half copied.
fn libraries_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(path::absolute(folder)?)? {
        let entry = entry?;
        let (path, hidden) = (entry.path(), entry.file_name().as_encoded_bytes().starts_with(b"."));
        if !hidden && path.extension().is_some_and(|end| end == "so" || end == "dylib") {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}

/// No lock here guards anything that a panic could leave half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
