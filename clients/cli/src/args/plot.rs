//! The arguments of `plot`.

use std::path::PathBuf;

use freshet_codes::Lid;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Draw a point's hydrograph in SVG, as the console does
    Plot {
        /// The point's id
        lid: Lid,
        /// Write the SVG to this file [default: standard output]
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}
