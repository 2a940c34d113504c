//! `UserService`: who the caller is, and users' roles and tokens.

use freshet_codes::Time;
use freshet_proto::{
    time::{self, Timestamp, stamp},
    v1::{user_service_server::UserService, *},
};
use freshet_store::users as stored;
use freshet_wire as wire;

use super::api::service;
use crate::{
    Error,
    access::{Caller, users::Users},
    error::Result,
    paging::Paging,
};

service!(UserService {
    fn get_caller(GetCallerRequest) -> GetCallerResponse, AnyUser;
    fn list_users(ListUsersRequest) -> ListUsersResponse, Administrator;
    fn create_user(CreateUserRequest) -> UserToken, Administrator;
    fn set_user_roles(SetUserRolesRequest) -> User, Administrator;
    fn replace_user_token(ReplaceUserTokenRequest) -> UserToken, Administrator;
    fn revoke_user(RevokeUserRequest) -> User, Administrator;
});

/// The users, which only an administrator of every office may see or change.
fn users(caller: &Caller) -> Result<Users<'_>> {
    caller.check_every_office()?;
    Ok(Users { store: caller.store(), administrator: caller.user() })
}

async fn get_caller(caller: Caller, _: GetCallerRequest) -> Result<GetCallerResponse> {
    caller.allow_any_office();
    Ok(GetCallerResponse {
        users_configured: caller.state.has_users().await?,
        grants: grants(&caller.identity().grants),
        name: caller.user().into(),
    })
}

async fn list_users(caller: Caller, request: ListUsersRequest) -> Result<ListUsersResponse> {
    let all = users(&caller)?.store.users().await?;
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let (users, next_page_token) = paging.fill(paging.window(all.into_iter().map(user)));
    Ok(ListUsersResponse { users, next_page_token })
}

async fn create_user(caller: Caller, request: CreateUserRequest) -> Result<UserToken> {
    let (users, grants) = (users(&caller)?, read_grants(&request.grants)?);
    let expires = read_expiry(request.expire_time, request.ttl, users.store.now())?;
    let (added, token) = users.add(&request.name, &grants, expires).await?;
    Ok(UserToken { user: Some(user(added)), token })
}

async fn set_user_roles(caller: Caller, request: SetUserRolesRequest) -> Result<User> {
    Ok(user(users(&caller)?.set_roles(&request.name, &read_grants(&request.grants)?).await?))
}

async fn replace_user_token(caller: Caller, request: ReplaceUserTokenRequest) -> Result<UserToken> {
    let users = users(&caller)?;
    let expires = read_expiry(request.expire_time, request.ttl, users.store.now())?;
    let (changed, token) = users.replace_token(&request.name, expires).await?;
    Ok(UserToken { user: Some(user(changed)), token })
}

async fn revoke_user(caller: Caller, request: RevokeUserRequest) -> Result<User> {
    Ok(user(users(&caller)?.revoke(&request.name).await?))
}

/// When a new token is to expire, which a request gives as a time or as a length of time.
fn read_expiry(
    at: Option<Timestamp>,
    ttl: Option<prost_types::Duration>,
    now: Time,
) -> Result<Option<Time>> {
    let (field, seconds) = match (at, ttl) {
        (None, None) => return Ok(None),
        (Some(at), None) => ("expire_time", at.seconds),
        (None, Some(ttl)) => ("ttl", now.timestamp().saturating_add(ttl.seconds)),
        _ => return Err(Error::bad_field("ttl", "give this or expire_time, not both")),
    };
    let end = time::read(Some(Timestamp { seconds, nanos: 0 })).filter(|end| *end > now);
    end.map(Some).ok_or_else(|| {
        Error::bad_field(field, "a token must expire in the future, and before the year 10000")
    })
}

/// Reads a request's grants, and gives them sorted and each once.
fn read_grants(asked: &[Grant]) -> Result<Vec<stored::Grant>> {
    let grant = |asked: &Grant| {
        let role = match asked.role() {
            Role::Unspecified => return Err(Error::bad_field("grants", "each needs a role")),
            Role::Viewer => stored::Role::Viewer,
            Role::Feed => stored::Role::Feed,
            Role::Forecaster => stored::Role::Forecaster,
            Role::Administrator => stored::Role::Administrator,
            Role::Peer => stored::Role::Peer,
        };
        Ok(stored::Grant { role, office: wire::parse_optional("office", &asked.office)? })
    };
    let mut grants = asked.iter().map(grant).collect::<Result<Vec<_>>>()?;
    if grants.is_empty() {
        return Err(Error::bad_field("grants", "give at least one role"));
    }
    grants.sort();
    grants.dedup();
    Ok(grants)
}

fn grants(grants: &[stored::Grant]) -> Vec<Grant> {
    let grant = |grant: &stored::Grant| Grant {
        role: wire::to_enum::<Role>(grant.role),
        office: grant.office.map(|id| id.to_string()).unwrap_or_default(),
    };
    grants.iter().map(grant).collect()
}

fn user(user: stored::User) -> User {
    User {
        grants: grants(&user.grants),
        name: user.name,
        create_time: Some(stamp(user.created)),
        revoke_time: user.revoked.map(stamp),
        expire_time: user.expires.map(stamp),
    }
}
