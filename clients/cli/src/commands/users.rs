//! `user`: manages users, their roles and their tokens.

use std::{
    fs::{File, Permissions},
    io,
    os::{fd::AsFd, unix::fs::PermissionsExt},
};

use freshet_proto::{
    time,
    v1::{self, Grant, User, UserToken},
};
use serde_json::{Value, json};

use crate::{
    args::users::{Command, Expiry, Roles},
    client::{Client, paged},
    error::Result,
    show::{self, lowercase_name, non_empty, short_time, time_json},
};

pub(super) async fn run(client: &Client, command: Command) -> Result {
    let mut users = client.users();
    match command {
        Command::Add { roles: Roles { name, grants }, lifetime } => {
            let Expiry { expire_time, ttl } = lifetime.expires.unwrap_or_default();
            let request = v1::CreateUserRequest { name, grants, expire_time, ttl };
            let added = users.create_user(request).await?;
            show_token(client, added.into_inner())
        }
        Command::NewToken { name, lifetime } => {
            let Expiry { expire_time, ttl } = lifetime.expires.unwrap_or_default();
            let request = v1::ReplaceUserTokenRequest { name, expire_time, ttl };
            let renewed = users.replace_user_token(request).await?;
            show_token(client, renewed.into_inner())
        }
        Command::SetRoles(Roles { name, grants }) => {
            let changed = users.set_user_roles(v1::SetUserRolesRequest { name, grants }).await?;
            show_user(client, changed.get_ref())
        }
        Command::Revoke { name } => {
            show_user(client, users.revoke_user(v1::RevokeUserRequest { name }).await?.get_ref())
        }
        Command::List => {
            let all = paged!(users, list_users, v1::ListUsersRequest::default(), users, None).users;
            let row = |user: &User| {
                let (added, revoked) = (short_time(user.create_time), short_time(user.revoke_time));
                [
                    user.name.clone(),
                    format_roles(&user.grants),
                    added,
                    revoked,
                    expiry(user).unwrap_or("-".into()),
                ]
            };
            let if_empty =
                "There are no users, so the server listens only on loopback and needs no token.";
            let header = ["USER", "ROLES", "ADDED", "REVOKED", "EXPIRES"];
            show::list(client.json, ("users", user_json), (header, row), &all, if_empty)
        }
        Command::Whoami => {
            let v1::GetCallerResponse { name, grants, users_configured } =
                users.get_caller(v1::GetCallerRequest {}).await?.into_inner();
            if client.json {
                let roles = roles_json(&grants);
                show::json_document(
                    &json!({ "name": name, "roles": roles, "users_configured": users_configured }),
                )
            } else {
                show::line(format_args!("{name}: {}", format_roles(&grants)))
            }
        }
    }
}

/// Prints a new token. Only the token goes to standard output, so that it can be redirected to a
/// file.
fn show_token(client: &Client, UserToken { user, token }: UserToken) -> Result {
    let user = user.unwrap_or_default();
    if let Err(cause) = make_output_private() {
        show::note(format_args!("warning: cannot make the token's file private: {cause}"));
    }
    if client.json {
        return show::json_document(&json!({ "user": user_json(&user), "token": token }));
    }
    show::note(format_args!(
        "This is the token of {} ({}). It cannot be shown again, and {}.",
        user.name,
        format_roles(&user.grants),
        expiry(&user).map_or("does not expire".into(), |end| format!("expires on {end}"))
    ));
    show::line(token)
}

/// If standard output is a file, takes away everyone's access to it but its owner's.
fn make_output_private() -> io::Result<()> {
    let output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let metadata = output.metadata()?;
    if metadata.is_file() {
        output.set_permissions(Permissions::from_mode(metadata.permissions().mode() & 0o700))?;
    }
    Ok(())
}

fn expiry(user: &User) -> Option<String> {
    time::read(user.expire_time).map(|end| end.format("%Y-%m-%d %H:%MZ").to_string())
}

fn show_user(client: &Client, user: &User) -> Result {
    match user.revoke_time {
        _ if client.json => show::json_document(&user_json(user)),
        Some(_) => show::line(format_args!("{} is revoked.", user.name)),
        None => show::line(format_args!("{}: {}", user.name, format_roles(&user.grants))),
    }
}

/// Formats grants as they are typed on the command line, such as `forecaster:XYZ viewer:all`.
fn format_roles(grants: &[Grant]) -> String {
    let format_grant = |grant: &Grant| {
        let role = lowercase_name(grant.role()).unwrap_or_default();
        format!("{role}:{}", non_empty(&grant.office).unwrap_or("all"))
    };
    grants.iter().map(format_grant).collect::<Vec<_>>().join(" ")
}

fn roles_json(grants: &[Grant]) -> Value {
    let object = |grant: &Grant| json!({ "role": lowercase_name(grant.role()), "office": non_empty(&grant.office) });
    grants.iter().map(object).collect()
}

fn user_json(user: &User) -> Value {
    json!({
        "name": user.name,
        "roles": roles_json(&user.grants),
        "created": time_json(user.create_time),
        "revoked": time_json(user.revoke_time),
        "expires": time_json(user.expire_time),
    })
}
