//! `completions` and `man-pages`, both generated from clap's definition of the command line.

use std::{fs, path::Path};

use clap::CommandFactory;
use clap_complete::Shell;

use crate::{
    args::Args,
    error::{Error, Result},
    show,
};

pub(super) fn completions(shell: Shell) -> Result {
    // The script is buffered because `clap_complete` panics if it writes to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "freshet", &mut script);
    show::text(&String::from_utf8_lossy(&script))
}

pub(super) fn man_pages(folder: &Path) -> Result {
    fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Args::command(), folder))
        .map_err(|cause| Error::io(format!("cannot write to {}: {cause}", folder.display())))
}
