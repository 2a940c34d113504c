//! The command line's definition. In this module and its children, the doc comments on commands and
//! arguments are the `--help` text.

pub(crate) mod backup;
pub(crate) mod deliveries;
pub(crate) mod drafts;
pub(crate) mod gauges;
pub(crate) mod ingest;
pub(crate) mod office;
pub(crate) mod plot;
pub(crate) mod rain;
pub(crate) mod records;
pub(crate) mod store;
pub(crate) mod users;
pub(crate) mod values;

use std::{net::SocketAddr, path::PathBuf};

use clap::{CommandFactory, Parser, Subcommand, ValueEnum, error::ErrorKind};
use freshet_codes::{OfficeId, Time};
use freshet_events::Mode;
use freshet_service::Kind;
use values::{address, time};

pub(crate) const DEFAULT_ADDRESS: &str = "127.0.0.1:4770";

/// Turns river observations and forecasts into flood warnings, and gets them out.
#[derive(Parser)]
#[command(
    name = "freshet",
    version,
    after_help = "\
New here? Run `freshet demo`.

Exit status: 0 done, 1 failed, 2 wrong usage, 3 refused because of an error or a conflict."
)]
pub(crate) struct Args {
    #[command(flatten)]
    pub(crate) global: Global,
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Global {
    /// Run the server inside this process, on the store in this folder
    #[arg(long, global = true, value_name = "DIR")]
    pub(crate) data_dir: Option<PathBuf>,
    /// The server's configuration file [default: freshet.toml in --data-dir, if it exists]
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) config: Option<PathBuf>,
    /// Connect to a running server [default: $FRESHET_SERVER, else http://127.0.0.1:4770]
    #[arg(long, global = true, value_name = "URL")]
    pub(crate) server: Option<String>,
    /// With --data-dir or `serve`: keep the store in this PostgreSQL database. Other users of the
    /// machine can see flags, so put a password in $FRESHET_DATABASE_URL or the configuration
    /// instead
    #[arg(long, global = true, value_name = "URL")]
    pub(crate) database_url: Option<String>,
    /// The file that holds your token for the server [default: the token in $FRESHET_TOKEN]
    #[arg(long, global = true, value_name = "FILE", env = "FRESHET_TOKEN_FILE")]
    pub(crate) token_file: Option<PathBuf>,
    /// Verify the server's certificate with the authorities in this PEM file, instead of the
    /// system's
    #[arg(long, global = true, value_name = "FILE", env = "FRESHET_CA_FILE")]
    pub(crate) ca_file: Option<PathBuf>,
    /// The office to work on, when the store has several and no home office
    #[arg(long, global = true, value_name = "ID")]
    pub(crate) office: Option<OfficeId>,
    /// The mode: operational, test or practice. With `serve`, pins the server to that mode
    #[arg(long, global = true)]
    pub(crate) mode: Option<Mode>,
    /// Replay with the clock set to this time, such as 2026-10-02T08:05:00Z. A replay needs a store
    /// of its own
    #[arg(long, global = true, value_name = "TIME", value_parser = time)]
    pub(crate) now: Option<Time>,
    /// Load the plugin libraries in this folder
    #[arg(long, global = true, value_name = "DIR")]
    pub(crate) plugin_dir: Option<PathBuf>,
    /// Your name in drafts and the audit trail, if no token identifies you [default: $USER]
    #[arg(long, global = true, value_name = "NAME", env = "FRESHET_USER")]
    pub(crate) user: Option<String>,
    /// Print the result as one JSON document
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// The format of the log on standard error. $FRESHET_LOG sets its level
    #[arg(
        long,
        global = true,
        value_name = "FORM",
        env = "FRESHET_LOG_FORMAT",
        default_value = "text"
    )]
    pub(crate) log_format: LogFormat,
    /// Whether an OpenTelemetry metrics exporter is running.
    #[arg(skip)]
    pub(crate) exports_metrics: bool,
    /// The kinds of target that this build adds.
    #[arg(skip)]
    pub(crate) kinds: Vec<Kind>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum LogFormat {
    Text,
    Json,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Serve a fictional office in flood, from a temporary store
    Demo {
        /// The address to listen on [default: 127.0.0.1:4770, or any free port if that is taken]
        #[arg(long, value_name = "ADDR", value_parser = address)]
        listen: Option<SocketAddr>,
    },
    /// Run the server on the store in --data-dir [default: ./freshet-data]
    Serve(Serve),
    #[command(flatten)]
    Remote(Remote),
    /// Save the store in --data-dir to a file, restore it, or move it to PostgreSQL
    #[command(subcommand)]
    Store(store::Command),
    /// Print a file's readings, guidance or rainfall as JSON, one to a line, without a store
    Decode(ingest::Decode),
    /// Check product text, templates, settings, office.toml or a rainfall watch, without a store
    Check {
        /// The files to check, or folders of them
        #[arg(required = true)]
        paths: Vec<PathBuf>,
    },
    /// Print a shell's completion script for these commands
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Write a man page for each command
    ManPages {
        /// The folder to write to, such as ~/.local/share/man/man1
        folder: PathBuf,
    },
}

