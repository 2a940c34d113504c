//! Loading and reloading plugins.

use std::{env, path::PathBuf, sync::Arc, time::Duration};

use freshet_plugin_host::{Host, Options, Plugins};

use crate::{Engine, Result, run_blocking};

/// When this is its first argument, the program must hand the rest to `freshet_plugin_host::run_child`.
pub const PLUGIN_CHILD_COMMAND: &str = "__plugin-child";

const TIME_LIMIT: Duration = Duration::from_secs(5);

/// Starts the stock plugins and those in `folder`. A library that cannot load is logged and skipped.
pub fn load_plugins(folder: Option<PathBuf>) -> Host {
    // On Linux this path names the running program even after an upgrade has replaced its file.
    let running = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
    let program = running.or_else(|| env::current_exe().ok()).unwrap_or_else(|| "freshet".into());
    let host = Host::start(
        vec![Arc::new(freshet_sections::Sections), Arc::new(freshet_trend::Trend)],
        Options {
            folder,
            time_limit: TIME_LIMIT,
            child: (program, vec![PLUGIN_CHILD_COMMAND.into()]),
        },
    );
    for skipped in host.plugins().skipped() {
        tracing::warn!("skipped the plugin library {}: {}", skipped.path.display(), skipped.reason);
    }
    host
}

/// The plugins that are loaded.
pub fn loaded(engine: &Engine) -> Arc<Plugins> {
    engine.plugins.plugins()
}

/// Loads the plugin folder again.
pub async fn reload(engine: Arc<Engine>, user: &str) -> Result<Arc<Plugins>> {
    tracing::info!(user, "reloading plugins");
    run_blocking(move || Ok(engine.plugins.reload())).await
}
