//! The targets of this server, and which products go to each.

use std::{collections::BTreeMap, sync::Arc, time::Duration};

use freshet_adapter_sdk::{Adapter, Class, Context, Kind};
use freshet_cap::Cap;
use freshet_codes::{Category, OfficeId};
use freshet_config::Config;
use freshet_events::Mode;
use freshet_textdb::TextDb;

use crate::{RouteKey, target::Target, target_config::build_targets};

/// The categories that every office is expected to have a route for.
const ESSENTIAL_CATEGORIES: [Category; 4] =
    [Category::FLW, Category::FLS, Category::FFA, Category::RVS];

/// This server's targets, by name.
pub struct Targets(BTreeMap<String, Arc<Target>>);

impl Targets {
    /// Builds the default targets, the configured ones beside them or in their place, and one for
    /// each peer. `extra_kinds` are the adapters that an embedding program adds.
    pub fn new(
        config: &Config,
        extra_kinds: &[Kind],
        context: &Context,
        peer_adapters: Vec<(String, Box<dyn Adapter>)>,
    ) -> Result<Self, freshet_config::Error> {
        build_targets(config, extra_kinds, context, peer_adapters).map(Self)
    }

    /// Whether this server has an enabled target of that name.
    pub fn contains(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Whether this server has such a target, and sends it even outdated or overtaken products.
    pub fn gets_everything(&self, name: &str) -> bool {
        self.get(name).is_some_and(|target| target.gets_everything())
    }

    /// Whether this server has such a target, and it drops a product that it has had.
    pub fn drops_repeats(&self, name: &str) -> bool {
        self.get(name).is_some_and(|target| target.drops_repeats())
    }

    /// Whether this server has such a target, and it sends out the text of official products.
    pub fn sends_text(&self, name: &str) -> bool {
        self.get(name).is_some_and(|target| target.sends_text())
    }

    /// The adapter of the target of this name, if it is of the kind `cap`.
    pub fn cap(&self, name: &str) -> Option<&Cap> {
        self.get(name)?.as_cap()
    }

    /// Like [`cap`](Self::cap), but only if the target's routes take such a product.
    pub fn cap_taking(&self, name: &str, key: RouteKey) -> Option<&Cap> {
        let RouteKey { office, category, mode, class } = key;
        self.get(name).filter(|it| it.takes(Some(office), category, mode, class))?.as_cap()
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Arc<Target>> {
        self.0.get(name)
    }

    pub(crate) fn longest_time_limit(&self) -> Duration {
        self.0.values().map(|target| target.time_limit).max().unwrap_or_default()
    }

    /// The names of the targets to queue a product for, other than peers. No adapter is called.
    pub fn route(&self, RouteKey { office, category, mode, class }: RouteKey) -> Vec<String> {
        self.names_where(|target| target.takes(Some(office), category, mode, class))
    }

    /// The names of the targets to queue a rainfall alert for. Alerts are not for the public, so
    /// only a route that lists their category takes them.
    pub fn route_alert(&self, office: OfficeId, category: Category, mode: Mode) -> Vec<String> {
        self.names_where(|target| {
            target.kind.takes(Class::Official)
                && target.routes.iter().any(|route| route.takes_alert(office, category, mode))
        })
    }

    fn names_where(&self, matches: impl Fn(&Target) -> bool) -> Vec<String> {
        let matching = self.0.iter().filter(|(_, target)| matches(target));
        matching.map(|(name, _)| name.clone()).collect()
    }

    /// A warning for each office with operational products that would reach nobody, and for each
    /// route that looks misspelt.
    pub fn route_warnings(&self, offices: &[OfficeId]) -> Vec<String> {
        let any_office = offices.is_empty().then_some(None);
        let unrouted = (offices.iter().copied().map(Some).chain(any_office))
            .filter_map(|office| self.unrouted_warning(office));
        let misspelt = self.0.iter().flat_map(|(name, target)| {
            let suspects =
                target.routes.iter().flat_map(|route| route.likely_misspellings(offices));
            suspects.map(move |suspect| {
                format!("target {name} has a route for {suspect}; check the spelling")
            })
        });
        unrouted.chain(misspelt).collect()
    }

    /// A warning that lists the essential categories that no target sends out for this office, or
    /// with `None` for any office.
    fn unrouted_warning(&self, office: Option<OfficeId>) -> Option<String> {
        // At a site that sends text, a CAP alert does not stand in for the text.
        let site_sends_text = self.0.values().any(|target| target.sends_text());
        let is_sent = |category| {
            let mut outward = self.0.values().filter(|target| {
                if site_sends_text { target.sends_text() } else { target.as_textdb().is_none() }
            });
            outward.any(|target| target.takes(office, category, Mode::Operational, Class::Official))
        };
        let categories = ESSENTIAL_CATEGORIES;
        let unsent: Vec<&str> = categories
            .iter()
            .filter(|category| !is_sent(**category))
            .map(Category::as_str)
            .collect();
        let of_office = office.map(|office| format!(" of {office}")).unwrap_or_default();
        (!unsent.is_empty()).then(|| {
            format!(
                "no target sends out operational {} products{of_office}; check the routes in the configuration",
                unsent.join(", ")
            )
        })
    }

    /// The folders that targets deliver into, with the targets' names.
    pub fn folders(&self) -> impl Iterator<Item = (&str, &std::path::Path)> {
        self.0.iter().filter_map(|(name, it)| Some((name.as_str(), it.adapter.sole_folder()?)))
    }

    /// The targets that are text databases, with their names.
    pub fn textdbs(&self) -> impl Iterator<Item = (&str, &TextDb)> {
        self.0.iter().filter_map(|(name, target)| Some((name.as_str(), target.as_textdb()?)))
    }

    /// Disconnects the text databases, so that SQLite can leave the store as one file.
    pub async fn close(&self) {
        for (_, textdb) in self.textdbs() {
            drop(tokio::time::timeout(Duration::from_secs(1), textdb.close()).await);
        }
    }
}
