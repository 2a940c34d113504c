//! Loads the plugin folder, and swaps in a new set of plugins at each reload.

use std::{
    fs, io,
    path::{self, Path, PathBuf},
    sync::{Arc, Mutex},
};

use freshet_plugin_sdk::Plugin;

use crate::{Options, Plugins, error::Error, handle::PluginHandle, library::Library, sync::lock};

/// Owns the current set of plugins, and replaces it when the plugin folder is reloaded.
pub struct Host {
    linked: Vec<Arc<dyn Plugin>>,
    options: Options,
    current: Mutex<Arc<Plugins>>,
    /// Held for the whole of a reload, so that a slow reload cannot overwrite a later one.
    reloading: Mutex<()>,
}

impl Host {
    /// Loads the plugin folder's libraries beside the `linked` plugins. A library that fails to
    /// load is listed in [`Plugins::skipped`].
    pub fn start(linked: Vec<Arc<dyn Plugin>>, options: Options) -> Self {
        let current = Mutex::new(Arc::new(load(&linked, &options)));
        Self { linked, options, current, reloading: Mutex::new(()) }
    }

    /// Reads the plugin folder again and returns the new set. Drafts in progress keep the old set.
    pub fn reload(&self) -> Arc<Plugins> {
        let _reloading = lock(&self.reloading);
        let plugins = Arc::new(load(&self.linked, &self.options));
        let _old = std::mem::replace(&mut *lock(&self.current), Arc::clone(&plugins));
        plugins
    }

    /// The current set of plugins. Use one set for all the calls of a draft.
    pub fn plugins(&self) -> Arc<Plugins> {
        Arc::clone(&lock(&self.current))
    }
}

/// Builds a set of plugins: the folder's libraries first, so that they can replace linked plugins.
fn load(linked: &[Arc<dyn Plugin>], options: &Options) -> Plugins {
    let mut plugins = Plugins::default();
    if let Some(folder) = &options.folder {
        match libraries_in(folder) {
            Ok(paths) => {
                for path in paths {
                    let library = Library::read(&path, options);
                    let handle = library.and_then(|library| PluginHandle::library(&path, library));
                    plugins.add_library(path, handle);
                }
            }
            Err(error) => {
                plugins.skip(folder.clone(), &Error::UnreadableFolder(error));
            }
        }
    }
    for plugin in linked {
        plugins.add_linked(PluginHandle::linked(Arc::clone(plugin)));
    }
    plugins
}

/// The paths of a folder's libraries, sorted. Hidden files are ignored, as they may be half copied.
fn libraries_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(path::absolute(folder)?)? {
        let entry = entry?;
        let (path, hidden) = (entry.path(), entry.file_name().as_encoded_bytes().starts_with(b"."));
        if !hidden
            && path.extension().is_some_and(|extension| extension == "so" || extension == "dylib")
        {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}
