//! The arguments of `user`.

use clap::Subcommand;
use freshet_codes::OfficeId;
use freshet_proto::{
    Coded,
    v1::{Grant, Role},
};

use crate::error::{Error, Result};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Add a user, and print their token. Once there is a user, every call needs a token
    Add(Roles),
    /// List the users
    List,
    /// Replace a user's roles
    SetRoles(Roles),
    /// Replace a user's token, and print the new one. A revoked user regains access
    NewToken { name: String },
    /// Revoke a user's token, and close their streams
    Revoke { name: String },
    /// Show your name and roles, as the server sees them
    Whoami,
}

#[derive(clap::Args)]
pub(crate) struct Roles {
    pub(crate) name: String,
    /// Each is a role (viewer, feed, forecaster, administrator or peer) and an office or `all`, as
    /// in forecaster:XYZ viewer:all
    #[arg(required = true, value_name = "ROLE:OFFICE", value_parser = grant)]
    pub(crate) grants: Vec<Grant>,
}

/// Parses `ROLE:OFFICE`. The office `all` becomes an empty string, as the API expects.
fn grant(text: &str) -> Result<Grant> {
    let (role, office) = text.split_once(':').ok_or_else(|| {
        Error::invalid_argument("name the office too, as in forecaster:XYZ or viewer:all")
    })?;
    let role = Role::from_code(role).ok_or_else(|| {
        Error::invalid_argument("the roles are viewer, feed, forecaster, administrator and peer")
    })?;
    let office = match office {
        "all" => String::new(),
        id => id.parse::<OfficeId>().map_err(Error::invalid_argument)?.to_string(),
    };
    Ok(Grant { role: role.into(), office })
}
