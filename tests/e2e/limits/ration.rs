//! Making a running server short of something.

use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};

use crate::harness::Served;

/// It is lifted when dropped.
pub(super) struct Ration {
    server: Pid,
    resource: Resource,
    before: Rlimit,
}

impl Ration {
    pub(super) fn impose(server: &Served, resource: Resource, most: u64) -> Self {
        let server = Pid::from_child(&server.process);
        let limit = Rlimit { current: Some(most), ..getrlimit(resource) };
        Self { server, resource, before: prlimit(Some(server), resource, limit).unwrap() }
    }
}

impl Drop for Ration {
    fn drop(&mut self) {
        let _ = prlimit(Some(self.server), self.resource, self.before);
    }
}
