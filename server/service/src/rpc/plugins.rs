//! `PluginService`: listing and reloading plugins.

use freshet_engine::plugins;
use freshet_plugin_host::{Loaded, Plugins, Skipped};
use freshet_proto::v1::{plugin_service_server::PluginService, *};

use super::api::service;
use crate::{access::Caller, error::Result};

service!(PluginService {
    fn list_plugins(ListPluginsRequest) -> ListPluginsResponse, Viewer;
    fn reload_plugins(ReloadPluginsRequest) -> ListPluginsResponse, Administrator;
});

async fn list_plugins(caller: Caller, _: ListPluginsRequest) -> Result<ListPluginsResponse> {
    caller.allow_any_office();
    Ok(listing(&plugins::loaded(caller.engine())))
}

async fn reload_plugins(caller: Caller, _: ReloadPluginsRequest) -> Result<ListPluginsResponse> {
    caller.check_every_office()?;
    Ok(listing(&*plugins::reload(caller.engine().clone(), caller.user()).await?))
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
