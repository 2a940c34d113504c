//! The arguments of `plot`.

use std::path::PathBuf;

use freshet_codes::Lid;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Draw a point's hydrograph in SVG, as the console does
    Plot {
        /// The point's id
        lid: Lid,
        /// Mark the times that this draft proposes, and not those last sent
        #[arg(long, value_name = "DRAFT_ID")]
        draft: Option<String>,
        /// Write the SVG to this file [default: standard output]
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}
