//! Which sensor a reading came from, where its source has several under one SHEF code.

use freshet_codes::identifier;

const MOST_BYTES: usize = 36;

identifier!(
    /// A source's own id for one of its series, such as a USGS `time_series_id`.
    Sensor, 36, "a series id (up to 36 letters, digits, dots and hyphens)",
    |id| !id.is_empty() && id.iter().all(|&byte| is_allowed(byte))
);

fn is_allowed(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b".-".contains(&byte)
}

impl Sensor {
    /// Whether the id is a number, decimal or hexadecimal, as USGS's are and a name is not.
    pub fn has_usgs_form(self) -> bool {
        self.as_str().bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'.')
    }

    /// The sensor that a file calls `label`, or `None` if that is blank. A label that is no valid
    /// id is shortened and given a checksum, so that two labels still name two sensors.
    pub fn from_label(label: &str) -> Option<Self> {
        let label = label.trim();
        label.parse().ok().or_else(|| {
            let start = label.bytes().filter(|&byte| is_allowed(byte)).take(MOST_BYTES - 9);
            let start = String::from_iter(start.map(char::from));
            let id = format!("{start}-{:08x}", crate::checksum::fnv1a(label.bytes()));
            id.parse().ok().filter(|_| !label.is_empty())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_two_labels_are_two_sensors() {
        let id = |label: &str| Sensor::from_label(label).map(|id| id.to_string());
        assert_eq!([id(" 9a-1 "), id(" ")], [Some("9A-1".into()), None]);
        let long = "x".repeat(50);
        for (one, other) in [("río 1", "rúo 1"), (&*format!("{long}1"), &*format!("{long}2"))] {
            assert!(id(one).is_some() && id(one) != id(other));
        }
    }
}
