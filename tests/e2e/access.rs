//! Access control: tokens, roles and TLS.

mod apart;
mod every_call;
mod renewal;
mod tls;
mod users;

use tonic::Request;

use crate::harness::{
    Freshet, Sandbox, ServerProcess,
    sample::{self, NOW},
};

/// A store with two offices about to flood: XYZ at PT001 and PT002, and ABC at AB001.
struct Site {
    sandbox: Sandbox,
    /// The command run directly on the store, which needs no token.
    owner: Freshet,
}

impl Site {
    fn new() -> Self {
        let sandbox = Sandbox::new();
        let owner = sandbox.at(NOW);
        sample::set_up(&sandbox, &owner, 2);
        sandbox.write("abc.toml", sample::office("ABC", 1).replace("PT001", "AB001"));
        owner.ok("office import abc.toml");
        Self { sandbox, owner }
    }

    /// Adds a user, and returns their token, which is also written to the file `NAME.token`.
    fn add_user(&self, name: &str, roles: &str) -> String {
        let token = self.owner.ok(&format!("user add {name} {roles}"));
        self.sandbox.write(&format!("{name}.token"), &token);
        token.trim().into()
    }

    fn serve(&self, flags: &str) -> ServerProcess {
        ServerProcess::start(&self.sandbox, &format!("serve --data-dir store --now {NOW} {flags}"))
    }

    /// The command, calling `server` with the token of the user `name`.
    fn user(&self, server: &ServerProcess, name: &str) -> Freshet {
        self.sandbox.freshet(&format!("--server {} --token-file {name}.token", server.url))
    }
}

/// A request that carries `token`, or no token if `token` is empty.
pub(crate) fn with_token<T>(message: T, token: &str) -> Request<T> {
    let mut request = Request::new(message);
    if !token.is_empty() {
        request.metadata_mut().insert("authorization", format!("Bearer {token}").parse().unwrap());
    }
    request
}
