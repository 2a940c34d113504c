//! The host's side of one child process: starting it, exchanging messages, and killing it.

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

use rustix::process::{Pid, Signal, kill_process_group};

use crate::{
    Options,
    channel::{self, MAX_REPLY_BYTES},
    error::Error,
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
    pub(crate) fn start(options: &Options, paths: &[&Path]) -> Result<Self, Error> {
        let (program, arguments) = &options.child;
        let spawn = || {
            // The channel is a socket in place of standard input. What a plugin prints goes to
            // the log, and so into neither the channel nor a command's own output.
            let (socket, child_socket) = UnixStream::pair()?;
            let child = Command::new(program)
                .args(arguments)
                .args(paths)
                .stdin(OwnedFd::from(child_socket))
                .stdout(io::stderr())
                .process_group(0)
                .spawn()?;
            io::Result::Ok(Self { child, socket, time_limit: options.time_limit, reaped: false })
        };
        spawn().map_err(|cause| Error::Spawn { program: program.clone(), cause })
    }

    /// Sends a request and waits for the reply. After a failure the child is dead.
    pub(crate) fn exchange(&mut self, request: &[u8]) -> Result<Vec<u8>, Error> {
        let mut timed =
            DeadlineSocket { socket: &self.socket, start: Instant::now(), limit: self.time_limit };
        let reply = channel::send(&mut timed, request)
            .and_then(|()| channel::receive(&mut timed, MAX_REPLY_BYTES));
        reply.map_err(|error| match (error.kind(), self.kill_and_reap()) {
            (ErrorKind::TimedOut | ErrorKind::WouldBlock, _) => Error::TimedOut(self.time_limit),
            (ErrorKind::InvalidData, _) => Error::InvalidFrame,
            (_, Ok(status)) => Error::Crashed(status),
            (_, Err(_)) => Error::Disconnected(error),
        })
    }

    /// Whether the child is still connected and has sent nothing unasked. An idle child may have
    /// been killed since its last call.
    pub(crate) fn is_ready(&mut self) -> bool {
        self.socket.set_nonblocking(true).is_ok()
            && self.socket.read(&mut [0]).is_err_and(|error| error.kind() == ErrorKind::WouldBlock)
            && self.socket.set_nonblocking(false).is_ok()
    }

    /// Kills the child's process group, and waits for the child's exit status.
    fn kill_and_reap(&mut self) -> io::Result<ExitStatus> {
        // Signal only before reaping: afterwards the child's id may belong to another process
        // group.
        if !std::mem::replace(&mut self.reaped, true) {
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
            let _ = self.child.kill();
        }
        self.child.wait()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.kill_and_reap();
    }
}

/// A socket with one time limit over all its reads and writes, so that a child cannot outlast the
/// limit by sending slowly.
struct DeadlineSocket<'a> {
    socket: &'a UnixStream,
    start: Instant,
    limit: Duration,
}

impl DeadlineSocket<'_> {
    /// The time that remains, as a socket timeout. Fails with `TimedOut` if none does.
    fn remaining(&self) -> io::Result<Option<Duration>> {
        let remaining = self.limit.saturating_sub(self.start.elapsed());
        if remaining.is_zero() { Err(ErrorKind::TimedOut.into()) } else { Ok(Some(remaining)) }
    }
}

impl Read for DeadlineSocket<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.socket.set_read_timeout(self.remaining()?)?;
        self.socket.read(buffer)
    }
}

impl Write for DeadlineSocket<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.socket.set_write_timeout(self.remaining()?)?;
        self.socket.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
