//! Who may do what.

use freshet_proto::v1::{user_service_server::UserService, *};

use crate::{
    access::Caller,
    fault::{Fault, Result},
};

super::service!(UserService {
    fn get_caller(GetCallerRequest) -> GetCallerResponse, Viewer;
    fn list_users(ListUsersRequest) -> ListUsersResponse, Administrator;
    fn create_user(CreateUserRequest) -> UserToken, Administrator;
    fn set_user_roles(SetUserRolesRequest) -> User, Administrator;
    fn replace_user_token(ReplaceUserTokenRequest) -> UserToken, Administrator;
    fn revoke_user(RevokeUserRequest) -> User, Administrator;
});

fn no_users<T>() -> Result<T> {
    Err(Fault::not_ready("this server keeps no users"))
}

impl Caller {
    async fn get_caller(self, _: GetCallerRequest) -> Result<GetCallerResponse> {
        let everywhere = |role: Role| Grant { role: role.into(), office: String::new() };
        let grants = [Role::Administrator, Role::Peer].map(everywhere).into();
        Ok(GetCallerResponse { users_configured: false, name: self.user, grants })
    }

    async fn list_users(self, _: ListUsersRequest) -> Result<ListUsersResponse> {
        no_users()
    }

    async fn create_user(self, _: CreateUserRequest) -> Result<UserToken> {
        no_users()
    }

    async fn set_user_roles(self, _: SetUserRolesRequest) -> Result<User> {
        no_users()
    }

    async fn replace_user_token(self, _: ReplaceUserTokenRequest) -> Result<UserToken> {
        no_users()
    }

    async fn revoke_user(self, _: RevokeUserRequest) -> Result<User> {
        no_users()
    }
}
