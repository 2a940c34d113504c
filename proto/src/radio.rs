//! Frames a weather radio message for a broadcast system.

use crate::v1::RadioMessage;

impl RadioMessage {
    /// The header and body between the CRS/BMH start and end markers.
    pub fn framed(&self) -> Vec<u8> {
        format!("\x1ba{}\n\n{}\n\x1bb", self.header, self.body).into_bytes()
    }
}
