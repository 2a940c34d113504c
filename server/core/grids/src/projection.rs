//! From longitude and latitude to a grid's own coordinates, and back.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Longitude (east positive) and latitude in degrees, in GeoJSON's order.
pub type Place = [f64; 2];

const HRAP_MESH_KM: f64 = 4.7625;
const HRAP_POLE: [f64; 2] = [401.0, 1601.0];
const HRAP_MERIDIAN: f64 = -105.0;
const EARTH_KM: f64 = 6371.2;
/// 1 + sin 60°, the latitude at which HRAP is true.
const HRAP_TRUE: f64 = 1.866_025_403_784_438_6;
/// From the pole to the equator, in cells.
const HRAP_RADIUS: f64 = EARTH_KM * HRAP_TRUE / HRAP_MESH_KM;

/// What a grid's x and y mean.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Projection {
    /// Degrees of longitude and latitude.
    LatLon,
    /// Cells of the NWS's polar stereographic grid. Whole numbers are corners.
    Hrap,
    Albers(Albers),
}

impl Projection {
    /// The x and y of a place.
    pub fn forward(&self, [longitude, latitude]: Place) -> [f64; 2] {
        match self {
            Self::LatLon => [longitude, latitude],
            Self::Hrap => {
                let (sin, cos) = latitude.to_radians().sin_cos();
                let radius = HRAP_RADIUS * cos / (1.0 + sin);
                let (sin, cos) = (longitude - HRAP_MERIDIAN).to_radians().sin_cos();
                [HRAP_POLE[0] + radius * sin, HRAP_POLE[1] - radius * cos]
            }
            Self::Albers(albers) => albers.forward([longitude, latitude]),
        }
    }

    /// The place at an x and y.
    pub fn inverse(&self, [x, y]: [f64; 2]) -> Place {
        match self {
            Self::LatLon => [x, y],
            Self::Hrap => {
                let (east, south) = (x - HRAP_POLE[0], HRAP_POLE[1] - y);
                let from_pole = 2.0 * (east.hypot(south) / HRAP_RADIUS).atan().to_degrees();
                [wrapped(HRAP_MERIDIAN + east.atan2(south).to_degrees()), 90.0 - from_pole]
            }
            Self::Albers(albers) => albers.inverse([x, y]),
        }
    }

    /// The ground covered by one unit of x times one of y.
    pub(crate) fn square_km(&self, latitude: f64) -> f64 {
        let (sin, cos) = latitude.to_radians().sin_cos();
        match self {
            Self::LatLon => EARTH_KM.to_radians().powi(2) * cos,
            Self::Hrap => (HRAP_MESH_KM * (1.0 + sin) / HRAP_TRUE).powi(2),
            Self::Albers(albers) => (albers.unit_metres / 1000.0).powi(2),
        }
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::LatLon => "longitude and latitude",
            Self::Hrap => "HRAP",
            Self::Albers(_) => "Albers",
        }
    }
}

/// A longitude from -180 to 180.
pub(crate) fn wrapped(longitude: f64) -> f64 {
    (longitude + 180.0).rem_euclid(360.0) - 180.0
}

/// Takes `latlon`, `hrap`, `albers` (that of the contiguous states), or the text of a `.prj` file.
impl FromStr for Projection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text: String = text.chars().filter(|c| c.is_ascii_graphic()).collect();
        let text = text.to_ascii_lowercase();
        match text.as_str() {
            "latlon" | "epsg:4326" | "epsg:4269" => Ok(Self::LatLon),
            "hrap" => Ok(Self::Hrap),
            "albers" | "shg" | "epsg:5070" => Ok(Self::Albers(Albers::CONTIGUOUS)),
            wkt if wkt.starts_with("geogcs[") => Ok(Self::LatLon),
            wkt if wkt.contains("projection[\"albers") => Albers::from_wkt(wkt)
                .map(Self::Albers)
                .ok_or("the Albers projection lacks a parameter or has an impossible one".into()),
            other => {
                let named = other.split_once("projection[\"").map_or(other, |(_, rest)| rest);
                let named: String = named.chars().take_while(|&c| c != '"').take(40).collect();
                Err(format!(
                    "the projection {named:?} is not known; give latlon, hrap, albers or the .prj \
                     of an Albers or geographic grid, and reproject any other grid to one of those"
                ))
            }
        }
    }
}

