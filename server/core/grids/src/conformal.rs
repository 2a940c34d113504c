//! The Lambert conformal conic projection, and the polar stereographic, which is its limit.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use serde::{Deserialize, Serialize};

/// The latitude that stands for a pole, where the formulas would divide zero by zero.
const NEAR_POLE: f64 = 89.9999;

/// Brings a longitude into the range -180 to 180.
pub(crate) fn wrap_longitude(longitude: f64) -> f64 {
    (longitude + 180.0).rem_euclid(360.0) - 180.0
}

/// A sphere or an ellipsoid. Its methods take latitudes in radians.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Earth {
    axis_metres: f64,
    eccentricity: f64,
}

impl Earth {
    /// `None` if the semi-axes, in metres, are far from the earth's.
    pub(crate) fn with_axes(major: f64, minor: f64) -> Option<Self> {
        (6.3e6 < minor && minor <= major && major < 6.4e6).then(|| Self {
            axis_metres: major,
            eccentricity: (1.0 - (minor / major).powi(2)).sqrt(),
        })
    }

    /// The radius of a parallel.
    fn parallel_metres(self, latitude: f64) -> f64 {
        let (sin, cos) = latitude.sin_cos();
        self.axis_metres * cos / (1.0 - (self.eccentricity * sin).powi(2)).sqrt()
    }

    /// The factor by which the ellipsoid's [`t`](Self::t) differs from a sphere's.
    fn flattening_factor(self, latitude: f64) -> f64 {
        (self.eccentricity * (self.eccentricity * latitude.sin()).atanh()).exp()
    }

    /// The `t` of the conformal formulas: 0 at the north pole, and 1 at the equator.
    fn t(self, latitude: f64) -> f64 {
        (FRAC_PI_4 - latitude / 2.0).tan() * self.flattening_factor(latitude)
    }
}

/// A conformal projection onto a cone, whose x and y are metres from the cone's apex.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Conformal {
    earth: Earth,
    /// The longitude that runs along the y axis.
    meridian: f64,
    /// The cone constant: 1 for the plane at the north pole, and negative in the south.
    n: f64,
    /// The distance from the apex to the equator, with the sign of `n`.
    equator_metres: f64,
}

impl Conformal {
    /// The cone that cuts the earth at two parallels, or touches it if they are the same.
    pub(crate) fn lambert(earth: Earth, meridian: f64, parallels: [f64; 2]) -> Option<Self> {
        let [a, b] = parallels.map(f64::to_radians);
        let n = if a == b {
            a.sin()
        } else {
            (earth.parallel_metres(a) / earth.parallel_metres(b)).ln()
                / (earth.t(a) / earth.t(b)).ln()
        };
        Self::true_at(parallels[0], earth, meridian, n)
    }

    /// The plane round a pole, whose scale is true at `latitude`.
    pub(crate) fn polar(
        earth: Earth,
        meridian: f64,
        latitude: f64,
        is_south: bool,
    ) -> Option<Self> {
        let n = if is_south { -1.0 } else { 1.0 };
        Self::true_at(latitude.abs() * n, earth, meridian, n)
    }

    fn true_at(latitude: f64, earth: Earth, meridian: f64, n: f64) -> Option<Self> {
        let parallel = latitude.clamp(-NEAR_POLE, NEAR_POLE).to_radians();
        let equator_metres = earth.parallel_metres(parallel) / n / earth.t(parallel).powf(n);
        let is_possible = latitude.abs() <= 90.0 && equator_metres.is_finite();
        is_possible.then_some(Self { earth, meridian, n, equator_metres })
    }

    /// The distance from the apex to a parallel, with the sign of `n`.
    fn radius(&self, latitude: f64) -> f64 {
        self.equator_metres * self.earth.t(latitude.to_radians()).powf(self.n)
    }

    pub(crate) fn forward(&self, [longitude, latitude]: [f64; 2]) -> [f64; 2] {
        let angle = self.n * wrap_longitude(longitude - self.meridian).to_radians();
        let radius = self.radius(latitude);
        [radius * angle.sin(), -radius * angle.cos()]
    }

    pub(crate) fn inverse(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let t = (x.hypot(y) / self.equator_metres.abs()).powf(self.n.recip());
        // Each step gains about two digits.
        let latitude = (0..6).fold(0.0, |latitude, _| {
            FRAC_PI_2 - 2.0 * (t / self.earth.flattening_factor(latitude)).atan()
        });
        let angle = (x * self.n.signum()).atan2(-y * self.n.signum());
        [wrap_longitude(self.meridian + (angle / self.n).to_degrees()), latitude.to_degrees()]
    }

    /// The metres on the ground that one metre of x or y covers at a latitude.
    pub(crate) fn ground_metres(&self, latitude: f64) -> f64 {
        self.earth.parallel_metres(latitude.to_radians()) / (self.n * self.radius(latitude))
    }
}
