//! The arguments of `ingest` and `decode`.

use std::path::PathBuf;

use chrono_tz::Tz;
use clap::Subcommand;
use freshet_codes::{Lid, Time};

use super::values::time;

const RAIN_HEADING: &str = "Details that a rainfall file may lack";

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Store readings, guidance, rainfall or issued products. Each file's format is detected from
    /// its content
    Ingest {
        /// The files to ingest, or folders of them; - is standard input
        #[arg(required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        hints: FileHints,
    },
}

#[derive(clap::Args)]
pub(crate) struct Decode {
    /// The file to decode; - is standard input
    pub(crate) file: PathBuf,
    #[command(flatten)]
    pub(crate) hints: FileHints,
}

// Flags that supply details that a file may lack. This is not a doc comment, which would replace
// the commands' help.
#[derive(clap::Args)]
pub(crate) struct FileHints {
    /// The gauge's id, for a file that does not name it
    #[arg(long)]
    pub(crate) lid: Option<Lid>,
    /// The time zone of CSV times that have none, such as UTC or America/Chicago
    #[arg(long, value_name = "ZONE")]
    pub(crate) time_zone: Option<Tz>,
    /// The order of CSV dates such as 03/04/2031
    #[arg(long, value_name = "ORDER", value_parser = ["mdy", "dmy", "ymd"])]
    pub(crate) date_order: Option<String>,
    /// The decimal mark of CSV numbers such as 1,250
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    pub(crate) decimal: Option<String>,
    /// The units of CSV columns that name none, such as m,cms; or of an ASCII grid, mm or in
    #[arg(long, value_delimiter = ',', value_parser = ["ft", "m", "cfs", "kcfs", "cms", "mm", "in"])]
    pub(crate) units: Vec<String>,
    /// Whether a grid holds observed rain, forecast rain or flash flood guidance
    #[arg(long, help_heading = RAIN_HEADING, value_parser = ["observed", "forecast", "guidance"])]
    pub(crate) kind: Option<String>,
    /// When a grid's period ends; for radar reports, the latest time that they can have
    #[arg(long, help_heading = RAIN_HEADING, value_name = "TIME", value_parser = time)]
    pub(crate) end: Option<Time>,
    /// How long a grid's period is
    #[arg(long, help_heading = RAIN_HEADING, value_name = "MINUTES", value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) period: Option<u32>,
    /// When a forecast grid, a guidance grid or a guidance bulletin was made
    #[arg(long, help_heading = RAIN_HEADING, value_name = "TIME", value_parser = time)]
    pub(crate) issued: Option<Time>,
    /// An ASCII grid's projection: latlon, hrap, albers or a .prj file [default: the .prj file
    /// beside the grid]
    #[arg(long, help_heading = RAIN_HEADING)]
    pub(crate) projection: Option<String>,
}
