//! The three separate streams of events: operational, test and practice.

use std::{fmt, str::FromStr};

use freshet_codes::{Class, Error};

/// The stream that an event or product belongs to. Each mode has its own events and ETNs, so a test
/// can never touch a real warning.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mode {
    /// Real products, of class O or X.
    Operational,
    /// Test products, which are delivered and marked as class T or E.
    Test,
    /// Practice products, which are never delivered.
    Practice,
}

impl Mode {
    /// Every mode.
    pub const ALL: [Self; 3] = [Self::Operational, Self::Test, Self::Practice];

    /// The mode's name, as commands and the store spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Operational => "operational",
            Self::Test => "test",
            Self::Practice => "practice",
        }
    }

    /// The mode of a product that was sent with this VTEC class.
    pub fn from_class(class: Class) -> Self {
        if class.is_operational() { Self::Operational } else { Self::Test }
    }

    /// The mode and VTEC class that a product really gets, when it is drafted in this mode from
    /// settings that ask for `class`.
    pub fn with_class(self, class: Class) -> (Self, Class) {
        match self {
            Self::Operational => (Self::from_class(class), class),
            Self::Test | Self::Practice => (self, Class::Test),
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::ALL
            .into_iter()
            .find(|mode| mode.name().eq_ignore_ascii_case(text))
            .ok_or_else(|| Error::bad_code(text, "a mode (operational, test or practice)"))
    }
}

freshet_codes::serde_as_text!(Mode);
