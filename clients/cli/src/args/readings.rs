//! The commands that read gauge data.

use std::path::PathBuf;

use chrono_tz::Tz;
use clap::Subcommand;
use freshet_codes::Lid;
use freshet_proto::v1::FileStart;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Store readings or issued products: SHEF, NWPS, AHPS, HML, USGS, CSV or product text
    Ingest {
        /// Files, or folders of them; - is standard input
        #[arg(required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        unsaid: Unsaid,
    },
}

#[derive(clap::Args)]
pub(crate) struct Decode {
    /// - is standard input
    pub(crate) file: PathBuf,
    #[command(flatten)]
    pub(crate) unsaid: Unsaid,
}

// What a file may leave unsaid. A doc comment here would become the commands' help.
#[derive(clap::Args)]
pub(crate) struct Unsaid {
    /// The gauge, where a file does not name it
    #[arg(long)]
    pub(crate) lid: Option<Lid>,
    /// The zone of CSV times that have none, such as UTC or America/Chicago
    #[arg(long, value_name = "ZONE")]
    time_zone: Option<Tz>,
    /// The order of CSV dates such as 03/04/2031
    #[arg(long, value_name = "ORDER", value_parser = ["mdy", "dmy", "ymd"])]
    date_order: Option<String>,
    /// The decimal mark of CSV numbers such as 1,250
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    decimal: Option<String>,
    /// The units of CSV columns that name none, such as m,cms
    #[arg(long, value_delimiter = ',', value_parser = ["ft", "m", "cfs", "kcfs", "cms"])]
    units: Vec<String>,
}

impl Unsaid {
    /// As the API has it, with no file's name yet.
    pub(crate) fn start(&self) -> FileStart {
        FileStart {
            name: String::new(),
            lid: self.lid.map(|lid| lid.to_string()).unwrap_or_default(),
            time_zone: self.time_zone.map(|zone| zone.to_string()).unwrap_or_default(),
            date_order: self.date_order.clone().unwrap_or_default(),
            decimal: self.decimal.clone().unwrap_or_default(),
            units: self.units.clone(),
        }
    }
}
