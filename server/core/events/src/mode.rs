//! The three streams of events.

use std::{fmt, str::FromStr};

use freshet_codes::{BadCode, Class};

/// Each mode has its own events and numbers, so a test can never touch a real warning.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mode {
    /// Real products, of class O or X.
    Operational,
    /// Delivered, and marked as class T or E.
    Test,
    /// Never delivered.
    Practice,
}

impl Mode {
    /// Every mode.
    pub const ALL: [Self; 3] = [Self::Operational, Self::Test, Self::Practice];

    /// As commands and the store spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Operational => "operational",
            Self::Test => "test",
            Self::Practice => "practice",
        }
    }

    /// The stream of a product that was sent with this class.
    pub fn of(class: Class) -> Self {
        match class {
            Class::Operational | Class::ExperimentalVtec => Self::Operational,
            Class::Test | Class::Experimental => Self::Test,
        }
    }

    /// The stream and class of a product drafted in this mode, from settings that ask for `class`.
    pub fn with_class(self, class: Class) -> (Self, Class) {
        match self {
            Self::Operational => (Self::of(class), class),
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
    type Err = BadCode;

    fn from_str(text: &str) -> Result<Self, BadCode> {
        Self::ALL
            .into_iter()
            .find(|mode| mode.name().eq_ignore_ascii_case(text))
            .ok_or_else(|| BadCode::new(text, "a mode (operational, test or practice)"))
    }
}

freshet_codes::serde_as_text!(Mode);
