//! Finds out who sent a request, before its message is read.

use std::time::Duration;

use axum::http::{HeaderMap, header::AUTHORIZATION};
use freshet_codes::{Time, text::ascii};
use freshet_engine::{Error, ErrorKind, Result};
use freshet_monitor::health::expiry;
use freshet_proto::USER_KEY;
use freshet_store::users::{Grant, Role, User};

use super::token;
use crate::state::State;

pub(super) const LONGEST_NAME: usize = 64;
/// How often a stream's token is checked, and so how long the stream can outlive it.
const RECHECK_INTERVAL: Duration = Duration::from_secs(1);

/// Marks the requests of the process that opened the store. No header can set it.
#[derive(Clone, Copy)]
pub(crate) struct Owner;

/// Why a caller is let in.
#[derive(Clone)]
enum Credential {
    /// The caller is the process that opened the store.
    Owner,
    /// The store has no users, so everyone who can reach the port is trusted.
    NoUsers,
    Token {
        hash: String,
    },
}

/// An authenticated caller.
#[derive(Clone)]
pub(crate) struct Identity {
    pub(crate) name: String,
    pub(crate) grants: Vec<Grant>,
    /// When the caller's token stops working, if it does.
    pub(crate) expires: Option<Time>,
    credential: Credential,
}

fn unauthenticated(message: &str) -> Error {
    Error::new(ErrorKind::Unauthenticated, message)
}

/// The refusal of a user whose token has expired.
fn expired(state: &State, user: &User) -> Option<Error> {
    let now = state.engine.store.now();
    let ended = expiry::describe_end(user.expires.filter(|end| *end <= now)?, now);
    Some(unauthenticated(&format!("the token {ended}; ask an administrator for a new one")))
}

fn bearer_token(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(token.trim())
}

/// The name that a caller with no token gives for themselves.
fn claimed_name(headers: &HeaderMap) -> String {
    let named = headers.get(USER_KEY).map(|name| String::from_utf8_lossy(name.as_bytes()));
    let name: String =
        ascii(named.as_deref().unwrap_or_default()).trim().chars().take(LONGEST_NAME).collect();
    if name.is_empty() { freshet_issuing::UNNAMED_USER.into() } else { name }
}

impl Identity {
    fn with_every_right(name: String, credential: Credential) -> Self {
        let grants = [Role::Administrator, Role::Peer].map(|role| Grant { role, office: None });
        Self { name, grants: grants.into(), expires: None, credential }
    }

    pub(super) fn owner(name: String) -> Self {
        Self::with_every_right(name, Credential::Owner)
    }

    /// Identifies the sender of a request from its headers.
    pub(crate) async fn authenticate(
        state: &State,
        headers: &HeaderMap,
        is_owner: bool,
    ) -> Result<Self> {
        match (is_owner, state.has_users().await?) {
            (true, false) => Ok(Self::owner(claimed_name(headers))),
            // No user's name has a space, so the audit trail cannot mistake this name for one.
            (true, true) => Ok(Self::owner(format!("{} (local)", claimed_name(headers)))),
            (false, false) => {
                Ok(Self::with_every_right(claimed_name(headers), Credential::NoUsers))
            }
            (false, true) => {
                let missing = || unauthenticated("this server needs a token");
                let hash = token::hash(bearer_token(headers).ok_or_else(missing)?);
                let user = state.engine.store.user_with_token(&hash).await?.ok_or_else(|| {
                    tracing::warn!("refused a token that is unknown or revoked");
                    unauthenticated("the token is unknown, or has been revoked")
                })?;
                if let Some(error) = expired(state, &user) {
                    tracing::warn!(user = user.name, "refused a token that has expired");
                    return Err(error);
                }
                Ok(Self {
                    expires: user.expires,
                    name: user.name,
                    grants: user.grants,
                    credential: Credential::Token { hash },
                })
            }
        }
    }

    /// The error to end a long call with, if the caller has lost any right since it began.
    /// This asks the store, because the token may have been revoked through another server.
    pub(super) async fn loss_of_rights(&self, state: &State) -> Result<Option<Error>> {
        Ok(match &self.credential {
            Credential::Owner => None,
            Credential::NoUsers => {
                state.has_users().await?.then(|| unauthenticated("this server now needs a token"))
            }
            Credential::Token { hash } => match state.engine.store.user_with_token(hash).await? {
                None => Some(unauthenticated("the token has been revoked")),
                Some(now) if self.grants.iter().all(|grant| now.grants.contains(grant)) => {
                    expired(state, &now)
                }
                Some(_) => {
                    let message = format!("the roles of {} have changed", self.name);
                    Some(Error::new(ErrorKind::Forbidden, message))
                }
            },
        })
    }

    /// Completes when the caller loses any right.
    pub(super) async fn wait_for_loss_of_rights(&self, state: &State) -> Error {
        loop {
            tokio::time::sleep(RECHECK_INTERVAL).await;
            if let Ok(Some(error)) = self.loss_of_rights(state).await {
                return error;
            }
        }
    }
}
