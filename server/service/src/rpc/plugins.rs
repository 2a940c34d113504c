//! Listing and reloading plugins.

use freshet_plugin_host::{Loaded, Plugins, Skipped};
use freshet_proto::v1::*;

use crate::{access::Caller, engine::blocking, fault::Result};

impl Caller {
    pub(super) async fn list_plugins(self, _: ListPluginsRequest) -> Result<ListPluginsResponse> {
        self.open_to_any_office();
        Ok(listing(&self.engine.plugins.plugins()))
    }

    pub(super) async fn reload_plugins(
        self,
        _: ReloadPluginsRequest,
    ) -> Result<ListPluginsResponse> {
        self.may_act_for_all()?;
        tracing::info!(user = self.user, "reloading plugins");
        blocking(move || Ok(listing(&self.engine.plugins.reload()))).await
    }
}

fn listing(plugins: &Plugins) -> ListPluginsResponse {
    let plugin = |Loaded { description, path }: &Loaded| Plugin {
        name: description.name.clone(),
        version: description.version.clone(),
        path: path.as_ref().map(|path| path.display().to_string()).unwrap_or_default(),
        sections: description.sections.clone(),
        trend_variants: description.trend_variants.clone(),
    };
    let skipped = |Skipped { path, reason }: &Skipped| SkippedLibrary {
        path: path.display().to_string(),
        reason: reason.clone(),
    };
    ListPluginsResponse {
        plugins: plugins.loaded().map(plugin).collect(),
        skipped: plugins.skipped().iter().map(skipped).collect(),
    }
}
