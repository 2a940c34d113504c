//! The order of points, groups and counties in a product.

use std::cmp::Reverse;

use freshet_codes::Ugc;
use freshet_river::{FloodCategory, Hydrograph, Level, Point};
use freshet_settings::Order;

use crate::{
    Desk,
    plan::{Plan, Planned},
};

/// A category, and whether it is also the flood of record. No data sorts lowest.
pub(crate) type Grade = Option<(FloodCategory, bool)>;

pub(crate) fn grade(point: &Point, level: Option<f64>) -> Grade {
    level.map(|level| (point.thresholds().category(level), point.thresholds().is_record(level)))
}

/// The worst grade of one kind of level among the office's points that `member` picks.
pub(crate) fn worst(
    desk: &Desk<'_>,
    member: impl Fn(&Point) -> bool,
    level: fn(&Hydrograph) -> Option<Level>,
) -> Grade {
    let members = desk.office.points.iter().filter(|point| member(point));
    let graded = |point: &Point| grade(point, level(desk.hydrograph(point.lid)).map(|at| at.value));
    members.filter_map(graded).max()
}

/// Sorts the points, which come in the office's order. That order breaks every tie.
pub(crate) fn arrange(plan: &mut Plan<'_>) {
    let (desk, order) = (plan.desk, plan.settings.order);
    let groups: Vec<String> = groups(plan.points.iter()).into_iter().map(|(key, _)| key).collect();
    let group_worst: Vec<Grade> = (groups.iter())
        .map(|key| worst(&desk, |point| point.group_key() == key, Hydrograph::highest))
        .collect();
    let significance = plan.settings.significance;

    plan.points.sort_by_cached_key(|planned| {
        let point = planned.point;
        let group = groups.iter().position(|key| key == point.group_key()).unwrap_or_default();
        let own = grade(point, planned.river.highest().map(|level| level.value));
        // Group and county segments carry no VTEC, but can still be sorted by what is due.
        let action = || match &planned.proposal {
            Some(proposal) => proposal.action,
            None => {
                desk.situation(point, significance)
                    .propose(&Default::default(), Default::default())
                    .action
            }
        };
        match order {
            Order::Default => (None, Reverse(None), group, Reverse(None)),
            Order::WorstGroup => (None, Reverse(group_worst[group]), group, Reverse(None)),
            Order::WorstGroupAndPoint => (None, Reverse(group_worst[group]), group, Reverse(own)),
            Order::Action => (Some(action()), Reverse(None), group, Reverse(None)),
        }
    });
}

/// Members by key, each key placed where its first member stands.
fn gather<'p, 'a, K: PartialEq>(
    members: impl Iterator<Item = (K, &'p Planned<'a>)>,
) -> Vec<(K, Vec<&'p Planned<'a>>)> {
    let mut gathered: Vec<(K, Vec<&Planned>)> = Vec::new();
    for (key, member) in members {
        match gathered.iter_mut().find(|(known, _)| *known == key) {
            Some((_, members)) => members.push(member),
            None => gathered.push((key, vec![member])),
        }
    }
    gathered
}

/// The groups that these points are in.
pub(crate) fn groups<'p, 'a>(
    points: impl Iterator<Item = &'p Planned<'a>>,
) -> Vec<(String, Vec<&'p Planned<'a>>)> {
    gather(points.map(|planned| (planned.point.group_key().to_owned(), planned)))
}

/// The counties that these points serve.
pub(crate) fn counties<'p, 'a>(points: &'p [Planned<'a>]) -> Vec<(Ugc, Vec<&'p Planned<'a>>)> {
    let served = |planned: &'p Planned<'a>| {
        planned.point.counties.iter().map(move |&county| (county, planned))
    };
    gather(points.iter().flat_map(served))
}
