//! The gauges that an agency is polled for.

use std::{collections::BTreeMap, sync::Arc};

use chrono::TimeDelta;
use freshet_codes::OfficeId;
use freshet_engine::{Result, offices, sources};
use freshet_polling::Priority;
use freshet_river::TimeWindows;
use freshet_store::Store;

use crate::agency::Agency;

#[derive(Default, PartialEq)]
struct Gauge {
    /// The revision of each office that has a point at the gauge. An import may change which points
    /// take its values, and how.
    revisions: BTreeMap<OfficeId, i64>,
    /// The longest look-back of those points.
    look_back: TimeDelta,
}

/// The gauges of the polled offices' points, by the agency's id.
#[derive(Default)]
pub(super) struct Gauges {
    gauges: BTreeMap<String, Gauge>,
    polled: Vec<OfficeId>,
}

impl Gauges {
    /// Lists the gauges of the `chosen` offices, or of all if none is chosen.
    pub(super) async fn list(store: &Store, agency: Agency, chosen: &[OfficeId]) -> Result<Self> {
        let (all, now) = (offices::all(store).await?, store.now());
        let mut polled = Vec::from_iter(all.iter().map(|stored| stored.office.id));
        polled.retain(|id| chosen.is_empty() || chosen.contains(id));
        let mut gauges = BTreeMap::<String, Gauge>::new();
        for stored in all.iter().map(Arc::as_ref) {
            let office = &stored.office;
            for point in &office.points {
                let Some(id) = agency.gauge_id(point) else { continue };
                let gauge = gauges.entry(id.into()).or_default();
                let look_back = now - TimeWindows::for_point(office, point, now).observed_from;
                gauge.look_back = gauge.look_back.max(look_back);
                gauge.revisions.insert(office.id, stored.revision);
            }
        }
        gauges.retain(|_, gauge| gauge.revisions.keys().any(|office| polled.contains(office)));
        Ok(Self { gauges, polled })
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = &String> {
        self.gauges.keys()
    }

    /// The gauges that are new since an `earlier` listing, or whose offices have changed.
    pub(super) fn changed_since(&self, earlier: &Self) -> impl Iterator<Item = &String> {
        self.ids().filter(|id| self.gauges.get(*id) != earlier.gauges.get(*id))
    }

    /// The gauges of each polled office that has any.
    pub(super) fn by_office(&self) -> BTreeMap<OfficeId, Vec<String>> {
        let mut by_office = BTreeMap::<_, Vec<_>>::new();
        for (id, gauge) in &self.gauges {
            for office in gauge.revisions.keys().filter(|office| self.polled.contains(office)) {
                by_office.entry(*office).or_default().push(id.clone());
            }
        }
        by_office
    }

    /// The longest look-back at any of these gauges.
    pub(super) fn look_back(&self, ids: &[String]) -> TimeDelta {
        ids.iter().filter_map(|id| Some(self.gauges.get(id)?.look_back)).max().unwrap_or_default()
    }

    /// Each gauge's present priority.
    pub(super) async fn priorities(
        &self,
        store: &Store,
        agency: Agency,
    ) -> Result<BTreeMap<String, Priority>> {
        let mut priorities = BTreeMap::<String, Priority>::new();
        for &office in &self.polled {
            let office = &offices::get(store, office).await?.office;
            let (ids, points): (Vec<_>, Vec<_>) =
                office.points.iter().filter_map(|it| Some((agency.gauge_id(it)?, it))).unzip();
            let found = sources::priorities(store, office, &points, store.now()).await?;
            for (id, priority) in ids.into_iter().zip(found) {
                let merged = priorities.entry(id.into()).or_insert(priority);
                *merged = merged.merge(priority);
            }
        }
        Ok(priorities)
    }
}
