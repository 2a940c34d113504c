//! What each role allows. Every decision to let a call through is made here.

use std::{
    collections::BTreeSet,
    sync::atomic::{AtomicBool, Ordering},
};

use freshet_codes::{Lid, OfficeId};
use freshet_river::Reading;
use freshet_store::users::{Grant, Role as Held};

use super::{Caller, Identity};
use crate::fault::{Fault, Result};

/// What a call needs of its caller.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    AnyUser,
    Viewer,
    Feed,
    Forecaster,
    Administrator,
    Peer,
    PeerOrAdministrator,
}

impl Role {
    fn is_met_by(self, held: Held) -> bool {
        match self {
            Self::AnyUser => true,
            Self::Viewer => held != Held::Feed,
            Self::Feed => matches!(held, Held::Feed | Held::Forecaster | Held::Administrator),
            Self::Forecaster => matches!(held, Held::Forecaster | Held::Administrator),
            Self::Administrator => held == Held::Administrator,
            Self::Peer => held == Held::Peer,
            Self::PeerOrAdministrator => matches!(held, Held::Peer | Held::Administrator),
        }
    }
}

/// A caller's rights in one call.
pub(super) struct Rights {
    pub(super) identity: Identity,
    needed: Role,
    /// Whether the handler has said which offices the call concerns.
    scoped: AtomicBool,
}

impl Rights {
    pub(super) fn new(identity: Identity, needed: Role) -> Self {
        Self { identity, needed, scoped: AtomicBool::new(false) }
    }

    fn grants(&self) -> impl Iterator<Item = &Grant> {
        self.identity.grants.iter().filter(|grant| self.needed.is_met_by(grant.role))
    }

    pub(super) fn covers(&self, office: OfficeId) -> bool {
        self.grants().any(|grant| grant.covers(office))
    }

    fn covers_all(&self) -> bool {
        self.grants().any(|grant| grant.office.is_none())
    }

    fn require(&self, holds: bool, scope: impl std::fmt::Display) -> Result<()> {
        if holds {
            return Ok(());
        }
        let name = &self.identity.name;
        let role = match self.needed {
            Role::PeerOrAdministrator => "peer or administrator".into(),
            needed => format!("{needed:?}").to_lowercase(),
        };
        Err(Fault::denied(format!("{name} does not have the {role} role for {scope}")))
    }

    /// Before the handler runs: the caller must have the role somewhere.
    pub(super) fn admit(&self) -> Result<()> {
        self.require(self.grants().next().is_some(), "any office")
    }

    /// After it: one that never asked about an office is taken to concern them all.
    pub(super) fn release(&self) -> Result<()> {
        let scoped = self.scoped.load(Ordering::Relaxed);
        self.require(scoped || self.covers_all(), "every office, and the call named none")
    }
}

impl Caller {
    /// Fails unless the caller has this call's role for an office, which need not be known yet.
    pub(crate) fn may_act_for(&self, office: OfficeId) -> Result<()> {
        self.rights.require(self.sees(office), office)
    }

    /// Whether they have it, for a list that leaves the other offices out.
    pub(crate) fn sees(&self, office: OfficeId) -> bool {
        self.open_to_any_office();
        self.rights.covers(office)
    }

    /// Fails unless they have it for every office, as what changes the whole server needs.
    pub(crate) fn may_act_for_all(&self) -> Result<()> {
        self.rights.require(self.rights.covers_all(), "every office")
    }

    /// Fails unless they could issue for an office, whatever role the call itself needs.
    pub(crate) fn may_issue_for(&self, office: OfficeId) -> Result<()> {
        let as_forecaster = Rights::new(self.rights.identity.clone(), Role::Forecaster);
        as_forecaster.require(as_forecaster.covers(office), office)
    }

    /// Declares that the role for any one office is enough for this call.
    pub(crate) fn open_to_any_office(&self) {
        self.rights.scoped.store(true, Ordering::Relaxed);
    }

    /// The stored offices that the caller has this call's role for.
    pub(crate) async fn own_offices(&self) -> Result<Vec<OfficeId>> {
        self.open_to_any_office();
        let mut ids = self.engine.store.office_ids().await?;
        ids.retain(|id| self.rights.covers(*id));
        Ok(ids)
    }

    /// Which of some readings' gauges the caller may not send: those that only other offices warn for.
    ///
    /// An upload can last, so this also fails if the caller's rights have lapsed since it began.
    pub(crate) async fn others_gauges(&self, readings: &[Reading]) -> Result<BTreeSet<Lid>> {
        self.open_to_any_office();
        if let Some(fault) = self.rights.identity.lapse(&self.engine).await? {
            return Err(fault);
        }
        if self.rights.covers_all() {
            return Ok(BTreeSet::new());
        }
        let sent: BTreeSet<Lid> = readings.iter().map(|reading| reading.lid).collect();
        let (mut own, mut others) = (BTreeSet::new(), BTreeSet::new());
        for id in self.engine.store.office_ids().await? {
            if let Some(stored) = self.engine.store.office(id).await? {
                let gauges = if self.rights.covers(id) { &mut own } else { &mut others };
                let lids = stored.office.points.iter().map(|point| point.lid);
                gauges.extend(lids.filter(|lid| sent.contains(lid)));
            }
        }
        Ok(&others - &own)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reply_of_a_handler_that_asked_about_no_office_is_withheld() {
        let viewer = |office: Option<OfficeId>| {
            let mut identity = Identity::owner("sam".into());
            identity.grants = vec![Grant { role: Held::Viewer, office }];
            Rights::new(identity, Role::Viewer)
        };
        let local = viewer("XYZ".parse().ok());
        assert!(local.admit().is_ok() && local.release().is_err());
        assert!(viewer(None).release().is_ok());
    }
}
