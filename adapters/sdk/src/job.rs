//! One run of a program: its processes and its scratch folder, which never outlive the server.
//!
//! Dropping a [`Job`] kills the processes and removes the folder. A server that is killed drops
//! nothing, so each job has a watchdog: a shell that reads a pipe from the server, and does the same
//! when the system closes it. The watchdog knows the folder and the process group before either is
//! used, so there is no instant at which the server's death leaves them behind.

use std::{
    env,
    ffi::OsStr,
    fs, io,
    path::{Path, PathBuf},
    process::{ExitStatus, Stdio},
    time::Duration,
};

use tokio::{
    io::AsyncWriteExt,
    process::{Child, Command},
};

/// Its argument is the folder, and the last line that it reads lists the process groups.
const WATCHDOG: &str = r#"
trap '' HUP INT TERM
groups=
while read -r line; do groups=$line; done
for group in $groups; do kill -s KILL -- "-$group"; done
command -p rm -rf -- "$1"
"#;
const POLL_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Debug)]
pub(crate) struct Job {
    folder: PathBuf,
    groups: Vec<u32>,
    watchdog: Option<Child>,
}

impl Job {
    /// Starts the watchdog, and creates the scratch folder.
    pub(crate) fn new() -> io::Result<Self> {
        let name = format!("freshet-{:016x}", fastrand::u64(..));
        let folder = std::path::absolute(env::temp_dir())?.join(name);
        let mut watchdog = start_shell(WATCHDOG, folder.as_os_str())?;
        if let Err(error) = fs::create_dir(&folder) {
            dismiss(&mut watchdog);
            return Err(io::Error::new(error.kind(), format!("{}: {error}", folder.display())));
        }
        Ok(Self { folder, groups: Vec::new(), watchdog })
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Runs a command until it exits. What it started in the background may still be running.
    pub(crate) async fn run(&mut self, command: &mut Command) -> io::Result<ExitStatus> {
        // An idle shell founds the group, so that its id is known before the program starts.
        let founder = start_shell("read -r line", OsStr::new(""))?;
        self.groups.extend(founder.as_ref().and_then(Child::id));
        self.tell_watchdog().await?;
        join_group(command, self.groups.first().copied());
        let mut program = command.kill_on_drop(true).spawn()?;
        // A program such as `timeout` moves to a group of its own.
        self.groups.extend(program.id());
        // The program has started, so nothing from here on may report that it could not.
        drop(self.tell_watchdog().await);
        if let Some(mut founder) = founder {
            drop(founder.kill().await);
        }
        program.wait().await
    }

    /// Whether any of the job's processes is left.
    pub(crate) async fn has_processes(&mut self) -> bool {
        // An empty group is forgotten, because the system may give its id to another.
        let before = self.groups.len();
        self.groups.retain(|group| group_exists(*group));
        if self.groups.len() < before {
            drop(self.tell_watchdog().await);
        }
        !self.groups.is_empty()
    }

    pub(crate) async fn wait_until_empty(mut self) {
        while self.has_processes().await {
            tokio::time::sleep(POLL_INTERVAL).await;
        }
    }

    async fn tell_watchdog(&mut self) -> io::Result<()> {
        let Some(pipe) = self.watchdog.as_mut().and_then(|shell| shell.stdin.as_mut()) else {
            return Ok(());
        };
        let groups: Vec<String> = self.groups.iter().map(u32::to_string).collect();
        pipe.write_all(format!("{}\n", groups.join(" ")).as_bytes()).await
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.groups.iter().copied().for_each(kill_group);
        drop(fs::remove_dir_all(&self.folder));
        dismiss(&mut self.watchdog);
    }
}

/// Kills a watchdog before its pipe closes, so that it does nothing.
fn dismiss(watchdog: &mut Option<Child>) {
    drop(watchdog.as_mut().map(Child::start_kill));
}

/// Starts a shell in a new process group, with a pipe for its input. Gives `None` on a system that
/// has no shell, where products must still go out.
fn start_shell(script: &str, argument: &OsStr) -> io::Result<Option<Child>> {
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", script, "freshet-watchdog"]).arg(argument).env_clear().current_dir("/");
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
    join_group(&mut shell, None);
    match shell.spawn() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        started => started.map(Some),
    }
}

#[cfg(not(unix))]
use self::no_groups::{group_exists, join_group, kill_group};
#[cfg(unix)]
use self::unix_groups::{group_exists, join_group, kill_group};

#[cfg(unix)]
mod unix_groups {
    use rustix::process::{Pid, Signal, kill_process_group, test_kill_process_group};

    fn pid(group: u32) -> Option<Pid> {
        Pid::from_raw(group.try_into().ok()?)
    }

    /// Has a command start in this process group, or with `None` in a new one.
    pub(super) fn join_group(command: &mut tokio::process::Command, group: Option<u32>) {
        command.process_group(Pid::as_raw(group.and_then(pid)));
    }

    pub(super) fn group_exists(group: u32) -> bool {
        pid(group).is_some_and(|group| test_kill_process_group(group).is_ok())
    }

    pub(super) fn kill_group(group: u32) {
        let _ = pid(group).map(|group| kill_process_group(group, Signal::KILL));
    }
}

#[cfg(not(unix))]
mod no_groups {
    pub(super) fn join_group(_: &mut tokio::process::Command, _: Option<u32>) {}

    pub(super) fn group_exists(_: u32) -> bool {
        false
    }

    pub(super) fn kill_group(_: u32) {}
}
