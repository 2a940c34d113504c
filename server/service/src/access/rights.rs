//! Which roles meet a call's need, and for which offices.

use std::{
    fmt::Display,
    sync::atomic::{AtomicBool, Ordering},
};

use freshet_codes::OfficeId;
use freshet_engine::{Error, ErrorKind, Result};
use freshet_store::users::{Grant, Role};

use super::Identity;

/// The least role that a call needs of its caller.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Needs {
    AnyUser,
    Viewer,
    Feed,
    Forecaster,
    Administrator,
    Peer,
    PeerOrAdministrator,
}

impl Needs {
    fn is_met_by(self, role: Role) -> bool {
        match self {
            Self::AnyUser => true,
            Self::Viewer => role != Role::Feed,
            Self::Feed => matches!(role, Role::Feed | Role::Forecaster | Role::Administrator),
            Self::Forecaster => matches!(role, Role::Forecaster | Role::Administrator),
            Self::Administrator => role == Role::Administrator,
            Self::Peer => role == Role::Peer,
            Self::PeerOrAdministrator => matches!(role, Role::Peer | Role::Administrator),
        }
    }
}

/// A caller's rights in one call.
pub(super) struct Rights {
    pub(super) identity: Identity,
    needs: Needs,
    /// Whether the handler has said which offices the call concerns.
    scoped: AtomicBool,
}

impl Rights {
    pub(super) fn new(identity: Identity, needs: Needs) -> Self {
        Self { identity, needs, scoped: AtomicBool::new(false) }
    }

    /// The caller's grants that meet the call's need.
    fn grants(&self) -> impl Iterator<Item = &Grant> {
        self.identity.grants.iter().filter(|grant| self.needs.is_met_by(grant.role))
    }

    pub(super) fn covers(&self, office: OfficeId) -> bool {
        self.grants().any(|grant| grant.covers(office))
    }

    pub(super) fn covers_every_office(&self) -> bool {
        self.grants().any(|grant| grant.office.is_none())
    }

    /// Records that the handler has said which offices the call concerns.
    pub(super) fn mark_scoped(&self) {
        self.scoped.store(true, Ordering::Relaxed);
    }

    /// Fails unless `is_met`, saying that the caller lacks the call's role for `scope`.
    pub(super) fn require(&self, is_met: bool, scope: impl Display) -> Result<()> {
        if is_met {
            return Ok(());
        }
        let role = match self.needs {
            Needs::PeerOrAdministrator => "peer or administrator".into(),
            needs => format!("{needs:?}").to_lowercase(),
        };
        let message = format!("{} does not have the {role} role for {scope}", self.identity.name);
        Err(Error::new(ErrorKind::Forbidden, message))
    }

    /// Fails unless the caller has the call's role for at least one office.
    pub(super) fn check_before_handler(&self) -> Result<()> {
        self.require(self.grants().next().is_some(), "any office")
    }

    /// Fails if the handler never asked about an office, unless the caller has the role for them all.
    pub(super) fn check_after_handler(&self) -> Result<()> {
        let scoped = self.scoped.load(Ordering::Relaxed);
        self.require(scoped || self.covers_every_office(), "every office, and the call named none")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reply_of_a_handler_that_asked_about_no_office_is_withheld() {
        let viewer = |office: Option<OfficeId>| {
            let mut identity = Identity::owner("sam".into());
            identity.grants = vec![Grant { role: Role::Viewer, office }];
            Rights::new(identity, Needs::Viewer)
        };
        let local = viewer("XYZ".parse().ok());
        assert!(local.check_before_handler().is_ok() && local.check_after_handler().is_err());
        assert!(viewer(None).check_after_handler().is_ok());
    }
}
