//! Which sensor a reading came from, where its source has several under one SHEF code.

use freshet_codes::identifier;

identifier!(
    /// A source's own id for one of its series, such as a USGS `time_series_id`.
    Sensor, 36, "a series id (up to 36 letters, digits, dots and hyphens)",
    |id| !id.is_empty() && id.iter().all(|byte| byte.is_ascii_alphanumeric() || b".-".contains(byte))
);
