//! The targets of this server, and which products go to each.

use std::{any::Any, collections::BTreeMap, sync::Arc, time::Duration};

use freshet_adapter_sdk::{Adapter, Class, ConfigError, Context, Kind, Registry};
use freshet_codes::{Category, OfficeId, nearest};
use freshet_events::Mode;
use freshet_store::{StoredDraft, StoredProduct};
use freshet_textdb::TextDb;

use crate::{
    ServeError,
    config::{self, Config, Route, Source, suggest},
};

/// The kinds that have a target of their own name unless the configuration replaces it.
const DEFAULT_TARGETS: [Kind; 4] =
    [freshet_oup::KIND, freshet_cap::KIND, freshet_radio::KIND, freshet_textdb::KIND];
const OTHER_KINDS: [Kind; 1] = [freshet_command::KIND];

/// What is known of a product before it is issued, which is all that it is routed by.
#[derive(Clone, Copy)]
pub(crate) struct Parcel {
    pub(crate) office: OfficeId,
    pub(crate) category: Category,
    pub(crate) mode: Mode,
    pub(crate) class: Class,
}

fn issued(is_radio: bool) -> Class {
    if is_radio { Class::Radio } else { Class::Official }
}

impl Parcel {
    pub(crate) fn of_draft(StoredDraft { office, draft, .. }: &StoredDraft) -> Self {
        let category = draft.heading.category;
        Self { office: *office, category, mode: draft.mode, class: issued(draft.is_radio()) }
    }

    pub(crate) fn of_correction(StoredProduct { office, product, .. }: &StoredProduct) -> Self {
        let category = product.heading.category;
        Self { office: *office, category, mode: product.mode, class: issued(product.is_radio()) }
    }
}

pub(crate) struct Target {
    pub(super) kind: Kind,
    pub(super) adapter: Box<dyn Adapter>,
    pub(super) time_limit: Duration,
    routes: Vec<Route>,
}

impl Target {
    fn new(
        declared: config::Target,
        registry: &Registry,
        context: &Context,
        source: &Source,
    ) -> Result<Self, ServeError> {
        let (kind, adapter) = build(&declared, registry, context)
            .map_err(|error| report(error, &declared, context, source))?;
        Ok(Self { kind, adapter, time_limit: declared.time_limit, routes: declared.routes })
    }

    fn takes(
        &self,
        office: Option<OfficeId>,
        category: Category,
        mode: Mode,
        class: Class,
    ) -> bool {
        self.kind.takes(class)
            && self.routes.iter().any(|route| route.takes(office, category, mode))
    }

    fn as_textdb(&self) -> Option<&TextDb> {
        (&*self.adapter as &dyn Any).downcast_ref()
    }
}

fn build(
    declared: &config::Target,
    registry: &Registry,
    context: &Context,
) -> Result<(Kind, Box<dyn Adapter>), ConfigError> {
    let kind = registry.find(declared.kind.as_ref().unwrap_or(&context.target))?;
    Ok((kind, kind.build(declared.options.clone(), context)?))
}

/// A disabled target may be half written, or of a kind that this build lacks.
fn check_spelling(
    declared: &config::Target,
    registry: &Registry,
    context: &Context,
    source: &Source,
) -> Result<(), ServeError> {
    match build(declared, registry, context) {
        // A misspelt name would leave the target that was meant on.
        Err(error @ ConfigError::UnknownKind { .. }) if declared.kind.is_none() => {
            return Err(report(error, declared, context, source));
        }
        // It does no harm yet, so it is no reason to keep warnings from going out.
        Err(error @ ConfigError::UnknownKey { .. }) => {
            tracing::warn!("{}", report(error, declared, context, source));
        }
        _ => {}
    }
    Ok(())
}

fn report(
    error: ConfigError,
    declared: &config::Target,
    context: &Context,
    source: &Source,
) -> ServeError {
    let (name, (key, problem)) = (&context.target, explain(error, declared));
    source.error(&["targets", name, &key], format!("target {name}: {problem}"))
}

/// The key at fault, if one can be told, and what to do about it.
fn explain(error: ConfigError, declared: &config::Target) -> (String, String) {
    let mut keys = declared.options.keys();
    match error {
        ConfigError::UnknownKey { key, known } => {
            let advice = suggest(&key, &[known, &config::Target::KEYS].concat());
            (key.clone(), format!("unknown key `{key}`; {advice}"))
        }
        ConfigError::UnknownKind { kind, known } if declared.kind.is_some() => {
            ("kind".into(), format!("unknown kind `{kind}`; {}", suggest(&kind, &known)))
        }
        ConfigError::UnknownKind { kind, known } => {
            match keys.find(|key| nearest(key, ["kind"]).is_some()) {
                Some(key) => (key.clone(), format!("unknown key `{key}`; did you mean `kind`?")),
                None => (String::new(), format!("it needs a `kind`; {}", suggest(&kind, &known))),
            }
        }
        other => {
            let problem = other.to_string();
            let named = keys.find(|key| problem.contains(&format!("`{key}`")));
            (named.cloned().unwrap_or_default(), problem)
        }
    }
}

/// The targets by name.
pub(crate) struct Targets(BTreeMap<String, Arc<Target>>);

