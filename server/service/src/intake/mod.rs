//! Staying current: the drop folder, polling and purging.

use std::{path::Path, sync::Arc};

use serde::Deserialize;

use crate::{ServeError, config::Config, engine::Engine};

/// `[readings]` in `freshet.toml`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Declared {}

pub(crate) struct Intake;

impl Intake {
    pub(crate) fn new(_config: &Config, _data_dir: &Path) -> Result<Self, ServeError> {
        Ok(Self)
    }
}

/// Runs while the server serves.
pub(crate) async fn run(_engine: &Arc<Engine>) {}
