//! Who may do what.

mod tls;
mod users;
mod walk;

use tonic::Request;

use crate::harness::{
    Freshet, Sandbox, Served,
    sample::{self, NOW},
};

/// A store with two offices about to flood: XYZ at PT001 and PT002, and ABC at AB001.
struct Site {
    sandbox: Sandbox,
    /// The command on the store itself.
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

    /// Adds a user, and gives their token. It is also left in the file `NAME.token`.
    fn add(&self, name: &str, roles: &str) -> String {
        let token = self.owner.ok(&format!("user add {name} {roles}"));
        self.sandbox.write(&format!("{name}.token"), &token);
        token.trim().into()
    }

    fn serve(&self, flags: &str) -> Served {
        Served::start(&self.sandbox, &format!("serve --data-dir store --now {NOW} {flags}"))
    }

    fn user(&self, server: &Served, name: &str) -> Freshet {
        self.sandbox.freshet(&format!("--server {} --token-file {name}.token", server.url))
    }
}

/// A request with a token, unless that is empty.
fn signed<T>(message: T, token: &str) -> Request<T> {
    let mut request = Request::new(message);
    if !token.is_empty() {
        request.metadata_mut().insert("authorization", format!("Bearer {token}").parse().unwrap());
    }
    request
}
