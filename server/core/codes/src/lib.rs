//! The coded parts of an NWS river product: heading, UGC, VTEC, date line and polygon.
//!
//! Each type can hold only a value that is legal to send, and prints in its wire form. [`product`]
//! reads and checks the text of a whole product. [`Finding`] is what every check in Freshet
//! reports.
#![warn(missing_docs)]

mod alike;
mod ascii;
mod date_line;
mod error;
mod finding;
mod heading;
mod ids;
mod macros;
mod path;
mod polygon;
pub mod product;
pub mod rules;
mod spelling;
mod states;
pub mod text;
mod time;
mod ugc;
mod vtec;

pub use alike::{Alike, gather_alike};
pub use date_line::date_line;
pub use error::Error;
pub use finding::{Finding, Level, Rule, worst};
pub use heading::{Heading, IdEnding, day_time};
pub use ids::{Category, Etn, Lid, OfficeId, Station, Ttaaii};
pub use path::file_name;
pub use polygon::Polygon;
pub use spelling::nearest;
pub use states::state_name;
pub use time::{Time, format_utc, whole_minute};
pub use ugc::{AreaKind, Ugc, ugc_lines};
pub use vtec::{
    Action, Cause, Class, EXP_WINDOW, HVtec, PVtec, Phenomenon, Record, Severity, Significance,
    vtec_time,
};