impl Targets {
    /// The default targets, and the declared ones beside them or in their place.
    pub(crate) fn new(
        config: &Config,
        more: &[Kind],
        context: &Context,
        peers: &crate::peers::Peers,
        store: &Arc<freshet_store::Store>,
    ) -> Result<Self, ServeError> {
        let kinds = DEFAULT_TARGETS.iter().chain(&OTHER_KINDS).chain(more);
        let registry = kinds.copied().fold(Registry::default(), Registry::with);
        let mut declared = config.targets.clone();
        for kind in DEFAULT_TARGETS {
            declared.entry(kind.name().into()).or_default();
        }

        let (mut targets, mut folders) = (BTreeMap::new(), BTreeMap::new());
        for (name, declared) in declared {
            let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
            if !(1..=40).contains(&name.len()) || !name.bytes().all(plain) {
                let problem =
                    "a target's name has up to 40 letters, digits, hyphens and underscores";
                return Err(config.source.error(&["targets", &name], problem));
            }
            let mut context = context.clone();
            context.target.clone_from(&name);
            if !declared.enabled {
                check_spelling(&declared, &registry, &context, &config.source)?;
                continue;
            }
            let target = Target::new(declared, &registry, &context, &config.source)?;
            if let Some(folder) = target.adapter.sole_folder()
                && let Some(other) =
                    folders.insert((target.kind.name(), folder.to_owned()), name.clone())
            {
                let problem = format!(
                    "targets {other} and {name} would write the same files; give each its own `folder`"
                );
                return Err(config.source.error(&["targets", &name, "folder"], problem));
            }
            targets.insert(name, Arc::new(target));
        }
        for (name, adapter) in peers.adapters(context, store) {
            // It has no routes: an office's list of backups says what goes to it.
            let time_limit = config::Target::default().time_limit;
            let target =
                Target { kind: freshet_backup::KIND, adapter, time_limit, routes: Vec::new() };
            if targets.insert(name.clone(), Arc::new(target)).is_some() {
                let problem = format!("{name} is the name of a peer's target; choose another");
                return Err(config.source.error(&["targets", &name], problem));
            }
        }
        Ok(Self(targets))
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Arc<Target>> {
        self.0.get(name)
    }

    pub(super) fn longest_time_limit(&self) -> Duration {
        self.0.values().map(|target| target.time_limit).max().unwrap_or_default()
    }

    /// The names of the targets that a product is to be queued for. No adapter is asked.
    pub(crate) fn route(&self, Parcel { office, category, mode, class }: Parcel) -> Vec<String> {
        let taking =
            self.0.iter().filter(|(_, target)| target.takes(Some(office), category, mode, class));
        taking.map(|(name, _)| name.clone()).collect()
    }

    /// The same for rainfall alerts. They are not for the public, so a route must ask for them.
    pub(crate) fn route_alert(
        &self,
        office: OfficeId,
        category: Category,
        mode: Mode,
    ) -> Vec<String> {
        let asks =
            |route: &Route| route.names(category) && route.takes(Some(office), category, mode);
        let taking = (self.0.iter()).filter(|(_, target)| {
            target.kind.takes(Class::Official) && target.routes.iter().any(asks)
        });
        taking.map(|(name, _)| name.clone()).collect()
    }

    /// A warning for each office that has operational products which would reach nobody, and for each
    /// route that looks misspelt.
    pub(crate) fn gaps(&self, offices: &[OfficeId]) -> Vec<String> {
        // A CAP alert is no stand-in for the text, at a site that sends text.
        let is_text = |target: &Target| {
            target.kind.takes(Class::Official)
                && target.as_textdb().is_none()
                && target.kind.carries_text()
                && !target.routes.is_empty()
        };
        let sends_text = self.0.values().any(|target| is_text(target));
        let gap = |office: Option<OfficeId>| {
            let goes_out = |category| {
                let mut outward = self.0.values().filter(|target| {
                    if sends_text { is_text(target) } else { target.as_textdb().is_none() }
                });
                outward.any(|target| {
                    target.takes(office, category, Mode::Operational, Class::Official)
                })
            };
            let all = [Category::FLW, Category::FLS, Category::FFA, Category::RVS];
            let lost: Vec<&str> =
                all.iter().filter(|c| !goes_out(**c)).map(Category::as_str).collect();
            let whose = office.map(|office| format!(" of {office}")).unwrap_or_default();
            (!lost.is_empty()).then(|| {
                format!(
                    "no target sends out operational {} products{whose}; check the routes in the configuration",
                    lost.join(", ")
                )
            })
        };
        let any = offices.is_empty().then_some(None);
        let doubts = self.0.iter().flat_map(|(name, target)| {
            let doubts = target.routes.iter().flat_map(|route| route.doubts(offices));
            doubts.map(move |doubt| {
                format!("target {name} has a route for {doubt}; check the spelling")
            })
        });
        offices.iter().copied().map(Some).chain(any).filter_map(gap).chain(doubts).collect()
    }

    /// The text databases by name.
    pub(crate) fn textdbs(&self) -> impl Iterator<Item = (&str, &TextDb)> {
        self.0.iter().filter_map(|(name, target)| Some((name.as_str(), target.as_textdb()?)))
    }

    /// Disconnects the text databases, so that SQLite can leave the store as one file.
    pub(crate) async fn close(&self) {
        for (_, textdb) in self.textdbs() {
            drop(tokio::time::timeout(Duration::from_secs(1), textdb.close()).await);
        }
    }
}
