//! Lowers a resource limit of a running server.

use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};

use crate::harness::ServerProcess;

/// A lowered limit, which is restored when this is dropped.
pub(super) struct LoweredLimit {
    server: Pid,
    resource: Resource,
    before: Rlimit,
}

impl LoweredLimit {
    pub(super) fn impose(server: &ServerProcess, resource: Resource, most: u64) -> Self {
        let server = Pid::from_child(&server.process);
        let limit = Rlimit { current: Some(most), ..getrlimit(resource) };
        Self { server, resource, before: prlimit(Some(server), resource, limit).unwrap() }
    }
}

impl Drop for LoweredLimit {
    fn drop(&mut self) {
        let _ = prlimit(Some(self.server), self.resource, self.before);
    }
}
