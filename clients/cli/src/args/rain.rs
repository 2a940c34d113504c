//! The arguments of `rain` and `guidance`.

use std::path::PathBuf;

use clap::Subcommand;

use super::values::reason;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Rank the watched areas by how near their rainfall is to a threshold
    Rain {
        #[command(subcommand)]
        action: Option<RainCommand>,
    },
    /// List the office's flash flood guidance products, or issue them
    Guidance {
        #[command(subcommand)]
        action: Option<GuidanceCommand>,
    },
}

#[derive(Subcommand)]
pub(crate) enum RainCommand {
    /// Run the rainfall watch now, and rank the areas
    Run,
    /// List the alerts, newest first
    Alerts {
        /// List all alerts, not just the latest 20
        #[arg(long)]
        all: bool,
    },
    /// Print one of the rainfall watch's text reports. DR3 and SR3 map the hourly and summed MDR levels
    Show {
        #[arg(ignore_case = true, value_parser = ["GUIDAN", "FFAZON", "MSGMDR", "DR3", "SR3", "TAB", "FAB"])]
        name: String,
    },
    /// Change the MDR sum at which an area alerts, until new guidance comes
    Action {
        /// The area's id
        #[arg(required_unless_present = "guidan", requires = "value")]
        area: Option<String>,
        /// The new MDR sum, from 1 to 99
        value: Option<u32>,
        /// Take the values from an edited copy of `rain show GUIDAN`
        #[arg(long, value_name = "FILE")]
        guidan: Option<PathBuf>,
    },
}

#[derive(Subcommand)]
pub(crate) enum GuidanceCommand {
    /// Show a product or a group as it would be issued, with its findings
    Preview {
        /// The id of a PROD or GRPP definition
        id: String,
    },
    /// Issue a product or a group from the stored guidance
    Issue {
        /// The id of a PROD or GRPP definition
        id: String,
        /// Issue despite errors. The reason goes in the audit trail
        #[arg(long = "override", value_name = "REASON", value_parser = reason)]
        override_reason: Option<String>,
    },
}
