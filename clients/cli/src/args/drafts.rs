//! The arguments of the commands that lead from a draft to a product.

use std::path::PathBuf;

use clap::Subcommand;
use freshet_codes::Lid;
use freshet_proto::v1;

use super::values::{
    calls_to_action, code, comparison, expiry, impacts, reason, settings_name, time_change,
};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Draft the most urgent product that is due, or the product that the given points need
    Draft(DraftArgs),
    /// Draft and issue in one step, for scheduled products. Any error or conflict stops it
    Send(DraftArgs),
    /// Edit a draft's wording, in $EDITOR or from a file
    Edit {
        draft_id: String,
        /// The file that holds the whole edited text; - is standard input
        #[arg(long, value_name = "FILE")]
        text: Option<PathBuf>,
    },
    /// Change a draft's codes, expiry, impacts, comparison crest or calls to action, and update its wording to match
    Amend(Box<Amend>),
    /// Draft again from the latest data and events, keeping edited wording
    Refresh {
        draft_id: String,
        /// Replace the draft's points with these
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        points: Vec<Lid>,
    },
    /// Show a draft as it would go out now, with every check, but without using an ETN
    Preview {
        draft_id: String,
        /// Preview the edited text in this file, without saving it
        #[arg(long, value_name = "FILE")]
        text: Option<PathBuf>,
    },
    /// Issue a draft. Issuing it again prints the same product and sends nothing
    Issue {
        draft_id: String,
        /// Issue the edited text in this file; - is standard input
        #[arg(long, value_name = "FILE")]
        text: Option<PathBuf>,
        /// Issue only this revision, as `draft`, `amend` or `preview` gave it
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        revision: Option<u32>,
        #[command(flatten)]
        errors: Override,
    },
    /// Save a draft as a work product, without issuing it
    Save { draft_id: String },
    /// Print a draft's settings as a .pcc file, with its points, purge time and calls to action
    SaveSettings {
        draft_id: String,
        /// Store them in the office under this name, for `--settings NAME`
        #[arg(long = "as", value_name = "NAME", value_parser = settings_name)]
        name: Option<String>,
        /// Replace any settings that have that name
        #[arg(long, requires = "name")]
        replace: bool,
    },
    /// Discard a draft, removing it from the list of open drafts
    Discard { draft_id: String },
    /// Issue a correction of a product's wording
    Correct {
        product_id: String,
        /// The file that holds the product's whole corrected text; - is standard input [default:
        /// open $EDITOR]
        #[arg(long, value_name = "FILE")]
        text: Option<PathBuf>,
        #[command(flatten)]
        errors: Override,
        /// Show the correction and its findings, but do not issue it
        #[arg(long)]
        preview: bool,
    },
    /// Print a draft or a product
    Show {
        id: String,
        /// For a draft, list the impacts, past crests and calls to action to choose among
        #[arg(long)]
        choices: bool,
    },
}

#[derive(clap::Args)]
pub(crate) struct DraftArgs {
    /// The points to include [default: those that the product is due for]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub(crate) points: Vec<Lid>,
    /// A settings file's name before .pcc, such as watch or advisory; see `freshet settings`
    #[arg(long, value_name = "NAME")]
    pub(crate) settings: Option<String>,
    /// The calls to action, such as night,levees, or `none` [default: those of the settings]
    #[arg(long, value_name = "A,B", value_parser = calls_to_action)]
    pub(crate) cta: Option<v1::CallToActionChoice>,
    /// Show the draft, but store nothing
    #[arg(long)]
    pub(crate) dry_run: bool,
    /// Draft with templates or settings from this file or folder, without importing them. Nothing
    /// is stored
    #[arg(long = "try", value_name = "PATH")]
    pub(crate) trial: Vec<PathBuf>,
}

impl DraftArgs {
    pub(crate) fn stores_nothing(&self) -> bool {
        self.dry_run || !self.trial.is_empty()
    }
}

