//! The commands that read gauge data.

use std::path::{Path, PathBuf};

use chrono_tz::Tz;
use clap::Subcommand;
use freshet_codes::{Lid, Time};
use freshet_proto::{
    time::stamp,
    v1::{FileStart, RainHints},
};

use super::values::time;
use crate::{failure::Result, files};

const RAIN: &str = "What rainfall may leave unsaid";

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Store readings, guidance, rainfall or issued products, telling formats apart by content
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
    /// The units of CSV columns that name none, such as m,cms; or of an ASCII grid, mm or in
    #[arg(long, value_delimiter = ',', value_parser = ["ft", "m", "cfs", "kcfs", "cms", "mm", "in"])]
    units: Vec<String>,
    /// Whether a grid's rain has fallen
    #[arg(long, help_heading = RAIN, value_parser = ["observed", "forecast"])]
    kind: Option<String>,
    /// When a grid's period ends; for radar reports, the latest that they can be
    #[arg(long, help_heading = RAIN, value_name = "TIME", value_parser = time)]
    end: Option<Time>,
    /// How long a grid's period is
    #[arg(long, help_heading = RAIN, value_name = "MINUTES", value_parser = clap::value_parser!(u32).range(1..))]
    period: Option<u32>,
    /// When a forecast grid or a guidance bulletin was made
    #[arg(long, help_heading = RAIN, value_name = "TIME", value_parser = time)]
    issued: Option<Time>,
    /// An ASCII grid's: latlon, hrap, albers or a .prj file [default: the .prj beside it]
    #[arg(long, help_heading = RAIN)]
    projection: Option<String>,
}

impl Unsaid {
    /// As the API has it, for one file.
    pub(crate) fn start(&self, path: &Path) -> Result<FileStart> {
        let (mut depth, units): (Vec<_>, Vec<_>) =
            self.units.iter().cloned().partition(|unit| ["mm", "in"].contains(&unit.as_str()));
        let rain = RainHints {
            kind: self.kind.clone().unwrap_or_default(),
            end: self.end.map(stamp),
            period_minutes: self.period.unwrap_or(0),
            issued: self.issued.map(stamp),
            units: depth.pop().unwrap_or_default(),
            projection: files::projection(self.projection.as_deref(), path)?,
            ..RainHints::default()
        };
        Ok(FileStart {
            name: files::name(path),
            lid: self.lid.map(|lid| lid.to_string()).unwrap_or_default(),
            time_zone: self.time_zone.map(|zone| zone.to_string()).unwrap_or_default(),
            date_order: self.date_order.clone().unwrap_or_default(),
            decimal: self.decimal.clone().unwrap_or_default(),
            units,
            rain: Some(rain),
        })
    }
}
