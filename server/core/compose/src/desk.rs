//! What a draft is made from, and what that says is due.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use freshet_codes::{Lid, Significance, Time};
use freshet_events::{Due, Ledger, Situation};
use freshet_river::{Hydrograph, Office, Point, Seen};

use crate::{DraftError, Library, Order, suggestion};

/// All that a draft is made from.
#[derive(Clone, Copy)]
pub struct Desk<'a> {
    /// The office that it is for.
    pub office: &'a Office,
    /// Those of [`Order::rivers_needed`].
    pub rivers: &'a BTreeMap<Lid, River>,
    /// That of [`Order::stream`].
    pub ledger: &'a Ledger,
    /// Its templates and settings.
    pub library: &'a Library,
    /// The time of drafting.
    pub now: Time,
}

/// One point's data.
#[derive(Debug, Clone, PartialEq)]
pub struct River {
    /// Its observed and forecast series.
    pub hydrograph: Hydrograph,
    /// What the draft must remember of them.
    pub seen: Seen,
}

impl<'a> Desk<'a> {
    pub(crate) fn hydrograph(&self, lid: Lid) -> &'a Hydrograph {
        static NOTHING: Hydrograph = Hydrograph::EMPTY;
        self.rivers.get(&lid).map_or(&NOTHING, |river| &river.hydrograph)
    }

    pub(crate) fn today(&self) -> NaiveDate {
        self.now.with_timezone(&self.office.time_zone).date_naive()
    }

    pub(crate) fn situation(&self, point: &'a Point, significance: Significance) -> Situation<'a> {
        let river = self.hydrograph(point.lid);
        Situation::new(self.office, point, river, self.ledger, significance, self.now)
    }

    /// These points, in the office's order; all of them if none is named.
    pub(crate) fn points(&self, lids: &[Lid]) -> Result<Vec<&'a Point>, DraftError> {
        let office = self.office;
        if let Some(unknown) = lids.iter().find(|&&lid| office.point(lid).is_none()) {
            let close =
                suggestion(unknown.as_str(), office.points.iter().map(|point| point.lid.as_str()));
            return Err(DraftError::BadOrder(format!(
                "{} has no point {unknown}{close}",
                office.id
            )));
        }
        let mut points = office.points_in_order();
        points.retain(|point| lids.is_empty() || lids.contains(&point.lid));
        Ok(points)
    }

    /// What is due at these points, as the order's changes leave it.
    pub(crate) fn due(&self, points: &[&'a Point], order: &Order) -> Vec<(Lid, Due)> {
        let mut all = Vec::new();
        for &point in points {
            let changes = order.amendments.get(&point.lid).map(|amended| amended.codes);
            for significance in Significance::TRACKED {
                if order.significance.is_none_or(|wanted| wanted == significance) {
                    let due = self.situation(point, significance).due(&changes.unwrap_or_default());
                    all.extend(due.map(|due| (point.lid, due)));
                }
            }
        }
        all
    }
}