#[derive(clap::Args)]
#[command(
    after_help = "A TIME is such as 2031-03-10T15:00Z or 2031-03-10T10:00-05:00, or `none` for zeros."
)]
#[command(group = clap::ArgGroup::new("change").required(true).multiple(true))]
pub(crate) struct Amend {
    pub(crate) draft_id: String,
    /// The point to change, when the draft has several
    #[arg(long, value_name = "LID")]
    pub(crate) point: Option<Lid>,
    /// The VTEC action: NEW, CON, EXT, CAN, EXP or ROU. By default the times decide between CON and
    /// EXT
    #[arg(long, group = "change", value_name = "CODE", value_parser = code::<v1::Action>)]
    pub(crate) action: Option<v1::Action>,
    /// The immediate cause: ER, SM, RS, DM, DR, GO, IJ, IC, FS, FT, ET, WT, MC, OT or UU
    #[arg(long, group = "change", value_name = "CODE", value_parser = code::<v1::Cause>)]
    pub(crate) cause: Option<v1::Cause>,
    /// The flood record status: NO, NR, UU or OO
    #[arg(long, group = "change", value_name = "CODE", value_parser = code::<v1::Record>)]
    pub(crate) record: Option<v1::Record>,
    /// When the event begins
    #[arg(long, group = "change", value_name = "TIME", value_parser = time_change)]
    pub(crate) begin: Option<v1::TimeChange>,
    /// When the event ends; `none` is until further notice
    #[arg(long, group = "change", value_name = "TIME", value_parser = time_change)]
    pub(crate) end: Option<v1::TimeChange>,
    /// When the river rises to flood level
    #[arg(long, group = "change", value_name = "TIME", value_parser = time_change)]
    pub(crate) rise: Option<v1::TimeChange>,
    /// When the river crests
    #[arg(long, group = "change", value_name = "TIME", value_parser = time_change)]
    pub(crate) crest: Option<v1::TimeChange>,
    /// When the river falls below flood level
    #[arg(long, group = "change", value_name = "TIME", value_parser = time_change)]
    pub(crate) fall: Option<v1::TimeChange>,
    /// The crest in feet or cfs. Severity and record are derived from it
    #[arg(long, group = "change", value_name = "LEVEL", allow_negative_numbers = true)]
    pub(crate) crest_value: Option<f64>,
    /// The levels of the impacts to state, or `none`; see `freshet show DRAFT_ID --choices`
    #[arg(long, group = "change", value_name = "A,B", value_parser = impacts)]
    pub(crate) impacts: Option<v1::ImpactChoice>,
    /// The date of the past crest to compare with, or `none`
    #[arg(long, group = "change", value_name = "YYYY-MM-DD", value_parser = comparison)]
    pub(crate) compare: Option<v1::CrestChoice>,
    /// The purge time of the whole product: hours after issue, or a TIME
    #[arg(long, group = "change", value_name = "HOURS|TIME", value_parser = expiry)]
    pub(crate) expiry: Option<v1::amend_draft_request::Expiry>,
    /// The calls to action of the whole product, `none` or `default`; see `freshet show DRAFT_ID --choices`
    #[arg(long, group = "change", value_name = "A,B", value_parser = calls_to_action)]
    pub(crate) cta: Option<v1::CallToActionChoice>,
    /// Add the paragraphs that were added to the event's last product
    #[arg(long, group = "change")]
    pub(crate) keep_paragraphs: bool,
    /// First undo all earlier changes to the point, and what was set by hand in earlier products
    #[arg(long, group = "change")]
    pub(crate) reset: bool,
}

/// The flags that let a product go out despite errors.
#[derive(clap::Args)]
pub(crate) struct Override {
    /// Issue despite errors. The reason goes in the audit trail
    #[arg(long = "override", value_name = "REASON", value_parser = reason)]
    pub(crate) reason: Option<String>,
    /// Override only the errors with these codes; any other still stops the product
    #[arg(long, value_name = "CODE,...", value_delimiter = ',', requires = "reason")]
    pub(crate) accept: Vec<String>,
}
