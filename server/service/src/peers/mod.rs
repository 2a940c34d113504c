//! The neighbours that this server backs up, and that back it up.

use std::sync::Arc;

use freshet_codes::OfficeId;
use serde::Deserialize;

use crate::{ServeError, config::Config, engine::Engine};

/// `[peers.ID]` in `freshet.toml`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Declared {}

pub(crate) struct Peers;

impl Peers {
    pub(crate) fn new(
        _config: &Config,
        _named: &[(OfficeId, String)],
        _replay: bool,
    ) -> Result<Self, ServeError> {
        Ok(Self)
    }
}

/// Runs while the server serves.
pub(crate) async fn run(_engine: &Arc<Engine>) {}

/// How many seconds each peer is behind, for the metrics.
pub(crate) async fn lags(_engine: &Engine) -> crate::fault::Result<Vec<(OfficeId, f64)>> {
    Ok(Vec::new())
}
