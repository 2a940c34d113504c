//! Adding users, and changing their roles and tokens. A token is shown once, and only its hash is stored.

use freshet_codes::Time;
use freshet_engine::{Error, Result};
use freshet_store::{
    Store,
    users::{Grant, User, UserChange},
};

use super::{identity::LONGEST_NAME, token};

/// Changes users on behalf of one administrator.
pub(crate) struct Users<'a> {
    pub(crate) store: &'a Store,
    /// The administrator's name, for the audit trail.
    pub(crate) administrator: &'a str,
}

impl Users<'_> {
    /// Adds a user, and gives them with their token.
    pub(crate) async fn add(
        &self,
        name: &str,
        grants: &[Grant],
        expires: Option<Time>,
    ) -> Result<(User, String)> {
        let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "._-@".contains(c);
        if !(1..=LONGEST_NAME).contains(&name.len()) || !name.chars().all(is_plain) {
            let form = format!("use up to {LONGEST_NAME} lower-case letters, digits and . _ - @");
            return Err(Error::bad_field("name", form));
        }
        let token = token::generate()?;
        let add = UserChange::Add { grants, token_hash: &token::hash(&token), expires };
        Ok((self.change(name, add, "added").await?, token))
    }

    pub(crate) async fn set_roles(&self, name: &str, grants: &[Grant]) -> Result<User> {
        self.change(name, UserChange::Roles(grants), "changed the roles of").await
    }

    /// Gives a user a new token, which ends their old one.
    pub(crate) async fn replace_token(
        &self,
        name: &str,
        expires: Option<Time>,
    ) -> Result<(User, String)> {
        let token = token::generate()?;
        let replace = UserChange::Token { token_hash: &token::hash(&token), expires };
        Ok((self.change(name, replace, "replaced the token of").await?, token))
    }

    pub(crate) async fn revoke(&self, name: &str) -> Result<User> {
        self.change(name, UserChange::Revoke, "revoked").await
    }

    async fn change(&self, name: &str, change: UserChange<'_>, logged_as: &str) -> Result<User> {
        let user = self.store.change_user(name, change, self.administrator).await?;
        tracing::info!(user = self.administrator, "{logged_as} user {name}");
        Ok(user)
    }
}
