//! Files that hold a secret.

use std::{os::unix::fs::PermissionsExt, path::Path};

/// A warning if every account may read or change `file`, which holds `what`. A group may, since that
/// is how a service is usually given a key.
pub fn exposure(file: &Path, what: &str) -> Option<String> {
    let metadata = file.metadata().ok().filter(|found| found.is_file())?;
    (metadata.permissions().mode() & 0o006 != 0).then(|| {
        let file = file.display();
        format!("{file} holds {what}, and is open to every account; run `chmod o-rw {file}`")
    })
}
