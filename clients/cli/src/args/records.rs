//! The arguments of the commands that show what is due, live and sent.

use clap::Subcommand;
use freshet_codes::Lid;
use freshet_proto::v1;

use super::values::{code, reason};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Show each point's river levels, and which products are due
    Status,
    /// List the drafts that are open
    Drafts,
    /// List live events
    Events {
        /// Include events that have ended
        #[arg(long)]
        all: bool,
        /// List only this point's events
        #[arg(long, value_name = "LID")]
        point: Option<Lid>,
    },
    /// Show every segment sent for an event
    History {
        /// A point's id, for its latest event; or an ETN, such as 7
        event: String,
        /// The event's significance: W, A or Y [default: W for an ETN]
        #[arg(long, value_name = "CODE", value_parser = code::<v1::Significance>)]
        significance: Option<v1::Significance>,
        /// The year in which the event was first issued [default: the latest that matches]
        #[arg(long)]
        year: Option<i32>,
    },
    /// List products, newest first: the last 20, of every mode unless --mode is given
    Products {
        /// List all products, not just the last 20
        #[arg(long)]
        all: bool,
        /// List saved work products instead
        #[arg(long)]
        work: bool,
    },
    /// Show who did what, newest first: the last 20 entries
    Audit {
        /// Show only the entries about this product or draft
        id: Option<String>,
        /// Show all entries, not just the last 20
        #[arg(long)]
        all: bool,
    },
    /// List imported records that contradict this office's events, or settle one
    Clashes {
        #[command(subcommand)]
        action: Option<ClashAction>,
    },
    /// Follow new products, changed events and stale drafts. With --json, one object to a line
    Watch {
        /// Resume after the notice with this cursor
        #[arg(long)]
        cursor: Option<String>,
    },
}

#[derive(Subcommand)]
pub(crate) enum ClashAction {
    /// Accept the record as its point's event, replacing the current one
    Accept(Settlement),
    /// Dismiss the record, and keep the events as they are
    Dismiss(Settlement),
}

#[derive(clap::Args)]
pub(crate) struct Settlement {
    pub(crate) clash_id: String,
    /// The reason, for the audit trail
    #[arg(long, value_parser = reason)]
    pub(crate) reason: String,
}
