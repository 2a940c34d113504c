//! The arguments of `deliveries` and `textdb`.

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
    pub(crate) action: Option<DeliveryAction>,
    /// Show this product's delivery state at every target
    pub(crate) product_id: Option<String>,
    /// List only this target's deliveries
    #[arg(long, value_name = "NAME")]
    pub(crate) target: Option<String>,
    /// Also list the deliveries that have arrived or were given up
    #[arg(long)]
    pub(crate) all: bool,
}

#[derive(Subcommand)]
pub(crate) enum DeliveryAction {
    /// Send held, refused or waiting deliveries. Given both a product and --target, also resend one that
    /// has arrived
    Resend {
        #[command(flatten)]
        selection: DeliverySelection,
        /// The reason, for the audit trail
        #[arg(long, value_parser = reason)]
        reason: Option<String>,
    },
    /// Give up held, refused or waiting deliveries
    GiveUp {
        #[command(flatten)]
        selection: DeliverySelection,
        /// The reason, for the audit trail
        #[arg(long, value_parser = reason)]
        reason: String,
    },
}

#[derive(clap::Args)]
#[group(required = true, multiple = true)]
pub(crate) struct DeliverySelection {
    /// The product [default: every product]
    pub(crate) product_id: Option<String>,
    /// The target [default: every target]
    #[arg(long, value_name = "NAME")]
    pub(crate) target: Option<String>,
}

#[derive(clap::Args)]
pub(crate) struct Textdb {
    #[command(subcommand)]
    pub(crate) command: TextCommand,
    /// Use saved work products instead of issued ones
    #[arg(long, global = true)]
    pub(crate) work: bool,
    /// The text database's target name, if there are several
    #[arg(long, value_name = "NAME", global = true)]
    pub(crate) target: Option<String>,
}

#[derive(Subcommand)]
pub(crate) enum TextCommand {
    /// List the stored versions
    List {
        /// List only this AWIPS id's versions
        awips_id: Option<String>,
    },
    /// Print the latest version of a product, or an earlier one
    Read {
        /// The AWIPS id, such as FLWXYZ
        awips_id: String,
        /// Print the version this many before the latest
        #[arg(long, value_name = "N", default_value_t = 0)]
        back: u32,
    },
    /// Remove versions from the text database. Products, events and ETNs are not affected
    #[command(group = ArgGroup::new("which").required(true).args(["awips_id", "all"]))]
    Purge {
        /// The AWIPS id, such as FLWXYZ
        awips_id: Option<String>,
        /// Purge every AWIPS id
        #[arg(long)]
        all: bool,
        /// Keep this many of each id's newest versions
        #[arg(long, value_name = "N", default_value_t = 0)]
        keep: u32,
    },
}

impl Command {
    /// Whether `resend` or `give-up` comes after options that apply only to the listing. They would
    /// look like a filter, but be ignored.
    pub(super) fn has_list_options_before_action(&self) -> bool {
        let Self::Deliveries(Deliveries { action: Some(_), product_id, target, all }) = self else {
            return false;
        };
        product_id.is_some() || target.is_some() || *all
    }
}
