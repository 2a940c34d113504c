//! The arguments of `readings`.

use clap::Subcommand;
use freshet_codes::{Lid, Time};

use super::values::{reason, time};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Show a point's observations and forecast, or reject or restore some of them
    #[command(subcommand_negates_reqs = true)]
    Readings {
        /// The point's id
        #[arg(required = true)]
        lid: Option<Lid>,
        /// How many hours back to show [default: the point's look-back]
        #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
        hours: Option<u32>,
        #[command(subcommand)]
        action: Option<ReviewAction>,
    },
}

#[derive(Subcommand)]
pub(crate) enum ReviewAction {
    /// Keep a reading out of recommendations and products
    Reject(ReadingSelection),
    /// Mark a reading as good: a rejected one counts again, and a suspect one is no longer flagged
    Restore(ReadingSelection),
}

#[derive(clap::Args)]
pub(crate) struct ReadingSelection {
    /// The point's id
    pub(crate) lid: Lid,
    /// The reading's time, such as 2026-10-02T08:15Z
    #[arg(value_parser = time)]
    pub(crate) time: Time,
    /// Include every reading from that time up to this one
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub(crate) until: Option<Time>,
    /// Select values of the current forecast instead of observations
    #[arg(long)]
    pub(crate) forecast: bool,
    /// Select only this series, as `status` names it, such as HGIR2 [default: every source]
    #[arg(long, value_name = "NAME")]
    pub(crate) series: Option<String>,
    /// The reason, for the audit trail
    #[arg(long, value_parser = reason)]
    pub(crate) reason: String,
}
