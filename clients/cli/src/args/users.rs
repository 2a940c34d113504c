//! The arguments of `user`.

use clap::Subcommand;
use freshet_codes::OfficeId;
use freshet_proto::{
    Coded,
    time::{Timestamp, stamp},
    v1::{Grant, Role},
};

use super::values::time;
use crate::error::{Error, Result};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Add a user, and print their token. Once there is a user, every call needs a token
    Add {
        #[command(flatten)]
        roles: Roles,
        #[command(flatten)]
        lifetime: Lifetime,
    },
    /// List the users
    List,
    /// Replace a user's roles
    SetRoles(Roles),
    /// Replace a user's token, and print the new one. A revoked user regains access
    NewToken {
        name: String,
        #[command(flatten)]
        lifetime: Lifetime,
    },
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

#[derive(clap::Args)]
pub(crate) struct Lifetime {
    /// When the token stops working: after some days or hours, as in 90d or 12h, or at a time, as
    /// in 2027-01-31T00:00Z [default: never]
    #[arg(long, value_name = "WHEN", value_parser = expiry)]
    pub(crate) expires: Option<Expiry>,
}

/// A token's end, as the API's two fields. One of them is set.
#[derive(Clone, Copy, Default)]
pub(crate) struct Expiry {
    pub(crate) expire_time: Option<Timestamp>,
    pub(crate) ttl: Option<prost_types::Duration>,
}

fn expiry(text: &str) -> Result<Expiry> {
    let length = |(unit, seconds): (char, i64)| {
        let count: u32 = text.strip_suffix(unit)?.parse().ok()?;
        Some(prost_types::Duration { seconds: i64::from(count) * seconds, nanos: 0 })
    };
    let ttl = [('d', 86_400), ('h', 3600), ('m', 60), ('s', 1)].into_iter().find_map(length);
    let at = ttl.is_none().then(|| time(text)).transpose().map_err(|error| {
        Error::invalid_argument(format!("give days or hours, such as 90d or 12h, or {error}"))
    })?;
    Ok(Expiry { expire_time: at.map(stamp), ttl })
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
