//! Who may do what.

use freshet_proto::{
    time::stamp,
    v1::{user_service_server::UserService, *},
};
use freshet_store::users::{self as store, Change};

use crate::{
    access::{Caller, LONGEST_NAME, token},
    fault::{Fault, Result},
    paging::Paging,
    wire,
};

super::service!(UserService {
    fn get_caller(GetCallerRequest) -> GetCallerResponse, AnyUser;
    fn list_users(ListUsersRequest) -> ListUsersResponse, Administrator;
    fn create_user(CreateUserRequest) -> UserToken, Administrator;
    fn set_user_roles(SetUserRolesRequest) -> User, Administrator;
    fn replace_user_token(ReplaceUserTokenRequest) -> UserToken, Administrator;
    fn revoke_user(RevokeUserRequest) -> User, Administrator;
});

impl Caller {
    async fn get_caller(self, _: GetCallerRequest) -> Result<GetCallerResponse> {
        self.open_to_any_office();
        Ok(GetCallerResponse {
            users_configured: self.engine.has_users().await?,
            grants: shown_grants(self.grants()),
            name: self.user,
        })
    }

    async fn list_users(self, request: ListUsersRequest) -> Result<ListUsersResponse> {
        self.may_act_for_all()?;
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let all = self.engine.store.users().await?.into_iter().map(shown);
        let (users, next_page_token) = paging.fill(paging.window(all));
        Ok(ListUsersResponse { users, next_page_token })
    }

    async fn create_user(self, request: CreateUserRequest) -> Result<UserToken> {
        self.may_act_for_all()?;
        let plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "._-@".contains(c);
        if !(1..=LONGEST_NAME).contains(&request.name.len()) || !request.name.chars().all(plain) {
            let form = format!("use up to {LONGEST_NAME} lower-case letters, digits and . _ - @");
            return Err(Fault::invalid("name", form));
        }
        let (grants, token) = (grants(&request.grants)?, token::mint()?);
        let add = Change::Add { grants: &grants, token_hash: &token::hash(&token) };
        Ok(UserToken { user: Some(self.change_user(&request.name, add, "added").await?), token })
    }

    async fn set_user_roles(self, request: SetUserRolesRequest) -> Result<User> {
        self.may_act_for_all()?;
        let grants = grants(&request.grants)?;
        self.change_user(&request.name, Change::Roles(&grants), "changed the roles of").await
    }

    async fn replace_user_token(self, request: ReplaceUserTokenRequest) -> Result<UserToken> {
        self.may_act_for_all()?;
        let token = token::mint()?;
        let replace = Change::Token { token_hash: &token::hash(&token) };
        let user = self.change_user(&request.name, replace, "replaced the token of").await?;
        Ok(UserToken { user: Some(user), token })
    }

    async fn revoke_user(self, request: RevokeUserRequest) -> Result<User> {
        self.may_act_for_all()?;
        self.change_user(&request.name, Change::Revoke, "revoked").await
    }

    async fn change_user(&self, name: &str, change: Change<'_>, did: &str) -> Result<User> {
        let user = self.engine.store.change_user(name, change, &self.user).await?;
        tracing::info!(user = self.user, "{did} user {name}");
        Ok(shown(user))
    }
}

/// A request's roles, in order and each once.
fn grants(asked: &[Grant]) -> Result<Vec<store::Grant>> {
    let grant = |asked: &Grant| {
        let role = match asked.role() {
            Role::Unspecified => return Err(Fault::invalid("grants", "each needs a role")),
            Role::Viewer => store::Role::Viewer,
            Role::Feed => store::Role::Feed,
            Role::Forecaster => store::Role::Forecaster,
            Role::Administrator => store::Role::Administrator,
            Role::Peer => store::Role::Peer,
        };
        let office = (!asked.office.is_empty()).then(|| wire::parse("office", &asked.office));
        Ok(store::Grant { role, office: office.transpose()? })
    };
    let mut grants = asked.iter().map(grant).collect::<Result<Vec<_>>>()?;
    if grants.is_empty() {
        return Err(Fault::invalid("grants", "give at least one role"));
    }
    grants.sort();
    grants.dedup();
    Ok(grants)
}

fn shown_grants(grants: &[store::Grant]) -> Vec<Grant> {
    let shown = |grant: &store::Grant| Grant {
        role: wire::to_enum::<Role>(grant.role),
        office: grant.office.map(|id| id.to_string()).unwrap_or_default(),
    };
    grants.iter().map(shown).collect()
}

fn shown(user: store::User) -> User {
    User {
        grants: shown_grants(&user.grants),
        name: user.name,
        create_time: Some(stamp(user.created)),
        revoke_time: user.revoked.map(stamp),
    }
}
