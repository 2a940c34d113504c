//! A PostgreSQL cluster of a test's own, which it may crash.

use std::{
    fs,
    net::TcpListener,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    process::Command,
};

use tempfile::TempDir;

use crate::harness::{Run, files_in};

/// A running cluster, which is stopped when this is dropped.
pub(crate) struct Cluster {
    folder: TempDir,
    port: u16,
    /// Whether the tests run as root. PostgreSQL refuses to, so it is then run as `postgres`.
    is_root: bool,
}

/// The path of a PostgreSQL program: in Debian's folder for them, or else left to `PATH`.
fn program(name: &str) -> PathBuf {
    let newest = files_in(Path::new("/usr/lib/postgresql")).pop();
    newest.map_or_else(|| name.into(), |version| version.join("bin").join(name))
}

impl Cluster {
    pub(crate) fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let is_root = fs::metadata(&folder).unwrap().uid() == 0;
        if is_root {
            Run::of(Command::new("chown").arg("postgres").arg(folder.path())).expect(0, "");
        }
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let cluster = Self { folder, port, is_root };
        cluster.run("initdb", "-D data -U postgres -A trust -E UTF8 --no-locale -N").expect(0, "");
        cluster.start();
        cluster
    }

    pub(crate) fn url(&self) -> String {
        format!("postgres://postgres@127.0.0.1:{}/postgres", self.port)
    }

    fn run(&self, name: &str, words: &str) -> Run {
        let mut command = Command::new(if self.is_root { "runuser".into() } else { program(name) });
        if self.is_root {
            command.args(["-u", "postgres", "--"]).arg(program(name));
        }
        Run::of(command.args(shlex::split(words).unwrap()).current_dir(&self.folder))
    }

    pub(crate) fn start(&self) {
        let options =
            format!("-p {} -k \"\" -c listen_addresses=127.0.0.1 -c fsync=off", self.port);
        self.run("pg_ctl", &format!("-D data -l log -w -o '{options}' start")).expect(0, "");
    }

    /// The database as SQL, without the lines that tie it to one version of PostgreSQL.
    pub(crate) fn dump(&self) -> String {
        let run = self.run("pg_dump", &format!("--no-owner {}", self.url()));
        run.expect(0, "");
        let needless = ["--", "SET ", "\\restrict", "\\unrestrict"];
        let is_needed = |line: &&str| !needless.iter().any(|start| line.starts_with(start));
        run.stdout
            .lines()
            .filter(|line| !line.is_empty())
            .filter(is_needed)
            .flat_map(|line| [line, "\n"])
            .collect()
    }

    pub(crate) fn restore(&self, sql: &str) {
        fs::write(self.folder.path().join("dump.sql"), sql).unwrap();
        self.run("psql", &format!("-v ON_ERROR_STOP=1 -f dump.sql {}", self.url())).expect(0, "");
    }

    /// Stops the cluster with no checkpoint, so that its next start recovers from the write-ahead
    /// log.
    pub(crate) fn crash(&self) -> Run {
        self.run("pg_ctl", "-D data -m immediate -w stop")
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.crash();
    }
}
