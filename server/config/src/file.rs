//! Reading a small file.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

const MAX_FILE_BYTES: u64 = 1 << 20;

/// Reads the configuration file or a file that it names, in whatever encoding it was saved. Fails
/// beyond 1 MiB, since a mistaken path may name an endless device.
pub fn read_file(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other("it is too large to be part of a configuration"));
    }
    freshet_feeds::decode_text("", &bytes).map_err(|finding| io::Error::other(finding.message))
}
