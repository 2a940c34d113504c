//! Finding out who sent a request, before its message is read.

use std::{sync::atomic::Ordering, time::Duration};

use axum::http::{HeaderMap, header::AUTHORIZATION};
use freshet_codes::text::ascii;
use freshet_proto::USER_KEY;
use freshet_store::users::{Grant, Role};

use super::token;
use crate::{
    engine::Engine,
    fault::{Fault, Result},
};

pub(crate) const LONGEST_NAME: usize = 64;
/// How long a stream can outlive its token.
const LOOK_AGAIN: Duration = Duration::from_secs(1);

/// Marks the requests of the process that opened the store. No header can set it.
#[derive(Clone, Copy)]
pub(crate) struct Owner;

/// Why a caller is believed.
#[derive(Clone)]
enum Proof {
    Owner,
    NoUsers,
    Token { hash: String },
}

/// A caller who has been let in.
#[derive(Clone)]
pub(crate) struct Identity {
    pub(crate) name: String,
    pub(crate) grants: Vec<Grant>,
    proof: Proof,
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(token.trim())
}

/// The name that a caller with no token gives.
fn own_name(headers: &HeaderMap) -> String {
    let named = headers.get(USER_KEY).map(|name| String::from_utf8_lossy(name.as_bytes()));
    let name: String =
        ascii(named.as_deref().unwrap_or_default()).trim().chars().take(LONGEST_NAME).collect();
    if name.is_empty() { "unnamed".into() } else { name }
}

impl Engine {
    /// Whether calls need a token. Once they do, they always will.
    pub(crate) async fn has_users(&self) -> Result<bool> {
        if !self.seen_users.load(Ordering::Relaxed) && self.store.has_users().await? {
            self.seen_users.store(true, Ordering::Relaxed);
        }
        Ok(self.seen_users.load(Ordering::Relaxed))
    }
}

impl Identity {
    fn with_every_right(name: String, proof: Proof) -> Self {
        let grants = [Role::Administrator, Role::Peer].map(|role| Grant { role, office: None });
        Self { name, grants: grants.into(), proof }
    }

    pub(super) fn owner(name: String) -> Self {
        Self::with_every_right(name, Proof::Owner)
    }

    pub(crate) async fn of(engine: &Engine, headers: &HeaderMap, is_owner: bool) -> Result<Self> {
        match (is_owner, engine.has_users().await?) {
            (true, false) => Ok(Self::owner(own_name(headers))),
            // No user's name has a space, so the audit trail cannot take this for one.
            (true, true) => Ok(Self::owner(format!("{} (local)", own_name(headers)))),
            (false, false) => Ok(Self::with_every_right(own_name(headers), Proof::NoUsers)),
            (false, true) => {
                let missing = || Fault::unauthenticated("this server needs a token");
                let hash = token::hash(bearer(headers).ok_or_else(missing)?);
                let user = engine.store.user_with(&hash).await?.ok_or_else(|| {
                    tracing::warn!("refused a token that is unknown or revoked");
                    Fault::unauthenticated("the token is unknown, or has been revoked")
                })?;
                Ok(Self { name: user.name, grants: user.grants, proof: Proof::Token { hash } })
            }
        }
    }

    /// Why the rights that a long call began with no longer hold, if they do not.
    pub(super) async fn lapse(&self, engine: &Engine) -> Result<Option<Fault>> {
        Ok(match &self.proof {
            Proof::Owner => None,
            Proof::NoUsers => (engine.has_users().await?)
                .then(|| Fault::unauthenticated("this server now needs a token")),
            Proof::Token { hash } => match engine.store.user_with(hash).await? {
                None => Some(Fault::unauthenticated("the token has been revoked")),
                Some(now) if self.grants.iter().all(|grant| now.grants.contains(grant)) => None,
                Some(_) => Some(Fault::denied(format!("the roles of {} have changed", self.name))),
            },
        })
    }

    /// Completes when they no longer hold. It asks the store, as another server may do the revoking.
    pub(super) async fn lapsed(&self, engine: &Engine) -> Fault {
        loop {
            tokio::time::sleep(LOOK_AGAIN).await;
            if let Ok(Some(fault)) = self.lapse(engine).await {
                return fault;
            }
        }
    }
}
