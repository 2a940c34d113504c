//! Which office a server issues as, and what stands in its way.

use std::collections::BTreeSet;

use freshet_codes::{Finding, OfficeId};
use freshet_compose::rules;
use freshet_events::{Mode, format_utc};
use freshet_river::Office;

use crate::{Cover, StoredCover};

/// An office's backup offices, including those named for single points.
///
/// Each backup gets all of the office's products. One that knew only some points would, on taking
/// over, open a second event where one is live.
pub fn backups(office: &Office) -> BTreeSet<OfficeId> {
    let of_points = office.points.iter().flat_map(|point| &point.backup);
    office.backup.iter().chain(of_points).copied().filter(|id| *id != office.id).collect()
}

/// The offices that hold a copy of an office's events: the office itself, and then its backups.
pub fn replicas(office: &Office) -> Vec<OfficeId> {
    [office.id].into_iter().chain(backups(office)).collect()
}

/// Which offices are a server's own. By default, it hosts every office in its store.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ServerIdentity {
    /// The office that the server works as when it covers for another.
    pub home: Option<OfficeId>,
    /// The offices that are not the server's own, though its store may hold copies of them.
    pub peers: Vec<OfficeId>,
}

impl ServerIdentity {
    /// The identity that applies to one office. An office that the home office backs up counts as a
    /// peer, even if the two share a store and so need no address.
    pub fn toward(&self, office: &Office) -> Self {
        let mut identity = self.clone();
        if self.home.is_some_and(|home| backups(office).contains(&home)) {
            identity.peers.push(office.id);
        }
        identity
    }

    /// Whether the server hosts an office, if its home and peers settle that. Otherwise it hosts the
    /// offices that were imported into its store, and not those that were pulled from a peer.
    pub fn hosts(&self, office: OfficeId) -> Option<bool> {
        let is_home = self.home == Some(office);
        (is_home || self.peers.contains(&office)).then_some(is_home)
    }
}

/// Who would be issuing an office's product on this server.
#[derive(Debug, Clone, PartialEq)]
pub struct Authority {
    /// The office itself, or the backup that has taken over; `None` if nobody here may issue.
    pub issuer: Option<OfficeId>,
    /// The backup office's name for the "Issued by" line, if a backup is issuing.
    pub issued_by: Option<String>,
    /// What the forecaster is told of take-overs that bear on the product.
    pub findings: Vec<Finding>,
}

impl Authority {
    /// Decides who issues for `office`, given its covers and whether this server hosts it.
    pub fn decide(
        identity: &ServerIdentity,
        office: OfficeId,
        hosted: bool,
        covers: &[StoredCover],
        mode: Mode,
    ) -> Self {
        let active = || covers.iter().filter(|stored| stored.cover.active);
        let is_ours = |stored: &&StoredCover| {
            identity.home.map_or(stored.taken_here, |home| home == stored.cover.by)
        };
        let ours = active().find(is_ours).map(|stored| &stored.cover);
        let issuer = ours.map(|cover| cover.by).or(hosted.then_some(office));

        let mut findings = Vec::new();
        if issuer.is_none() {
            findings.push(rules::NOT_COVERING.finding(format!(
                "{office} is another office, and you have not taken over from it; run `freshet backup take-over {office}` first"
            )));
        }
        for Cover { by, changed, .. } in active().map(|stored| &stored.cover) {
            let since = format_utc(*changed);
            if issuer == Some(office) {
                findings.push(rules::COVERED.finding(format!(
                    "{by} took over from {office} at {since}, and may be issuing too; have it hand back first"
                )));
            } else if issuer != Some(*by) {
                findings.push(rules::ALSO_COVERED.finding(format!(
                    "{by} took over from {office} at {since}; agree with it who issues for which points"
                )));
            } else if hosted {
                findings.push(rules::UNDER_COVER.finding(format!(
                    "this goes out as issued by {by}, which took over at {since}; if {office} is back, hand back first"
                )));
            }
        }
        // Practice products reach nobody, so anyone may drill for a neighbour.
        findings.retain(|_| mode != Mode::Practice);
        Self { issuer, issued_by: ours.map(|cover| cover.by_name.clone()), findings }
    }
}
