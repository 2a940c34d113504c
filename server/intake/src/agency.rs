//! The services that can be polled.

use freshet_river::Point;

/// A source of readings that can be polled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Agency {
    Nwps,
    Usgs,
}

impl Agency {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Nwps => "NWPS",
            Self::Usgs => "USGS",
        }
    }

    pub(crate) fn default_url(self) -> &'static str {
        match self {
            Self::Nwps => "https://api.water.noaa.gov/nwps/v1",
            Self::Usgs => "https://api.waterdata.usgs.gov/ogcapi/v1",
        }
    }

    /// The most gauges in one request.
    pub(crate) fn batch_size(self) -> usize {
        match self {
            Self::Nwps => 1,
            Self::Usgs => 25,
        }
    }

    /// The agency's id for a point's gauge, if it has one.
    pub(crate) fn gauge_id(self, point: &Point) -> Option<&str> {
        match self {
            Self::Nwps => Some(point.lid.as_str()),
            Self::Usgs => point.usgs_id.as_deref(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usgs_is_asked_at_version_1() {
        assert_eq!(Agency::Usgs.default_url(), "https://api.waterdata.usgs.gov/ogcapi/v1");
    }
}
