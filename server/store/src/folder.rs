//! The data folder, and who may read what is in it.

use std::{
    fs::{self, DirBuilder, File},
    io,
    os::unix::fs::{DirBuilderExt, OpenOptionsExt},
    path::Path,
};

/// Creates a data folder, unless it exists. Others cannot list it, but can pass through it to `out`.
pub fn create_data_folder(folder: &Path) -> io::Result<()> {
    folder.parent().map_or(Ok(()), fs::create_dir_all)?;
    DirBuilder::new().recursive(true).mode(0o711).create(folder)
}

/// Opens a file for writing. If it is new, only its owner may use it.
pub(crate) fn open_private(file: &Path) -> io::Result<File> {
    File::options().append(true).create(true).mode(0o600).open(file)
}
