//! The order of points, groups and counties in a product.

use std::cmp::Reverse;

use freshet_codes::Ugc;
use freshet_river::{FloodCategory, Hydrograph, Level, Point};
use freshet_settings::{PointOrder, Settings};

use crate::{DraftContext, planned_point::PlannedPoint};

/// A flood category, and whether the level also reaches the record. `None`, for no data, sorts
/// lowest.
pub(crate) type Grade = Option<(FloodCategory, bool)>;

/// Grades a level against a point's thresholds.
pub(crate) fn grade(point: &Point, level: Option<f64>) -> Grade {
    level.map(|level| (point.thresholds().category(level), point.thresholds().is_record(level)))
}

/// The worst grade among the office's points for which `member` is true, where `level` picks the
/// level to grade from each hydrograph.
pub(crate) fn worst_grade(
    context: &DraftContext<'_>,
    member: impl Fn(&Point) -> bool,
    level: fn(&Hydrograph) -> Option<Level>,
) -> Grade {
    let members = context.office.points.iter().filter(|point| member(point));
    let graded =
        |point: &Point| grade(point, level(context.hydrograph(point.lid)).map(|at| at.value));
    members.filter_map(graded).max()
}

/// Sorts a product's points as the settings ask. They arrive in the office's order, which breaks
/// ties.
pub(crate) fn sort_points<'a>(
    points: &mut [PlannedPoint<'a>],
    context: DraftContext<'a>,
    settings: &Settings,
) {
    let groups: Vec<String> = groups(points.iter()).into_iter().map(|(key, _)| key).collect();
    let group_worst: Vec<Grade> = (groups.iter())
        .map(|key| worst_grade(&context, |point| point.group_key() == key, Hydrograph::highest))
        .collect();
    let significance = settings.significance;

    points.sort_by_cached_key(|planned| {
        let point = planned.point;
        let group = groups.iter().position(|key| key == point.group_key()).unwrap_or_default();
        let own = grade(point, planned.river.highest().map(|level| level.value));
        // Group and county segments carry no VTEC, but can still be sorted by what is due.
        let action = || match &planned.proposal {
            Some(proposal) => proposal.action,
            None => {
                context
                    .situation(point, significance)
                    .propose(&Default::default(), Default::default())
                    .action
            }
        };
        match settings.order {
            PointOrder::Default => (None, Reverse(None), group, Reverse(None)),
            PointOrder::WorstGroup => (None, Reverse(group_worst[group]), group, Reverse(None)),
            PointOrder::WorstGroupAndPoint => {
                (None, Reverse(group_worst[group]), group, Reverse(own))
            }
            PointOrder::Action => (Some(action()), Reverse(None), group, Reverse(None)),
        }
    });
}

/// Groups points by key, with the keys in order of first appearance.
fn group_by_key<'p, 'a, K: PartialEq>(
    members: impl Iterator<Item = (K, &'p PlannedPoint<'a>)>,
) -> Vec<(K, Vec<&'p PlannedPoint<'a>>)> {
    let mut gathered: Vec<(K, Vec<&PlannedPoint>)> = Vec::new();
    for (key, member) in members {
        match gathered.iter_mut().find(|(known, _)| *known == key) {
            Some((_, members)) => members.push(member),
            None => gathered.push((key, vec![member])),
        }
    }
    gathered
}

/// Groups points by their forecast group.
pub(crate) fn groups<'p, 'a>(
    points: impl Iterator<Item = &'p PlannedPoint<'a>>,
) -> Vec<(String, Vec<&'p PlannedPoint<'a>>)> {
    group_by_key(points.map(|planned| (planned.point.group_key().to_owned(), planned)))
}

/// Groups points by county. A point is listed under each of its counties.
pub(crate) fn counties<'p, 'a>(
    points: &'p [PlannedPoint<'a>],
) -> Vec<(Ugc, Vec<&'p PlannedPoint<'a>>)> {
    let served = |planned: &'p PlannedPoint<'a>| {
        planned.point.counties.iter().map(move |&county| (county, planned))
    };
    group_by_key(points.iter().flat_map(served))
}
