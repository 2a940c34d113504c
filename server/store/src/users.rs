//! Users, their roles and their tokens' hashes. No token ever reaches the store.

use std::fmt;

use freshet_codes::{OfficeId, Time};
use freshet_records::AuditEntry;
use serde::{Deserialize, Serialize};
use sqlx::FromRow;

use crate::{
    Connection, Error, Result, Store,
    db::{self, execute, row, rows, scalar},
};

/// What a user may do for an office.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// May read everything.
    Viewer,
    /// May ingest readings.
    Feed,
    /// May draft and issue.
    Forecaster,
    /// May set up offices and users, and do what a forecaster may.
    Administrator,
    /// Another office's server, which may exchange records.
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
    /// The role held.
    pub role: Role,
    /// The office that the role is for; `None` for every office.
    pub office: Option<OfficeId>,
}

impl Grant {
    /// Whether the grant applies to an office.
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
    /// The user's name, as the audit trail gives it.
    pub name: String,
    /// The user's roles, and the offices that they are for.
    pub grants: Vec<Grant>,
    /// When the user was added.
    pub created: Time,
    /// When the user's token was revoked; `None` while they have one.
    pub revoked: Option<Time>,
    /// When the user's token stops working, if it does.
    pub expires: Option<Time>,
}

/// A change to a user.
#[derive(Clone, Copy)]
pub enum UserChange<'a> {
    /// Adds the user.
    Add { grants: &'a [Grant], token_hash: &'a str, expires: Option<Time> },
    /// Replaces the user's roles.
    Roles(&'a [Grant]),
    /// Replaces the user's token, which also lets a revoked user in again.
    Token { token_hash: &'a str, expires: Option<Time> },
    /// Revokes the user's token.
    Revoke,
}

#[derive(FromRow)]
struct UserRow {
    name: String,
    grants: String,
    created: i64,
    revoked: Option<i64>,
    expires: Option<i64>,
}

fn parse(UserRow { name, grants, created, revoked, expires }: UserRow) -> Result<User> {
    let (revoked, expires) =
        (revoked.map(db::time).transpose()?, expires.map(db::time).transpose()?);
    let created = db::time(created)?;
    Ok(User { name, grants: serde_json::from_str(&grants)?, created, revoked, expires })
}

async fn user_named(conn: &mut Connection, name: &str) -> Result<User> {
    let found: Option<UserRow> = row!(
        conn,
        "SELECT name, grants, created, revoked, expires FROM users WHERE name = $1",
        name
    )?;
    parse(found.ok_or_else(|| Error::not_found("user", name))?)
}

/// Makes a change, and gives its verb for the audit trail.
async fn apply(
    tx: &mut Connection,
    name: &str,
    change: UserChange<'_>,
    now: i64,
) -> Result<&'static str> {
    match change {
        UserChange::Add { grants, token_hash, expires } => {
            let added = execute!(
                tx,
                "INSERT INTO users (name, token_hash, grants, created, expires) VALUES ($1, $2, $3, $4, $5)
                 ON CONFLICT (name) DO NOTHING",
                name,
                token_hash,
                serde_json::to_string(grants)?,
                now,
                expires.map(|end| end.timestamp()),
            )?;
            if added == 0 {
                return Err(Error::NotAllowed(format!(
                    "there is a user {name} already; change their roles, or give them a new token"
                )));
            }
            Ok("add-user")
        }
        UserChange::Roles(grants) => {
            let grants = serde_json::to_string(grants)?;
            execute!(tx, "UPDATE users SET grants = $2 WHERE name = $1", name, grants)?;
            Ok("set-roles")
        }
        UserChange::Token { token_hash, expires } => {
            execute!(
                tx,
                "UPDATE users SET token_hash = $2, revoked = NULL, expires = $3 WHERE name = $1",
                name,
                token_hash,
                expires.map(|end| end.timestamp()),
            )?;
            Ok("new-token")
        }
        UserChange::Revoke => {
            execute!(
                tx,
                "UPDATE users SET token_hash = NULL, expires = NULL, revoked = COALESCE(revoked, $2) WHERE name = $1",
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
        let any: Option<String> = scalar!(self.read().await?, "SELECT name FROM users LIMIT 1")?;
        Ok(any.is_some())
    }

    /// Every user, in order of name.
    pub async fn users(&self) -> Result<Vec<User>> {
        let found: Vec<UserRow> = rows!(
            self.read().await?,
            "SELECT name, grants, created, revoked, expires FROM users ORDER BY name"
        )?;
        found.into_iter().map(parse).collect()
    }

    /// The user whose present token has this hash, whether or not it has expired.
    pub async fn user_with_token(&self, token_hash: &str) -> Result<Option<User>> {
        let found: Option<UserRow> = row!(
            self.read().await?,
            "SELECT name, grants, created, revoked, expires FROM users WHERE token_hash = $1",
            token_hash
        )?;
        found.map(parse).transpose()
    }

    /// Changes a user, and says so in the audit trail of each office where they had or have a role.
    pub async fn change_user(
        &self,
        name: &str,
        change: UserChange<'_>,
        author: &str,
    ) -> Result<User> {
        let offices = self.office_ids().await?;
        let (mut tx, now) = (self.write().await?, self.now());
        let before = match change {
            UserChange::Add { .. } => Vec::new(),
            _ => user_named(&mut tx, name).await?.grants,
        };
        let action = apply(&mut tx, name, change, now.timestamp()).await?;
        let user = user_named(&mut tx, name).await?;

        let roles: Vec<String> = user.grants.iter().map(Grant::to_string).collect();
        let until = user.expires.map(|end| format!(", until {}", end.format("%FT%TZ")));
        let detail = format!("{name}: {}{}", roles.join(" "), until.unwrap_or_default());
        let entry = AuditEntry::new(now, author, action, "", detail);
        for office in offices {
            if before.iter().chain(&user.grants).any(|grant| grant.covers(office)) {
                tx.insert_audit_entry(office, &entry).await?;
            }
        }
        tx.commit().await?;
        Ok(user)
    }
}
