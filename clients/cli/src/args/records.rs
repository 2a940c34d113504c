//! The commands that show what is due, live and sent.

use clap::Subcommand;
use freshet_codes::Lid;
use freshet_proto::v1;

use super::values::{code, reason};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Show each point's river, and what is due
    Status,
    /// List the drafts that are open
    Drafts,
    /// List live events
    Events {
        /// Include those that have ended
        #[arg(long)]
        all: bool,
        /// Only this point's
        #[arg(long, value_name = "LID")]
        point: Option<Lid>,
    },
    /// Show every segment sent for an event
    History {
        /// A point, for its latest event; or a number, such as 7
        event: String,
        /// W, A or Y [default: W for a number]
        #[arg(long, value_name = "CODE", value_parser = code::<v1::Significance>)]
        significance: Option<v1::Significance>,
        /// The year in which it opened [default: the latest that fits]
        #[arg(long)]
        year: Option<i32>,
    },
    /// List products, newest first: the last 20, of every mode unless --mode is given
    Products {
        /// List all of them
        #[arg(long)]
        all: bool,
        /// List saved work products instead
        #[arg(long)]
        work: bool,
    },
    /// Show who did what, newest first: the last 20 entries
    Audit {
        /// Only the entries about this product or draft
        id: Option<String>,
        /// Show all of them
        #[arg(long)]
        all: bool,
    },
    /// List imported records that contradict this office's events, or settle one
    Clashes {
        #[command(subcommand)]
        verdict: Option<ClashVerdict>,
    },
    /// Follow new products, changed events and stale drafts. With --json, one object to a line
    Watch {
        /// Resume after the notice with this cursor
        #[arg(long)]
        cursor: Option<String>,
    },
}

#[derive(Subcommand)]
pub(crate) enum ClashVerdict {
    /// Make the record its point's event, in place of the one there
    Accept(Settlement),
    /// Keep the events as they are
    Dismiss(Settlement),
}

#[derive(clap::Args)]
pub(crate) struct Settlement {
    pub(crate) clash_id: String,
    /// Why, for the audit trail
    #[arg(long, value_parser = reason)]
    pub(crate) reason: String,
}
