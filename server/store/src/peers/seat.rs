//! On whose behalf a server issues.

use freshet_codes::{Finding, OfficeId};
use freshet_compose::rules;
use freshet_events::{Mode, spoken};

use super::{Cover, covers::covers};
use crate::{
    Result, Store,
    db::{Conn, row},
};

/// Where a server stands among offices. The default hosts every office in its store.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Seat {
    /// The office that it works as when it covers for another.
    pub home: Option<OfficeId>,
    /// The offices that are not its own, though its store may hold them.
    pub peers: Vec<OfficeId>,
}

/// Who would be issuing a product, and what stands in their way.
pub(crate) struct Authority {
    /// `None` if nobody here may.
    pub(crate) issuer: Option<OfficeId>,
    /// The name for the "Issued by" line.
    pub(crate) issued_by: Option<String>,
    pub(crate) findings: Vec<Finding>,
}

impl Seat {
    async fn hosts(&self, conn: &mut Conn, office: OfficeId) -> Result<bool> {
        if self.home == Some(office) || self.peers.contains(&office) {
            return Ok(self.home == Some(office));
        }
        // A command run on the store itself has no peers, but can tell a pulled office by this.
        let own: Option<(String,)> = row!(
            conn,
            "SELECT id FROM offices WHERE id = $1 AND NOT EXISTS
             (SELECT 1 FROM contacts WHERE office = $1 AND pulled_revision > 0)",
            office.as_str(),
        )?;
        Ok(own.is_some())
    }

    pub(crate) async fn authority(
        &self,
        conn: &mut Conn,
        office: OfficeId,
        mode: Mode,
    ) -> Result<Authority> {
        let mut active = covers(conn, office).await?;
        active.retain(|(cover, _)| cover.active);
        let is_ours =
            |(cover, here): &&(Cover, bool)| self.home.map_or(*here, |home| home == cover.by);
        let ours = active.iter().find(is_ours).map(|(cover, _)| cover);
        let hosted = self.hosts(conn, office).await?;
        let issuer = ours.map(|cover| cover.by).or(hosted.then_some(office));

        let mut findings = Vec::new();
        if issuer.is_none() {
            findings.push(rules::NOT_COVERING.finding(format!(
                "{office} is another office, and you have not taken over from it; run `freshet backup take-over {office}` first"
            )));
        }
        for (Cover { by, changed, .. }, _) in &active {
            let since = spoken(*changed);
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
        // Practice reaches nobody, so anyone may drill for a neighbour.
        findings.retain(|_| mode != Mode::Practice);
        Ok(Authority { issuer, issued_by: ours.map(|cover| cover.by_name.clone()), findings })
    }
}

impl Store {
    /// Whether an office is this server's own, and not a neighbour that it holds a copy of.
    pub async fn hosts(&self, seat: &Seat, office: OfficeId) -> Result<bool> {
        seat.hosts(&mut self.db.read().await?, office).await
    }

    /// The office that would now issue `office`'s products here, with its name if it is a backup.
    pub async fn issuer(
        &self,
        seat: &Seat,
        office: OfficeId,
    ) -> Result<(Option<OfficeId>, Option<String>)> {
        let conn = &mut self.db.read().await?;
        let Authority { issuer, issued_by, .. } =
            seat.authority(conn, office, Mode::Operational).await?;
        Ok((issuer, issued_by))
    }
}
