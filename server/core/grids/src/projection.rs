//! Converts between longitude and latitude and a grid's own x and y.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Conformal, Error, conformal::wrap_longitude};

/// Longitude (east positive) and latitude in degrees, in GeoJSON's order.
pub type Place = [f64; 2];

/// The side of an HRAP cell at 60° north.
const HRAP_MESH_KM: f64 = 4.7625;
/// The north pole's x and y on the HRAP grid.
const HRAP_POLE: [f64; 2] = [401.0, 1601.0];
const HRAP_MERIDIAN: f64 = -105.0;
const EARTH_RADIUS_KM: f64 = 6371.2;
/// 1 + sin 60°. HRAP's scale is true at 60° north.
const HRAP_SCALE: f64 = 1.866_025_403_784_438_6;
/// The distance from the pole to the equator on the HRAP grid, in cells.
const HRAP_RADIUS: f64 = EARTH_RADIUS_KM * HRAP_SCALE / HRAP_MESH_KM;

/// What a grid's x and y mean.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Projection {
    /// Degrees of longitude and latitude.
    LatLon,
    /// Cells of the NWS's polar stereographic grid. Whole numbers fall on the cells' corners.
    Hrap,
    Albers(Albers),
    /// Metres on a Lambert conformal or polar stereographic projection.
    Conformal(Conformal),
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
            Self::Conformal(conformal) => conformal.forward([longitude, latitude]),
        }
    }

    /// The place at an x and y.
    pub fn inverse(&self, [x, y]: [f64; 2]) -> Place {
        match self {
            Self::LatLon => [x, y],
            Self::Hrap => {
                let (east, south) = (x - HRAP_POLE[0], HRAP_POLE[1] - y);
                let from_pole = 2.0 * (east.hypot(south) / HRAP_RADIUS).atan().to_degrees();
                [wrap_longitude(HRAP_MERIDIAN + east.atan2(south).to_degrees()), 90.0 - from_pole]
            }
            Self::Albers(albers) => albers.inverse([x, y]),
            Self::Conformal(conformal) => conformal.inverse([x, y]),
        }
    }

    /// The square kilometres covered at this latitude by one unit of x times one unit of y.
    pub(crate) fn square_km(&self, latitude: f64) -> f64 {
        let (sin, cos) = latitude.to_radians().sin_cos();
        match self {
            Self::LatLon => EARTH_RADIUS_KM.to_radians().powi(2) * cos,
            Self::Hrap => (HRAP_MESH_KM * (1.0 + sin) / HRAP_SCALE).powi(2),
            Self::Albers(albers) => (albers.unit_metres / 1000.0).powi(2),
            Self::Conformal(conformal) => (conformal.ground_metres(latitude) / 1000.0).powi(2),
        }
    }

    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::LatLon => "longitude and latitude",
            Self::Hrap => "HRAP",
            Self::Albers(_) => "Albers",
            Self::Conformal(_) => "a conformal projection",
        }
    }
}

/// Parses `latlon`, `hrap`, `albers` (as used for the contiguous states), or the text of a `.prj`
/// file.
impl FromStr for Projection {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text: String = text.chars().filter(|c| c.is_ascii_graphic()).collect();
        let text = text.to_ascii_lowercase();
        match text.as_str() {
            "latlon" | "epsg:4326" | "epsg:4269" => Ok(Self::LatLon),
            "hrap" => Ok(Self::Hrap),
            "albers" | "shg" | "epsg:5070" => Ok(Self::Albers(Albers::CONTIGUOUS)),
            wkt if wkt.starts_with("geogcs[") => Ok(Self::LatLon),
            wkt if wkt.contains("projection[\"albers") => {
                Albers::from_wkt(wkt).map(Self::Albers).ok_or(Error::InvalidAlbers)
            }
            other => {
                let named = other.split_once("projection[\"").map_or(other, |(_, rest)| rest);
                let named: String = named.chars().take_while(|&c| c != '"').take(40).collect();
                Err(Error::UnknownProjection(named))
            }
        }
    }
}

