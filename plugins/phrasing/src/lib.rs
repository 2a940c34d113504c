//! Formats times and numbers, and suggests spellings, for the wording plugins.
//!
//! The plugins share this crate so that one product never words a time or rounds a value in two
//! ways.
//!
//! ```
//! use freshet_phrasing::{Clock, TimeFormat, TimePhrases, decimal};
//!
//! let clock = Clock::new("2024-04-05T19:07:00Z".parse()?, chrono_tz::America::Chicago);
//! let crest = "2024-04-06T06:00:00Z".parse()?;
//! assert_eq!(clock.plain(crest), "just after midnight tonight");
//! assert_eq!(clock.wwa(crest), "late tonight");
//!
//! let format: TimeFormat = "T_AWH".parse()?;
//! assert_eq!(format.write(crest, &clock, &TimePhrases::default()), "Sat 1 AM");
//! assert_eq!(decimal(12.25, 1), "12.3");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod case;
mod clock;
mod error;
mod format;
mod level;
mod number;
mod phrases;
mod spelling;

pub use clock::Clock;
pub use error::Error;
pub use format::TimeFormat;
pub use level::{LevelFormat, reaches};
pub use number::decimal;
pub use phrases::TimePhrases;
pub use spelling::closest_name;
