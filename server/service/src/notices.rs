//! What whoever opens a store should be told about it.

use std::os::unix::fs::PermissionsExt;

use freshet_config::exposure;

use crate::Server;

impl Server {
    /// A warning if the store has nothing in it, as when its path or URL was mistyped.
    pub async fn new_store_warning(&self) -> Option<String> {
        let store = &self.state.engine.store;
        let is_new = store.office_ids().await.ok()?.is_empty() && !store.has_users().await.ok()?;
        is_new.then(|| {
            format!(
                "the store is new, and has no office yet: {}; if you meant another, check --data-dir",
                store.location()
            )
        })
    }

    /// A warning if every account can reach and read the SQLite file, as an earlier release may have left it.
    pub fn exposed_store_warning(&self) -> Option<String> {
        let file = self.state.engine.store.sqlite_file()?;
        let is_reachable = file.parent()?.metadata().ok()?.permissions().mode() & 0o001 != 0;
        exposure(file, "the store").filter(|_| is_reachable)
    }
}
