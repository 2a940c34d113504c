//! `completions` and `man-pages`, which are written from the command line's own definition.

use std::{fs, path::Path};

use clap::CommandFactory;
use clap_complete::Shell;

use crate::{
    args::Args,
    failure::{Failure, Result},
    show,
};

pub(super) fn completions(shell: Shell) -> Result {
    // Writing straight to a closed pipe would panic.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "freshet", &mut script);
    show::text(&String::from_utf8_lossy(&script))
}

pub(super) fn man_pages(folder: &Path) -> Result {
    fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Args::command(), folder))
        .map_err(|cause| Failure::new(format!("cannot write to {}: {cause}", folder.display())))
}
