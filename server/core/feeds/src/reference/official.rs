//! Ranks a point's official series first, unless its office has chosen otherwise.
//!
//! A point has one official observed source and one official forecast. `Point::official_sources`
//! marks the ranks that they were given here, which a later gauge file may move. No other rank is
//! ever changed by a gauge file.

use freshet_river::{Point, TypeSource};

/// Whether two sources compete for a rank, being both observed or both forecast.
pub(super) fn compete(one: TypeSource, other: TypeSource) -> bool {
    one.is_observed() == other.is_observed()
}

/// Ranks `source` first in place of the official source before it. If the office's own ranks put
/// another source ahead, they stand, and that source is returned.
pub(super) fn rank_first(point: &mut Point, source: TypeSource) -> Option<TypeSource> {
    unrank(point, |official| compete(official, source));
    let rivals = point.source_ranks.iter().filter(|(rival, _)| compete(**rival, source));
    let best = rivals.map(|(rival, rank)| (*rank, *rival)).min();
    match (point.source_ranks.get(&source), best) {
        (Some(own), Some((rank, rival))) => (rank < *own).then_some(rival),
        (None, Some((1, rival))) => Some(rival),
        _ => {
            point.source_ranks.insert(source, 1);
            point.official_sources.insert(source);
            None
        }
    }
}

/// Sets the office's own rank for a source, or takes the rank away.
pub(super) fn set_own_rank(point: &mut Point, source: TypeSource, rank: Option<u32>) {
    unrank(point, |official| official == source || rank == Some(1) && compete(official, source));
    match rank {
        Some(rank) => point.source_ranks.insert(source, rank),
        None => point.source_ranks.remove(&source),
    };
}

/// Takes away the ranks of the official sources that `is_meant` picks.
pub(super) fn unrank(point: &mut Point, is_meant: impl Fn(TypeSource) -> bool) {
    let Point { official_sources, source_ranks, .. } = point;
    source_ranks.retain(|source, _| !(official_sources.contains(source) && is_meant(*source)));
    official_sources.retain(|source| !is_meant(*source));
}
