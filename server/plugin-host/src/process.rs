//! One child process, as the host sees it.

use std::{
    io::{self, ErrorKind, Read, Write},
    os::{
        fd::OwnedFd,
        unix::{net::UnixStream, process::CommandExt},
    },
    path::Path,
    process::{Child, Command, ExitStatus},
    time::{Duration, Instant},
};

use freshet_plugin_sdk::Failure;
use rustix::process::{Pid, Signal, kill_process_group};

use crate::{
    Options,
    channel::{self, LARGEST_REPLY},
};

/// A child with a library open. Dropping it kills and reaps it, and kills whatever it started.
pub(crate) struct Process {
    child: Child,
    socket: UnixStream,
    time_limit: Duration,
    reaped: bool,
}

impl Process {
    /// Starts a child that opens the first of `paths` that it can.
    pub(crate) fn start(options: &Options, paths: &[&Path]) -> Result<Self, Failure> {
        let (program, arguments) = &options.child;
        let spawn = || {
            // The channel is a socket in place of standard input. What a plugin prints goes to
            // the log, and so into neither the channel nor a command's own output.
            let (socket, theirs) = UnixStream::pair()?;
            let child = Command::new(program)
                .args(arguments)
                .args(paths)
                .stdin(OwnedFd::from(theirs))
                .stdout(io::stderr())
                .process_group(0)
                .spawn()?;
            io::Result::Ok(Self { child, socket, time_limit: options.time_limit, reaped: false })
        };
        spawn().map_err(|error| format!("{} could not be run for it: {error}", program.display()))
    }

    /// Sends a request and waits for the reply. After a failure the child is dead.
    pub(crate) fn exchange(&mut self, request: &[u8]) -> Result<Vec<u8>, Failure> {
        let mut timed =
            Timed { socket: &self.socket, start: Instant::now(), limit: self.time_limit };
        let reply = channel::send(&mut timed, request)
            .and_then(|()| channel::receive(&mut timed, LARGEST_REPLY));
        reply.map_err(|error| match (error.kind(), self.end()) {
            (ErrorKind::TimedOut | ErrorKind::WouldBlock, _) => {
                format!("it gave no answer within {:?} and was stopped", self.time_limit)
            }
            (ErrorKind::InvalidData, _) => "its answer was rubbish".into(),
            (_, Ok(status)) => format!("it crashed ({status})"),
            (_, Err(_)) => format!("it crashed ({error})"),
        })
    }

    /// Whether the child is waiting quietly. One may have been killed since its last call.
    pub(crate) fn is_ready(&mut self) -> bool {
        self.socket.set_nonblocking(true).is_ok()
            && self.socket.read(&mut [0]).is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
            && self.socket.set_nonblocking(false).is_ok()
    }

    fn end(&mut self) -> io::Result<ExitStatus> {
        // Until the child is reaped, its id cannot pass to another process group.
        if !std::mem::replace(&mut self.reaped, true) {
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
            let _ = self.child.kill();
        }
        self.child.wait()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.end();
    }
}

/// A socket with one time limit over all its reads and writes, so a trickle cannot outlast it.
struct Timed<'a> {
    socket: &'a UnixStream,
    start: Instant,
    limit: Duration,
}

impl Timed<'_> {
    fn left(&self) -> io::Result<Option<Duration>> {
        let left = self.limit.saturating_sub(self.start.elapsed());
        if left.is_zero() { Err(ErrorKind::TimedOut.into()) } else { Ok(Some(left)) }
    }
}

impl Read for Timed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.socket.set_read_timeout(self.left()?)?;
        self.socket.read(buffer)
    }
}

impl Write for Timed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.socket.set_write_timeout(self.left()?)?;
        self.socket.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
