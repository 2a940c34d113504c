//! Tokens. Each is 256 random bits, so a plain hash is enough to keep a stolen store from yielding one.

use ring::{
    digest::{SHA256, digest},
    rand::{SecureRandom, SystemRandom},
};

use crate::fault::{Fault, Result};

/// A new token. Its prefix lets a scanner find one that has strayed into a file.
pub(crate) fn mint() -> Result<String> {
    let mut bytes = [0; 32];
    let filled = SystemRandom::new().fill(&mut bytes);
    filled.map_err(|_| Fault::internal("the system gives no random numbers"))?;
    Ok(format!("freshet_{}", hex::encode(bytes)))
}

/// What the store keeps of a token.
pub(crate) fn hash(token: &str) -> String {
    hex::encode(digest(&SHA256, token.as_bytes()))
}
