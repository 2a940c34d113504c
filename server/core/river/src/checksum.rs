//! A checksum that can be stored.

/// The FNV-1a checksum of some bytes. Unlike the standard hasher, it never changes between releases.
pub(crate) fn fnv1a(bytes: impl Iterator<Item = u8>) -> u32 {
    bytes.fold(0x811c_9dc5, |sum, byte| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}