#[derive(clap::Args)]
pub(crate) struct Serve {
    /// The address to listen on; port 0 picks any free port
    #[arg(long, value_name = "ADDR", default_value = DEFAULT_ADDRESS, value_parser = address)]
    pub(crate) listen: SocketAddr,
    /// Serve TLS with the certificate, and any intermediate ones, in this PEM file
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    pub(crate) tls_cert: Option<PathBuf>,
    /// The certificate's private key, in PEM form
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    pub(crate) tls_key: Option<PathBuf>,
    /// The home office: the default for requests that name no office, and the one that takes over
    /// for a neighbour
    #[arg(long, value_name = "ID")]
    pub(crate) home: Option<OfficeId>,
    /// A neighbour's server, such as ABC=https://abc.example:4770. Repeat the flag for each
    /// neighbour
    #[arg(long = "peer", value_name = "ID=URL", value_parser = backup::peer)]
    pub(crate) peers: Vec<(OfficeId, String)>,
}

/// The commands that work through a server's gRPC API.
#[derive(Subcommand)]
pub(crate) enum Remote {
    #[command(flatten)]
    Office(office::Command),
    #[command(flatten)]
    Ingest(ingest::Command),
    #[command(flatten)]
    Drafts(drafts::Command),
    #[command(flatten)]
    Records(records::Command),
    #[command(flatten)]
    Deliveries(deliveries::Command),
    #[command(flatten)]
    Gauges(gauges::Command),
    #[command(flatten)]
    Plot(plot::Command),
    #[command(flatten)]
    Rain(rain::Command),
    #[command(flatten)]
    Backup(backup::Command),
    /// Add users, give them roles and revoke them
    #[command(subcommand)]
    User(users::Command),
}

impl Remote {
    /// Whether this may well be the first command on a store.
    pub(crate) fn sets_up_a_store(&self) -> bool {
        matches!(
            self,
            Self::Office(office::Command::Office(office::OfficeCommand::Import { .. }))
                | Self::User(users::Command::Add { .. })
        )
    }
}

impl Command {
    pub(crate) fn serves(&self) -> bool {
        matches!(self, Self::Serve(_))
    }
}

impl Global {
    /// Checks for flags that conflict with each other or with the command. Clap cannot check global
    /// flags against each other when some come before the command and some after it.
    pub(crate) fn check_usage(&self, command: &Command) -> Result<(), clap::Error> {
        let server_flags = [
            ("--now", self.now.is_some()),
            ("--plugin-dir", self.plugin_dir.is_some()),
            ("--config", self.config.is_some()),
            ("--database-url", self.database_url.is_some()),
        ];
        let server_flag = server_flags.into_iter().find(|(_, given)| *given).map(|(flag, _)| flag);
        let problem = match (command, &self.server, &self.data_dir, server_flag) {
            (_, Some(_), Some(_), _) => "give --data-dir or --server, not both".into(),
            (_, Some(_), _, Some(flag)) => {
                format!("{flag} cannot be used with --server; it belongs to the server")
            }
            (Command::Serve(_) | Command::Demo { .. }, Some(_), ..) => {
                "use --listen, not --server, to say where to serve".into()
            }
            (Command::Demo { .. }, _, Some(_), _) => {
                "the demo makes a scratch store of its own; leave out --data-dir".into()
            }
            (Command::Demo { .. }, ..) if self.config.is_some() => {
                "the demo's warnings must reach no real target; leave out --config".into()
            }
            (Command::Demo { .. }, ..) if self.database_url.is_some() => {
                "the demo makes a scratch store of its own; leave out --database-url".into()
            }
            (Command::Store(_), _, None, _) => {
                "`store` works on files, so it needs --data-dir".into()
            }
            (Command::Remote(Remote::Deliveries(command)), ..)
                if command.has_list_options_before_action() =>
            {
                "put the product and --target after `resend` or `give-up`, and leave out --all"
                    .into()
            }
            (Command::Remote(_), _, None, Some(flag)) => format!("{flag} needs --data-dir"),
            _ => return Ok(()),
        };
        let problem: String = problem;
        Err(Args::command().error(ErrorKind::ArgumentConflict, problem))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_line_is_well_formed() {
        Args::command().debug_assert();
    }
}
