//! Products as text: reading any office's, checking them, and keeping codes out of wording.
//!
//! [`read()`] and [`check()`] accept any text and never fail: whatever is malformed becomes a
//! finding on its line. The *MND block* is the mass news disseminator header, which is the title,
//! the office line and the date line.

mod check;
mod clock;
mod frame;
mod guard;
mod model;
mod names;
mod patterns;
mod read;
mod segment;
mod ugc_string;

pub use check::check;
pub use clock::{DayTime, zone_offset};
pub use frame::{is_product, unframe};
pub use guard::{escape_codes, find_code};
pub use model::{Product, Segment};
pub use names::{inline_text, printed_name, printed_office_name};
pub use read::read;
