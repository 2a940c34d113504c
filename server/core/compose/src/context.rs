//! The inputs to drafting, and the lookups made in them.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use freshet_codes::{Lid, Significance, Time};
use freshet_events::{Due, Ledger, Situation};
use freshet_river::{Evidence, Hydrograph, Office, Point, ReadingsSnapshot};

use crate::{DraftRequest, Error, RadioSources, TemplateLibrary, error::did_you_mean};

/// A function that counts the products of an AWIPS id that the office has sent this year in the
/// draft's mode. It reports a failure as [`Error::Readings`].
pub type IssuanceCounter<'a> = &'a (dyn Fn(&str) -> Result<u32, Error> + Sync);

/// Everything that a draft is made from, loaded beforehand by the caller.
#[derive(Clone, Copy)]
pub struct DraftContext<'a> {
    /// The office that the draft is for.
    pub office: &'a Office,
    /// The data of the points that [`DraftRequest::rivers_needed`] lists.
    pub rivers: &'a BTreeMap<Lid, PointData>,
    /// The events of the stream that [`DraftRequest::stream`] names.
    pub ledger: &'a Ledger,
    /// What has been issued for the current events, if [`DraftRequest::may_repeat_products`].
    pub radio: &'a RadioSources,
    /// The office's templates and settings.
    pub library: &'a TemplateLibrary,
    /// Counts earlier products, for a template that prints the issuance number.
    pub count_issued: IssuanceCounter<'a>,
    /// The time of drafting.
    pub now: Time,
}

/// One point's readings at the time of drafting.
#[derive(Debug, Clone, PartialEq)]
pub struct PointData {
    /// What the readings and forecasts show.
    pub evidence: Evidence,
    /// A summary of the readings, which the draft keeps so that later changes can be detected.
    pub snapshot: ReadingsSnapshot,
}

impl<'a> DraftContext<'a> {
    /// A point's hydrograph, which is empty if its data was not loaded.
    pub(crate) fn hydrograph(&self, lid: Lid) -> &'a Hydrograph {
        &self.evidence(lid).hydrograph
    }

    /// The evidence at a point, which is none if its data was not loaded.
    pub(crate) fn evidence(&self, lid: Lid) -> &'a Evidence {
        static NONE: Evidence = Evidence::NONE;
        self.rivers.get(&lid).map_or(&NONE, |river| &river.evidence)
    }

    /// The date in the office's time zone.
    pub(crate) fn today(&self) -> NaiveDate {
        self.now.with_timezone(&self.office.time_zone).date_naive()
    }

    /// What is needed to recommend an action for one point and significance.
    pub(crate) fn situation(&self, point: &'a Point, significance: Significance) -> Situation<'a> {
        let evidence = self.evidence(point.lid);
        Situation::new(self.office, point, evidence, self.ledger, significance, self.now)
    }

    /// The named points in the office's order, or all of its points if none is named.
    pub(crate) fn points(&self, lids: &[Lid]) -> Result<Vec<&'a Point>, Error> {
        let office = self.office;
        if let Some(unknown) = lids.iter().find(|&&lid| office.point(lid).is_none()) {
            let close = did_you_mean(
                unknown.as_str(),
                office.points.iter().map(|point| point.lid.as_str()),
            );
            return Err(Error::InvalidRequest(format!(
                "{} has no point {unknown}{close}",
                office.id
            )));
        }
        let mut points = office.points_in_order();
        points.retain(|point| lids.is_empty() || lids.contains(&point.lid));
        Ok(points)
    }

    /// The products due at these points, once the request's amendments are applied.
    pub(crate) fn due(&self, points: &[&'a Point], request: &DraftRequest) -> Vec<(Lid, Due)> {
        let mut all = Vec::new();
        for &point in points {
            let changes = request.amendments.get(&point.lid).map(|amended| amended.codes);
            for significance in Significance::TRACKED {
                if request.significance.is_none_or(|wanted| wanted == significance) {
                    let (situation, changes) =
                        (self.situation(point, significance), changes.unwrap_or_default());
                    let due = match request.only_due {
                        true => situation.due(&changes),
                        false => situation.due_if_named(&changes),
                    };
                    all.extend(due.map(|due| (point.lid, due)));
                }
            }
        }
        all
    }
}
