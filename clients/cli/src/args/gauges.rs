//! `readings`.

use clap::Subcommand;
use freshet_codes::{Lid, Time};

use super::values::{reason, time};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Show a point's observations and forecast, or reject or restore some of them
    #[command(subcommand_negates_reqs = true)]
    Readings {
        /// The point
        #[arg(required = true)]
        lid: Option<Lid>,
        /// How far back to go [default: the point's look-back]
        #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
        hours: Option<u32>,
        #[command(subcommand)]
        verdict: Option<Verdict>,
    },
}

#[derive(Subcommand)]
pub(crate) enum Verdict {
    /// Keep a reading out of recommendations and products
    Reject(Chosen),
    /// Vouch for a reading: a rejected one counts again, and a suspect one is no longer flagged
    Restore(Chosen),
}

#[derive(clap::Args)]
pub(crate) struct Chosen {
    /// The point
    pub(crate) lid: Lid,
    /// The reading's time, such as 2026-10-02T08:15Z
    #[arg(value_parser = time)]
    pub(crate) time: Time,
    /// Take in every reading up to this time
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub(crate) until: Option<Time>,
    /// It is a value of the present forecast, not an observation
    #[arg(long)]
    pub(crate) forecast: bool,
    /// Why, for the audit trail
    #[arg(long, value_parser = reason)]
    pub(crate) reason: String,
}
