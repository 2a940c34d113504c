//! A PostgreSQL cluster of a test's own, which it may crash.

use std::{
    fs,
    net::TcpListener,
    os::unix::fs::{MetadataExt, PermissionsExt, chown},
    path::{Path, PathBuf},
    process::Command,
};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use crate::harness::{Run, eventually, files_in};

/// A running cluster, which is stopped when this is dropped.
pub(crate) struct Cluster {
    folder: TempDir,
    port: u16,
    /// Whether the tests run as root. PostgreSQL refuses to, so it is then run as `postgres`.
    is_root: bool,
}

/// The path of a PostgreSQL program: in Debian's folder for them, or else left to `PATH`.
pub(super) fn program(name: &str) -> PathBuf {
    let newest = files_in(Path::new("/usr/lib/postgresql")).pop();
    newest.map_or_else(|| name.into(), |version| version.join("bin").join(name))
}

impl Cluster {
    pub(crate) fn new() -> Self {
        let cluster = Self::stopped();
        cluster.start();
        cluster
    }

    /// A new cluster that has not been started.
    pub(super) fn stopped() -> Self {
        let folder = TempDir::new().unwrap();
        let is_root = fs::metadata(&folder).unwrap().uid() == 0;
        if is_root {
            Run::of(Command::new("chown").arg("postgres").arg(folder.path())).expect(0, "");
        }
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let cluster = Self { folder, port, is_root };
        cluster.run("initdb", "-D data -U postgres -A trust -E UTF8 --no-locale -N").expect(0, "");
        cluster
    }

    pub(crate) fn url(&self) -> String {
        format!("postgres://postgres@{}/postgres", self.host())
    }

    pub(super) fn host(&self) -> String {
        format!("127.0.0.1:{}", self.port)
    }

    /// Writes a file in the cluster's data folder, for PostgreSQL's eyes only.
    pub(super) fn write(&self, name: &str, content: &str) {
        let file = self.folder.path().join("data").join(name);
        fs::write(&file, content).unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
        chown(&file, Some(fs::metadata(&self.folder).unwrap().uid()), None).unwrap();
    }

    /// Runs SQL, and gives what it selects.
    pub(crate) fn sql(&self, sql: &str) -> String {
        let sql = shlex::try_quote(sql).unwrap();
        let run = self.run("psql", &format!("-At -c {sql} {}", self.url()));
        run.expect(0, "");
        run.stdout.trim().into()
    }

    /// Replaces a stopped cluster with a copy of `primary`, and waits until commits there wait for it.
    pub(super) fn become_standby_of(&self, primary: &Self) {
        fs::remove_dir_all(self.folder.path().join("data")).unwrap();
        let copy = format!("-D data -R -N --checkpoint=fast -d {}", primary.url());
        self.run("pg_basebackup", &copy).expect(0, "");
        self.start();
        eventually("the standby is synchronous", || {
            primary.sql("SELECT sync_state FROM pg_stat_replication") == "sync"
        });
    }

    pub(super) fn promote(&self) {
        self.run("pg_ctl", "-D data -w promote").expect(0, "");
    }

    /// Lets commits go on without a standby.
    pub(super) fn drop_standby(&self) {
        self.sql("ALTER SYSTEM RESET synchronous_standby_names");
        self.sql("SELECT pg_reload_conf()");
    }

    /// Sends SIGKILL to each of the cluster's processes.
    pub(super) fn kill(&self) {
        let pid = |line: &str| Pid::from_raw(line.trim().parse().unwrap()).unwrap();
        let pid_file = self.folder.path().join("data/postmaster.pid");
        let listed = fs::read_to_string(&pid_file).unwrap();
        let postmaster = listed.lines().next().unwrap();
        // Stopped, it starts no more children, and the ids of those that end are not given out again.
        kill_process(pid(postmaster), Signal::STOP).unwrap();
        let children = format!("/proc/{postmaster}/task/{postmaster}/children");
        let children = fs::read_to_string(children).unwrap();
        for process in children.split_whitespace().chain([postmaster]) {
            kill_process(pid(process), Signal::KILL).unwrap();
        }
        fs::remove_file(pid_file).unwrap();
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
