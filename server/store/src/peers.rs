//! Service backup: what offices tell each other, and who may issue for whom.
//!
//! Every store that holds an office keeps all of its products, under the same ids. A product
//! travels as a [`Record`], and does to a peer's events what it did to its issuer's, unless the
//! two had each issued for a point without knowing of the other. That is a clash.

mod contacts;
mod covers;
mod knowledge;
mod overtaken;
mod receive;
mod record;
mod seat;

pub use contacts::Contact;
pub use covers::{Counter, Cover, Standing};
pub(crate) use record::Effects;
pub use record::{Batch, Carried, Record};
pub(crate) use seat::Authority;
pub use seat::Seat;

pub use crate::issue::Seated;
