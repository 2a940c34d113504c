//! Building the targets from the configuration, with errors that name the line and the likely fix.

use std::{collections::BTreeMap, sync::Arc};

use freshet_adapter_sdk::{Adapter, ConfigError, Context, Kind, Registry};
use freshet_codes::nearest;
use freshet_config::{Config, Error, Source, Target as TargetTable, suggest};

use crate::target::Target;

/// Each of these kinds has a target of its own name, unless the configuration replaces it.
const DEFAULT_KINDS: [Kind; 4] =
    [freshet_oup::KIND, freshet_cap::KIND, freshet_radio::KIND, freshet_textdb::KIND];
/// The built-in kinds that have a target only if the configuration declares one.
const OPTIONAL_KINDS: [Kind; 1] = [freshet_command::KIND];

/// Builds the default targets, the enabled `[targets.NAME]` tables, and a target for each peer.
pub(crate) fn build_targets(
    config: &Config,
    extra_kinds: &[Kind],
    context: &Context,
    peer_adapters: Vec<(String, Box<dyn Adapter>)>,
) -> Result<BTreeMap<String, Arc<Target>>, Error> {
    let source = &config.source;
    let kinds = DEFAULT_KINDS.iter().chain(&OPTIONAL_KINDS).chain(extra_kinds);
    let registry = kinds.copied().fold(Registry::default(), Registry::with);
    let mut tables = config.targets.clone();
    for kind in DEFAULT_KINDS {
        tables.entry(kind.name().into()).or_default();
    }

    let (mut targets, mut folders) = (BTreeMap::new(), BTreeMap::new());
    for (name, table) in tables {
        if !is_valid_name(&name) {
            let problem = "a target's name has up to 40 letters, digits, hyphens and underscores";
            return Err(source.error(&["targets", &name], problem));
        }
        let mut context = context.clone();
        context.target.clone_from(&name);
        if !table.enabled {
            check_disabled(&table, &registry, &context, source)?;
            continue;
        }
        let (kind, adapter) = build_adapter(&table, &registry, &context)
            .map_err(|error| config_error(error, &table, &context, source))?;
        if let Some(folder) = adapter.sole_folder()
            && let Some(other) = folders.insert((kind.name(), folder.to_owned()), name.clone())
        {
            let problem = format!(
                "targets {other} and {name} would write the same files; give each its own `folder`"
            );
            return Err(source.error(&["targets", &name, "folder"], problem));
        }
        let TargetTable { time_limit, routes, is_archive, .. } = table;
        let target = Target { kind, adapter, time_limit, routes, is_archive };
        targets.insert(name, Arc::new(target));
    }
    for (name, adapter) in peer_adapters {
        // A peer's target has no routes: each office's list of backups says what goes to it.
        let time_limit = TargetTable::default().time_limit;
        let (kind, routes) = (freshet_backup::KIND, Vec::new());
        let target = Target { kind, adapter, time_limit, routes, is_archive: false };
        if targets.insert(name.clone(), Arc::new(target)).is_some() {
            let problem = format!("{name} is the name of a peer's target; choose another");
            return Err(source.error(&["targets", &name], problem));
        }
    }
    Ok(targets)
}

fn is_valid_name(name: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
    (1..=40).contains(&name.len()) && name.bytes().all(is_allowed)
}

fn build_adapter(
    table: &TargetTable,
    registry: &Registry,
    context: &Context,
) -> Result<(Kind, Box<dyn Adapter>), ConfigError> {
    let kind = registry.find(table.kind.as_ref().unwrap_or(&context.target))?;
    Ok((kind, kind.build(table.options.clone(), context)?))
}

/// Checks a disabled target for misspellings only, since it may be half written or of a kind that
/// this build lacks.
fn check_disabled(
    table: &TargetTable,
    registry: &Registry,
    context: &Context,
    source: &Source,
) -> Result<(), Error> {
    match build_adapter(table, registry, context) {
        // If the name is misspelt, the default target that was meant to be disabled is still on.
        Err(error @ ConfigError::UnknownKind { .. }) if table.kind.is_none() => {
            return Err(config_error(error, table, context, source));
        }
        // A bad key does no harm while the target is disabled, so the server still starts.
        Err(error @ ConfigError::UnknownKey { .. }) => {
            tracing::warn!("{}", config_error(error, table, context, source));
        }
        _ => {}
    }
    Ok(())
}

/// Turns an adapter's complaint into an error that names the target and the line.
fn config_error(
    error: ConfigError,
    table: &TargetTable,
    context: &Context,
    source: &Source,
) -> Error {
    let (name, (key, problem)) = (&context.target, explain(error, table));
    source.error(&["targets", name, &key], format!("target {name}: {problem}"))
}

/// Gives the key at fault, which is empty if it cannot be told, and a message that says what to do.
fn explain(error: ConfigError, table: &TargetTable) -> (String, String) {
    let mut keys = table.options.keys();
    match error {
        ConfigError::UnknownKey { key, known } => {
            let advice = suggest(&key, &[known, &TargetTable::KEYS].concat());
            (key.clone(), format!("unknown key `{key}`; {advice}"))
        }
        ConfigError::UnknownKind { kind, known } if table.kind.is_some() => {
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