/// The parameters of an Albers equal-area conic projection on an ellipsoid.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Albers {
    axis_metres: f64,
    /// The ellipsoid's inverse flattening, which is given as zero for a sphere.
    inverse_flattening: f64,
    parallels: [f64; 2],
    origin: Place,
    false_origin: [f64; 2],
    unit_metres: f64,
}

/// The constants that the Albers formulas derive from the parameters.
struct Cone {
    /// The cone constant.
    n: f64,
    /// The constant `C`.
    c: f64,
    /// The distance from the cone's apex to the projection's origin.
    origin_radius: f64,
}

impl Albers {
    /// EPSG:5070, the projection used for the contiguous states.
    const CONTIGUOUS: Self = Self {
        axis_metres: 6_378_137.0,
        inverse_flattening: 298.257_222_101,
        parallels: [29.5, 45.5],
        origin: [-96.0, 23.0],
        false_origin: [0.0, 0.0],
        unit_metres: 1.0,
    };

    /// Reads the parameters from a `.prj` file's well-known text, given in lower case with no
    /// blanks.
    fn from_wkt(wkt: &str) -> Option<Self> {
        // Take the last match, because the unit of length comes after the unit of angle.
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
        // A sphere is treated as very slightly flattened, which spares a second set of formulas.
        let flattening =
            Some(self.inverse_flattening).filter(|f| *f > 0.0).map_or(1e-12, f64::recip);
        (flattening * (2.0 - flattening)).sqrt()
    }

    /// The `q` of the Albers formulas, proportional to the area between the equator and a latitude.
    fn authalic_q(&self, latitude: f64) -> f64 {
        let (e, sin) = (self.eccentricity(), latitude.to_radians().sin());
        (1.0 - e * e) * (sin / (1.0 - (e * sin).powi(2)) + (e * sin).atanh() / e)
    }

    fn cone(&self) -> Cone {
        let [m1, m2] = self.parallels.map(|latitude| {
            let (sin, cos) = latitude.to_radians().sin_cos();
            cos * cos / (1.0 - (self.eccentricity() * sin).powi(2))
        });
        let [q1, q2] = self.parallels.map(|latitude| self.authalic_q(latitude));
        let n = if q1 == q2 { self.parallels[0].to_radians().sin() } else { (m1 - m2) / (q2 - q1) };
        let c = m1 + n * q1;
        Cone { n, c, origin_radius: self.radius(n, c, self.origin[1]) }
    }

    /// The distance from the cone's apex to a parallel, in the projection's units.
    fn radius(&self, n: f64, c: f64, latitude: f64) -> f64 {
        self.axis_metres / self.unit_metres * (c - n * self.authalic_q(latitude)).sqrt() / n
    }

    fn forward(&self, [longitude, latitude]: Place) -> [f64; 2] {
        let Cone { n, c, origin_radius } = self.cone();
        let radius = self.radius(n, c, latitude);
        let (sin, cos) = (n * wrap_longitude(longitude - self.origin[0]).to_radians()).sin_cos();
        [self.false_origin[0] + radius * sin, self.false_origin[1] + origin_radius - radius * cos]
    }

    fn inverse(&self, [x, y]: [f64; 2]) -> Place {
        let Cone { n, c, origin_radius } = self.cone();
        let (east, south) = (x - self.false_origin[0], origin_radius - (y - self.false_origin[1]));
        let radius = east.hypot(south) * self.unit_metres / self.axis_metres;
        let q = (c - (radius * n).powi(2)) / n;
        // Solve for the latitude's sine. Each step gains over two digits, since `q` is nearly twice
        // the sine.
        let sine = (0..6)
            .fold(0.0, |sine: f64, _| sine + (q - self.authalic_q(sine.asin().to_degrees())) / 2.0);
        let angle = (east * n.signum()).atan2(south * n.signum());
        [wrap_longitude(self.origin[0] + (angle / n).to_degrees()), sine.asin().to_degrees()]
    }
}
