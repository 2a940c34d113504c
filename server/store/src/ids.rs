//! Random ids.

/// Random letters and digits that are hard to misread. Each character holds five bits.
pub(crate) fn random_id(length: usize) -> String {
    const ALPHABET: &[u8] = b"0123456789abcdefghjkmnpqrstvwxyz";
    (0..length).map(|_| char::from(ALPHABET[fastrand::usize(..ALPHABET.len())])).collect()
}
