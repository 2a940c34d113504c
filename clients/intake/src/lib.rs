//! The client's side of bringing data in. It reads an office's old database, so that the server
//! never has to connect to one.

pub mod ihfs;
mod progress;

pub use progress::Progress;
