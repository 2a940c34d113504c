//! The commands about getting products out.

use clap::{ArgGroup, Subcommand};

use super::values::reason;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List the products that have not reached a target, resend them, or give them up
    Deliveries(Deliveries),
    /// Read or purge the text database, which keeps the last few versions of each AWIPS id
    Textdb(Textdb),
}

#[derive(clap::Args)]
pub(crate) struct Deliveries {
    #[command(subcommand)]
    pub(crate) decision: Option<Decision>,
    /// Show how this product stands with every target
    pub(crate) product_id: Option<String>,
    /// Only this target's
    #[arg(long, value_name = "NAME")]
    pub(crate) target: Option<String>,
    /// Also list those that have arrived or were given up
    #[arg(long)]
    pub(crate) all: bool,
}

#[derive(Subcommand)]
pub(crate) enum Decision {
    /// Send what is refused or waiting. With both a product and --target, also what has arrived
    Resend {
        #[command(flatten)]
        which: Which,
        /// Why, for the audit trail
        #[arg(long, value_parser = reason)]
        reason: Option<String>,
    },
    /// Stop trying what is refused or waiting
    GiveUp {
        #[command(flatten)]
        which: Which,
        /// Why, for the audit trail
        #[arg(long, value_parser = reason)]
        reason: String,
    },
}

#[derive(clap::Args)]
#[group(required = true, multiple = true)]
pub(crate) struct Which {
    /// Without it, every product
    pub(crate) product_id: Option<String>,
    /// Without it, every target
    #[arg(long, value_name = "NAME")]
    pub(crate) target: Option<String>,
}

#[derive(clap::Args)]
pub(crate) struct Textdb {
    #[command(subcommand)]
    pub(crate) command: TextCommand,
    /// Saved work products instead of issued ones
    #[arg(long, global = true)]
    pub(crate) work: bool,
    /// Which text database, if there are several
    #[arg(long, value_name = "NAME", global = true)]
    pub(crate) target: Option<String>,
}

#[derive(Subcommand)]
pub(crate) enum TextCommand {
    /// List the versions kept
    List {
        /// Only this id's
        awips_id: Option<String>,
    },
    /// Print the latest version of a product, or an earlier one
    Read {
        /// Such as FLWXYZ
        awips_id: String,
        /// How many versions before the latest
        #[arg(long, value_name = "N", default_value_t = 0)]
        back: u32,
    },
    /// Remove versions. Products, events and numbering stay as they are
    #[command(group = ArgGroup::new("which").required(true).args(["awips_id", "all"]))]
    Purge {
        /// Such as FLWXYZ
        awips_id: Option<String>,
        /// Every id
        #[arg(long)]
        all: bool,
        /// Leave this many of each id's newest versions
        #[arg(long, value_name = "N", default_value_t = 0)]
        keep: u32,
    },
}

impl Command {
    /// Whether a decision comes after the options of a listing, which would not narrow it.
    pub(super) fn mixes_forms(&self) -> bool {
        let Self::Deliveries(Deliveries { decision: Some(_), product_id, target, all }) = self
        else {
            return false;
        };
        product_id.is_some() || target.is_some() || *all
    }
}
