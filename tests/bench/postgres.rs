//! A throw-away PostgreSQL cluster on loopback, with every setting that bears on durability left on.

use std::{fs, net::TcpListener, os::unix::fs::MetadataExt, path::PathBuf, process::Command};

use tempfile::TempDir;

use crate::{Result, server::run};

/// A running cluster, which is stopped when this is dropped.
pub(crate) struct Cluster {
    folder: TempDir,
    pub(crate) url: String,
    /// Whether the benchmark runs as root. PostgreSQL refuses to, so it is then run as `postgres`.
    is_root: bool,
}

impl Cluster {
    pub(crate) fn start() -> Result<Self> {
        let folder = TempDir::new()?;
        let is_root = fs::metadata(&folder)?.uid() == 0;
        if is_root {
            run(Command::new("chown").arg("postgres").arg(folder.path()))?;
        }
        let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
        let url = format!("postgres://postgres@127.0.0.1:{port}/postgres");
        let cluster = Self { folder, url, is_root };
        run(cluster.program("initdb").args([
            "-U",
            "postgres",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--no-locale",
        ]))?;
        let options = format!("-p {port} -k '' -c listen_addresses=127.0.0.1");
        run(cluster.program("pg_ctl").args(["-l", "log", "-w", "-o", &options, "start"]))?;
        Ok(cluster)
    }

    /// A command that runs a PostgreSQL program on this cluster, from Debian's folder or else from
    /// `PATH`.
    fn program(&self, name: &str) -> Command {
        let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
        let newest = versions.map(|version| version.path().join("bin").join(name)).max();
        let program = newest.unwrap_or_else(|| PathBuf::from(name));
        let mut command = Command::new(if self.is_root { "runuser".as_ref() } else { &*program });
        if self.is_root {
            command.args(["-u", "postgres", "--"]).arg(program);
        }
        command.current_dir(&self.folder).args(["-D", "data"]);
        command
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = run(self.program("pg_ctl").args(["-m", "immediate", "-w", "stop"]));
    }
}
