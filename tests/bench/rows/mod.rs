//! The measurements. Each prints its rows of the table.

pub(crate) mod crowd;
pub(crate) mod decode;
pub(crate) mod growth;
pub(crate) mod ingest;
pub(crate) mod issue;
pub(crate) mod soak;
pub(crate) mod status;
