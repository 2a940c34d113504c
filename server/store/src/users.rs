//! Users, their roles and their tokens' hashes. No token ever reaches the store.

use std::fmt;

use freshet_codes::{OfficeId, Time};
use serde::{Deserialize, Serialize};

use crate::{
    AuditEntry, Error, Result, Store,
    db::{self, Conn, execute, row, rows},
};

/// What a user is to an office.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// Reads.
    Viewer,
    /// Ingests readings.
    Feed,
    /// Drafts and issues.
    Forecaster,
    /// Sets up offices and users.
    Administrator,
    /// Is another office's server.
    Peer,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Viewer => "viewer",
            Self::Feed => "feed",
            Self::Forecaster => "forecaster",
            Self::Administrator => "administrator",
            Self::Peer => "peer",
        })
    }
}

/// A role for one office, or with `None` for every office, present and future.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Grant {
    /// What may be done.
    pub role: Role,
    /// Unset for every office.
    pub office: Option<OfficeId>,
}

impl Grant {
    /// Whether it holds for an office.
    pub fn covers(&self, office: OfficeId) -> bool {
        self.office.is_none_or(|own| own == office)
    }
}

impl fmt::Display for Grant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.role, self.office.as_ref().map_or("all", OfficeId::as_str))
    }
}

/// A person, program or server that may call.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct User {
    /// As the audit trail gives it.
    pub name: String,
    /// What they may do, and where.
    pub grants: Vec<Grant>,
    /// When they were added.
    pub created: Time,
    /// Set while the user has no token.
    pub revoked: Option<Time>,
}

/// Something done to a user.
#[derive(Clone, Copy)]
pub enum Change<'a> {
    /// Adds the user.
    Add { grants: &'a [Grant], token_hash: &'a str },
    /// Replaces their roles.
    Roles(&'a [Grant]),
    /// This also lets a revoked user in again.
    Token { token_hash: &'a str },
    /// Ends their token.
    Revoke,
}

type Row = (String, String, i64, Option<i64>);

fn user((name, grants, created, revoked): Row) -> Result<User> {
    let (created, revoked) = (db::time(created)?, revoked.map(db::time).transpose()?);
    Ok(User { name, grants: serde_json::from_str(&grants)?, created, revoked })
}

async fn named(conn: &mut Conn, name: &str) -> Result<User> {
    let found: Option<Row> =
        row!(conn, "SELECT name, grants, created, revoked FROM users WHERE name = $1", name)?;
    user(found.ok_or_else(|| Error::not_found("user", name))?)
}

/// Makes a change, and gives its name in the audit trail.
async fn apply(tx: &mut Conn, name: &str, change: Change<'_>, now: i64) -> Result<&'static str> {
    match change {
        Change::Add { grants, token_hash } => {
            let added = execute!(
                tx,
                "INSERT INTO users VALUES ($1, $2, $3, $4, NULL) ON CONFLICT (name) DO NOTHING",
                name,
                token_hash,
                serde_json::to_string(grants)?,
                now,
            )?;
            if added == 0 {
                return Err(Error::NotAllowed(format!(
                    "there is a user {name} already; change their roles, or give them a new token"
                )));
            }
            Ok("add-user")
        }
        Change::Roles(grants) => {
            let grants = serde_json::to_string(grants)?;
            execute!(tx, "UPDATE users SET grants = $2 WHERE name = $1", name, grants)?;
            Ok("set-roles")
        }
        Change::Token { token_hash } => {
            execute!(
                tx,
                "UPDATE users SET token_hash = $2, revoked = NULL WHERE name = $1",
                name,
                token_hash
            )?;
            Ok("new-token")
        }
        Change::Revoke => {
            execute!(
                tx,
                "UPDATE users SET token_hash = NULL, revoked = COALESCE(revoked, $2) WHERE name = $1",
                name,
                now
            )?;
            Ok("revoke-user")
        }
    }
}

impl Store {
    /// Whether a user was ever added, revoked since or not.
    pub async fn has_users(&self) -> Result<bool> {
        let any: Option<(String,)> =
            row!(&mut self.db.read().await?, "SELECT name FROM users LIMIT 1")?;
        Ok(any.is_some())
    }

    /// All of them, by name.
    pub async fn users(&self) -> Result<Vec<User>> {
        let found: Vec<Row> = rows!(
            &mut self.db.read().await?,
            "SELECT name, grants, created, revoked FROM users ORDER BY name"
        )?;
        found.into_iter().map(user).collect()
    }

    /// The user whose present token has this hash.
    pub async fn user_with(&self, token_hash: &str) -> Result<Option<User>> {
        let found: Option<Row> = row!(
            &mut self.db.read().await?,
            "SELECT name, grants, created, revoked FROM users WHERE token_hash = $1",
            token_hash
        )?;
        found.map(user).transpose()
    }

    /// Changes a user, and says so in the audit trail of each office where they had or have a role.
    pub async fn change_user(&self, name: &str, change: Change<'_>, author: &str) -> Result<User> {
        let offices = self.office_ids().await?;
        let (mut tx, now) = (self.db.write().await?, self.now());
        let before = match change {
            Change::Add { .. } => Vec::new(),
            _ => named(&mut tx, name).await?.grants,
        };
        let action = apply(&mut tx, name, change, now.timestamp()).await?;
        let user = named(&mut tx, name).await?;

        let roles: Vec<String> = user.grants.iter().map(Grant::to_string).collect();
        let entry =
            AuditEntry::new(now, author, action, "", format!("{name}: {}", roles.join(" ")));
        for office in offices {
            if before.iter().chain(&user.grants).any(|grant| grant.covers(office)) {
                entry.write(&mut tx, office).await?;
            }
        }
        tx.commit().await?;
        Ok(user)
    }
}
