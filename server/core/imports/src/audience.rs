//! Which offices see the readings that a feed sends.
//!
//! Readings belong to gauges, which offices can share. But what one office's feed sends must not
//! change what another is told to issue, unless that office has chosen to take its readings.

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::{Finding, Lid, OfficeId};
use freshet_guidance::is_guidance;
use freshet_river::{Office, Reading};

use crate::rules;

/// Some readings, sorted by who is to see them.
#[derive(Debug, Default)]
pub struct Audiences {
    /// The readings for each office alone, and under `None` those for every office.
    pub readings: BTreeMap<Option<OfficeId>, Vec<Reading>>,
    /// An error for each gauge whose readings no office is to see.
    pub findings: Vec<Finding>,
}

/// Sorts the readings of a sender who may feed only the offices in `own`. With `only_for`, no other
/// office is to see them in any case.
pub fn sort_by_audience(
    readings: Vec<Reading>,
    only_for: Option<OfficeId>,
    own: &BTreeSet<OfficeId>,
    offices: &[&Office],
) -> Audiences {
    let is_willing = |office: &&Office| {
        own.contains(&office.id) || office.takes_readings_from.iter().any(|id| own.contains(id))
    };
    let willing = BTreeSet::from_iter(offices.iter().copied().filter(is_willing).map(|it| it.id));
    let mut warners = BTreeMap::from_iter(readings.iter().map(|it| (it.lid, BTreeSet::new())));
    for office in offices {
        for point in &office.points {
            if let Some(ids) = warners.get_mut(&point.lid) {
                ids.insert(office.id);
            }
        }
    }

    let (mut sorted, mut refused) = (Audiences::default(), BTreeSet::<Lid>::new());
    for reading in readings {
        let Some(warners) = warners.get(&reading.lid) else { continue };
        let only = |ids: &BTreeSet<OfficeId>| {
            Vec::from_iter(ids.intersection(&willing).copied().map(Some))
        };
        let audience = match only_for {
            _ if !warners.is_empty() && warners.is_disjoint(&willing) => {
                refused.insert(reading.lid);
                continue;
            }
            Some(office) => only(&BTreeSet::from([office])),
            None if willing.len() == offices.len() => vec![None],
            // Any office may use the guidance for any place, or make any gauge its point.
            None if warners.is_empty() || is_guidance(&reading.parameter) => only(&willing),
            None if warners.is_subset(&willing) => vec![None],
            None => only(warners),
        };
        for office in audience {
            sorted.readings.entry(office).or_default().push(reading);
        }
    }
    let message = "only other offices warn for this gauge, so its readings were left out";
    sorted
        .findings
        .extend(refused.into_iter().map(|lid| rules::NOT_YOURS.finding(message).for_point(lid)));
    sorted
}
