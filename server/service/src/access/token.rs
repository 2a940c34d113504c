//! Tokens. Each is 256 random bits, so a plain hash is enough to keep a stolen store from yielding one.

use freshet_engine::{Error, Result};
use ring::{
    digest::{SHA256, digest},
    rand::{SecureRandom, SystemRandom},
};

/// A new token. Its prefix lets a scanner find one that has strayed into a file.
pub(super) fn generate() -> Result<String> {
    let mut bytes = [0; 32];
    let filled = SystemRandom::new().fill(&mut bytes);
    filled.map_err(|_| Error::internal("the system gives no random numbers"))?;
    Ok(format!("freshet_{}", hex::encode(bytes)))
}

/// A token's hash, which is all that the store keeps of it.
pub(super) fn hash(token: &str) -> String {
    hex::encode(digest(&SHA256, token.as_bytes()))
}
