//! The `LAT...LON` polygon of a segment.

use serde::{Deserialize, Serialize};

use crate::Error;

/// Latitude and longitude in hundredths of a degree, unsigned as the product gives them.
type Corner = (i32, i32);

/// A polygon of three to twenty distinct corners whose edges do not cross.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Polygon {
    corners: Vec<Corner>,
    /// Whether the longitudes are east, as only around Guam. A product's text does not say which.
    east: bool,
}

impl Polygon {
    /// Builds a polygon from latitudes and longitudes in signed degrees, rounded to hundredths and
    /// ordered clockwise.
    ///
    /// Fails if the corners, once rounded, are not a polygon that can be sent.
    pub fn from_degrees(degrees: &[(f64, f64)]) -> Result<Self, Error> {
        let outside = |&&(lat, lon): &&(f64, f64)| !(lat.abs() <= 90.0 && lon.abs() <= 180.0);
        if let Some(&(lat, lon)) = degrees.iter().find(outside) {
            return Err(Error::DegreesOutOfRange(lat, lon));
        }
        let east = degrees.iter().all(|&(_, lon)| lon > 0.0);
        if !east && degrees.iter().any(|&(_, lon)| lon > 0.0) {
            return Err(Error::MixedLongitudes);
        }
        let hundredths = |degrees: f64| (degrees.abs() * 100.0).round() as i32;
        let mut corners: Vec<Corner> =
            degrees.iter().map(|&(lat, lon)| (hundredths(lat), hundredths(lon))).collect();
        corners.dedup();
        if corners.len() > 1 && corners.first() == corners.last() {
            corners.pop();
        }
        let mut polygon = Self::from_hundredths(corners, east)
            .map_err(|error| Error::AfterRounding(Box::new(error)))?;
        if !polygon.is_clockwise() {
            polygon.corners[1..].reverse();
        }
        Ok(polygon)
    }

    /// Builds a polygon from the numbers of a `LAT...LON` block, kept in their order.
    pub(crate) fn from_hundredths(corners: Vec<Corner>, east: bool) -> Result<Self, Error> {
        let count = corners.len();
        if !(3..=20).contains(&count) {
            return Err(Error::CornerCount(count));
        }
        for (index, &(lat, lon)) in corners.iter().enumerate() {
            if !(0..=9000).contains(&lat) || !(0..=18000).contains(&lon) {
                return Err(Error::CornerOutOfRange(lat, lon));
            }
            if corners[..index].contains(&(lat, lon)) {
                return Err(Error::RepeatedCorner(lat, lon));
            }
        }
        let edge = |index: usize| (corners[index], corners[(index + 1) % count]);
        for first in 0..count {
            // Neighbouring edges share a corner and are skipped. The last and first are neighbours
            // too.
            let mut others = (first + 2..count).filter(|second| (second + 1) % count != first);
            if others.any(|second| edges_intersect(edge(first), edge(second))) {
                return Err(Error::EdgesCross);
            }
        }
        let polygon = Self { corners, east };
        if polygon.twice_area() == 0 {
            return Err(Error::ZeroArea);
        }
        Ok(polygon)
    }

    /// Whether the corners run clockwise, as seen on a map.
    pub(crate) fn is_clockwise(&self) -> bool {
        (self.twice_area() > 0) == self.east
    }

    /// Twice the polygon's area, with a sign that depends on the direction of its corners.
    fn twice_area(&self) -> i64 {
        let origin = self.corners.first().copied().unwrap_or_default();
        self.corners.windows(2).map(|pair| cross_product(origin, pair[0], pair[1])).sum()
    }

    /// Each corner's latitude and longitude, in degrees north and east.
    pub fn degrees(&self) -> impl Iterator<Item = (f64, f64)> {
        let sign = if self.east { 1.0 } else { -1.0 };
        (self.corners.iter())
            .map(move |&(lat, lon)| (f64::from(lat) / 100.0, sign * f64::from(lon) / 100.0))
    }

    /// The `LAT...LON` block as a product carries it, four corners to a line.
    pub fn lines(&self) -> Vec<String> {
        let line = |(index, corners): (usize, &[Corner])| {
            let numbers: String = corners.iter().map(|(a, b)| format!(" {a:04} {b:04}")).collect();
            format!("{}{numbers}", if index == 0 { "LAT...LON" } else { "     " })
        };
        self.corners.chunks(4).enumerate().map(line).collect()
    }
}

/// The cross product of `a` to `b` and `a` to `c`. Its sign says which side of the line through `a`
/// and `b` has `c`, and it is zero if `c` is on that line.
fn cross_product(a: Corner, b: Corner, c: Corner) -> i64 {
    i64::from(b.0 - a.0) * i64::from(c.1 - a.1) - i64::from(b.1 - a.1) * i64::from(c.0 - a.0)
}

/// Whether two edges cross or touch.
fn edges_intersect((a, b): (Corner, Corner), (c, d): (Corner, Corner)) -> bool {
    let straddles =
        |a, b, c, d| cross_product(a, b, c).signum() * cross_product(a, b, d).signum() <= 0;
    let overlap = |a: i32, b: i32, c: i32, d: i32| a.min(b) <= c.max(d) && c.min(d) <= a.max(b);
    straddles(a, b, c, d)
        && straddles(c, d, a, b)
        && overlap(a.0, b.0, c.0, d.0)
        && overlap(a.1, b.1, c.1, d.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_is_opened_and_turned_clockwise() {
        // South-west, south-east, east, north-east, north-west: anticlockwise, and closed.
        let ring = [
            (41.0, -93.2),
            (41.0, -93.0),
            (41.05, -92.9),
            (41.1, -93.0),
            (41.1, -93.2),
            (41.0, -93.2),
        ];
        assert_eq!(
            Polygon::from_degrees(&ring).unwrap().lines(),
            ["LAT...LON 4100 9320 4110 9320 4110 9300 4105 9290", "      4100 9300"]
        );
    }

    #[test]
    fn a_reach_that_collapses_when_rounded_is_refused() {
        let reach = [(41.001, -93.004), (41.002, -93.004), (41.002, -93.007), (41.001, -93.007)];
        assert_eq!(
            Polygon::from_degrees(&reach).unwrap_err().to_string(),
            "rounded to 0.01 degree, it has 2 corners, and must have 3 to 20"
        );
    }

    #[test]
    fn crossed_flat_and_repeating_polygons_are_refused() {
        let error = |corners: &[Corner]| {
            Polygon::from_hundredths(corners.into(), false).unwrap_err().to_string()
        };
        assert_eq!(error(&[(0, 0), (9, 9), (0, 9), (9, 0)]), "its edges cross");
        assert_eq!(error(&[(0, 0), (1, 1), (2, 2)]), "its corners lie on one line");
        assert_eq!(error(&[(0, 0), (0, 9), (9, 9), (0, 0)]), "it repeats the corner 0 0");
    }
}