/// An Albers equal-area cone on an ellipsoid.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Albers {
    axis_metres: f64,
    /// Zero for a sphere.
    inverse_flattening: f64,
    parallels: [f64; 2],
    origin: Place,
    false_origin: [f64; 2],
    unit_metres: f64,
}

impl Albers {
    const CONTIGUOUS: Self = Self {
        axis_metres: 6_378_137.0,
        inverse_flattening: 298.257_222_101,
        parallels: [29.5, 45.5],
        origin: [-96.0, 23.0],
        false_origin: [0.0, 0.0],
        unit_metres: 1.0,
    };

    /// `wkt` is in lower case, with no blanks.
    fn from_wkt(wkt: &str) -> Option<Self> {
        // The last, because the unit of length follows that of angle.
        let field = |opening: &str, index: usize| -> Option<f64> {
            let number = wkt.rsplit_once(opening)?.1.split([',', ']']).nth(index)?.parse().ok();
            number.filter(|number: &f64| number.is_finite())
        };
        let parameter = |name: &str| field(&format!("parameter[\"{name}\""), 1);
        let albers = Self {
            axis_metres: field("spheroid[", 1)?,
            inverse_flattening: field("spheroid[", 2)?,
            parallels: [parameter("standard_parallel_1")?, parameter("standard_parallel_2")?],
            origin: [
                parameter("central_meridian").or(parameter("longitude_of_center"))?,
                parameter("latitude_of_origin").or(parameter("latitude_of_center"))?,
            ],
            false_origin: ["false_easting", "false_northing"].map(|n| parameter(n).unwrap_or(0.0)),
            unit_metres: field("unit[", 1).filter(|unit| *unit > 0.0)?,
        };
        albers.forward(albers.origin).iter().all(|value| value.is_finite()).then_some(albers)
    }

    fn eccentricity(&self) -> f64 {
        // A sphere is taken as very nearly one, which spares a second set of formulas.
        let flattening =
            Some(self.inverse_flattening).filter(|f| *f > 0.0).map_or(1e-12, f64::recip);
        (flattening * (2.0 - flattening)).sqrt()
    }

    /// The `q` of the usual formulas: it grows as the area between the equator and a latitude.
    fn zone(&self, latitude: f64) -> f64 {
        let (e, sin) = (self.eccentricity(), latitude.to_radians().sin());
        (1.0 - e * e) * (sin / (1.0 - (e * sin).powi(2)) + (e * sin).atanh() / e)
    }

    /// The cone constant `n`, the constant `C`, and the radius of the origin.
    fn cone(&self) -> (f64, f64, f64) {
        let [m1, m2] = self.parallels.map(|latitude| {
            let (sin, cos) = latitude.to_radians().sin_cos();
            cos * cos / (1.0 - (self.eccentricity() * sin).powi(2))
        });
        let [q1, q2] = self.parallels.map(|latitude| self.zone(latitude));
        let n = if q1 == q2 { self.parallels[0].to_radians().sin() } else { (m1 - m2) / (q2 - q1) };
        let c = m1 + n * q1;
        (n, c, self.radius(n, c, self.origin[1]))
    }

    fn radius(&self, n: f64, c: f64, latitude: f64) -> f64 {
        self.axis_metres / self.unit_metres * (c - n * self.zone(latitude)).sqrt() / n
    }

    fn forward(&self, [longitude, latitude]: Place) -> [f64; 2] {
        let (n, c, origin) = self.cone();
        let radius = self.radius(n, c, latitude);
        let (sin, cos) = (n * wrapped(longitude - self.origin[0]).to_radians()).sin_cos();
        [self.false_origin[0] + radius * sin, self.false_origin[1] + origin - radius * cos]
    }

    fn inverse(&self, [x, y]: [f64; 2]) -> Place {
        let (n, c, origin) = self.cone();
        let (east, south) = (x - self.false_origin[0], origin - (y - self.false_origin[1]));
        let radius = east.hypot(south) * self.unit_metres / self.axis_metres;
        let zone = (c - (radius * n).powi(2)) / n;
        // Each step gains over two digits, since the zone is nearly twice the sine.
        let sine = (0..6)
            .fold(0.0, |sine: f64, _| sine + (zone - self.zone(sine.asin().to_degrees())) / 2.0);
        let angle = (east * n.signum()).atan2(south * n.signum());
        [wrapped(self.origin[0] + (angle / n).to_degrees()), sine.asin().to_degrees()]
    }
}
