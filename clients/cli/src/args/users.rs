//! The commands that say who may do what.

use clap::Subcommand;
use freshet_codes::OfficeId;
use freshet_proto::{
    Coded,
    v1::{Grant, Role},
};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Add a user, and print their token. From the first user on, every call needs one
    Add(Roles),
    /// List the users
    List,
    /// Replace a user's roles
    SetRoles(Roles),
    /// Print a new token for a user, and end the old one. A revoked user is let in again
    NewToken { name: String },
    /// End a user's token and streams
    Revoke { name: String },
    /// Say who the server takes you for
    Whoami,
}

#[derive(clap::Args)]
pub(crate) struct Roles {
    pub(crate) name: String,
    /// viewer, feed, forecaster, administrator or peer, and an office or `all`: forecaster:XYZ viewer:all
    #[arg(required = true, value_name = "ROLE:OFFICE", value_parser = grant)]
    pub(crate) grants: Vec<Grant>,
}

fn grant(text: &str) -> Result<Grant, String> {
    let (role, office) =
        text.split_once(':').ok_or("name the office too, as in forecaster:XYZ or viewer:all")?;
    let role = Role::from_code(role)
        .ok_or("the roles are viewer, feed, forecaster, administrator and peer")?;
    let office = match office {
        "all" => String::new(),
        id => id.parse::<OfficeId>().map_err(|error| error.to_string())?.to_string(),
    };
    Ok(Grant { role: role.into(), office })
}
