//! Delivers official user products: as files in wire format, or through a site's `handleOUP.pl`.

mod files;
mod handle_oup;

use std::path::PathBuf;

use freshet_adapter_sdk::{Adapter, ConfigError, Context, Kind, Options, Program};
use serde::Deserialize;

use crate::{files::Files, handle_oup::HandleOup};

/// The `oup` kind of target.
pub const KIND: Kind = Kind::new("oup", build);

#[derive(Deserialize)]
struct Config {
    folder: Option<PathBuf>,
    framing: Option<bool>,
    handle_oup: Option<PathBuf>,
    route: Option<String>,
}

fn build(options: Options, context: &Context) -> Result<Box<dyn Adapter>, ConfigError> {
    let invalid = |reason: &str| Err(ConfigError::Invalid(reason.to_owned()));
    match options.read()? {
        Config { handle_oup: None, route: None, folder, framing } => {
            let folder = folder.map_or_else(|| context.default_folder(), |f| context.path(f));
            Ok(Box::new(Files::new(folder, framing.unwrap_or(false))))
        }
        Config { handle_oup: Some(program), route, folder: None, framing: None } => {
            Ok(Box::new(HandleOup::new(Program::new(program, context), route)?))
        }
        Config { handle_oup: None, .. } => {
            invalid("`route` needs `handle_oup`; add that or remove it")
        }
        Config { handle_oup: Some(_), .. } => invalid(
            "`folder` and `framing` do not go with `handle_oup`; for both, declare two targets",
        ),
    }
}
