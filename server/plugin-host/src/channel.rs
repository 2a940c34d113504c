//! Frames the messages between the host and a child: four bytes of length, then that many bytes.

use std::io::{self, Read, Write};

/// The size limit on a plugin's reply. The longest products are some hundred times smaller.
pub(crate) const MAX_REPLY_BYTES: usize = 16 << 20;

/// Writes one message.
pub(crate) fn send(mut to: impl Write, message: &[u8]) -> io::Result<()> {
    let length = u32::try_from(message.len()).map_err(io::Error::other)?;
    to.write_all(&length.to_le_bytes())?;
    to.write_all(message)
}

/// Reads one message. Fails with `InvalidData` if the message claims more than `limit` bytes.
pub(crate) fn receive(mut from: impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut length = [0; 4];
    from.read_exact(&mut length)?;
    let length = u32::from_le_bytes(length) as usize;
    if length > limit {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut message = vec![0; length];
    from.read_exact(&mut message)?;
    Ok(message)
}
