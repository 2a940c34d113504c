//! The child process: the only place where a library is opened.
#![allow(unsafe_code, reason = "the plugin boundary")]

use std::{
    collections::BTreeSet,
    error::Error as _,
    ffi::c_void,
    fs, io,
    os::{fd::AsFd, unix::net::UnixStream},
    path::{Path, PathBuf},
    process::ExitCode,
    slice,
    sync::{Arc, Barrier},
    thread,
};

use freshet_plugin_sdk::{
    abi::{self, ENTRY_PREFIX},
    messages::{Response, response::Answer},
};
use libloading::Library;
use prost::Message;
use rustix::{
    event::{PollFd, PollFlags, poll},
    io::Errno,
    process::{Resource, Rlimit, Signal, getpid, kill_process_group, setrlimit},
};

use crate::{
    channel::{self, MAX_REPLY_BYTES},
    error::Error,
};

/// The most memory that a plugin may take, so that a runaway cannot starve the server.
const MAX_MEMORY_BYTES: u64 = 2 << 30;

/// Serves one library to the [`Host`](crate::Host) that started this process, until the host closes
/// the socket.
///
/// `arguments` are the program's arguments after the leading ones in
/// [`Options::child`](crate::Options::child).
pub fn run_child(arguments: impl IntoIterator<Item = impl Into<PathBuf>>) -> ExitCode {
    let paths: Vec<PathBuf> = arguments.into_iter().map(Into::into).collect();
    let socket = io::stdin().as_fd().try_clone_to_owned().map(UnixStream::from);
    match (socket, paths.split_first()) {
        (Ok(socket), Some((path, fallbacks))) if socket.local_addr().is_ok() => {
            if serve(&socket, path, fallbacks).is_ok() {
                ExitCode::SUCCESS
            } else {
                ExitCode::FAILURE
            }
        }
        _ => {
            eprintln!("Freshet runs this command itself. To load plugins, use --plugin-dir.");
            ExitCode::from(2)
        }
    }
}

/// Opens the library at `path`, or else at the first of `fallbacks` that opens, and answers
/// requests until the socket closes. If none opens, each request is answered with the last error.
fn serve(socket: &UnixStream, path: &Path, fallbacks: &[PathBuf]) -> io::Result<()> {
    // If setting the limit fails, a lower limit is already in force.
    let limit = Some(MAX_MEMORY_BYTES);
    let _ = setrlimit(Resource::Data, Rlimit { current: limit, maximum: limit });

    spawn_host_watchdog(socket.try_clone()?)?;

    let mut plugin = open(path);
    for path in fallbacks {
        plugin = plugin.or_else(|_| open(path));
    }
    while let Ok(request) = channel::receive(socket, usize::MAX) {
        let reply = match &plugin {
            Ok(plugin) => call(*plugin, &request).unwrap_or_else(|error| encode_failure(&error)),
            Err(error) => encode_failure(error),
        };
        channel::send(socket, &reply)?;
    }
    Ok(())
}

/// The reply that reports an error to the host.
fn encode_failure(error: &Error) -> Vec<u8> {
    Response { answer: Some(Answer::Failure(error.to_string())) }.encode_to_vec()
}

/// Starts a thread that kills this process group when the host closes the socket, even while the
/// plugin hangs.
fn spawn_host_watchdog(socket: UnixStream) -> io::Result<()> {
    let started = Arc::new(Barrier::new(2));
    let watching = Arc::clone(&started);
    thread::Builder::new().spawn(move || {
        watching.wait();
        while poll(&mut [PollFd::new(&socket, PollFlags::HUP)], None) == Err(Errno::INTR) {}
        // A normal exit would run the library's destructors, which may hang too.
        let _ = kill_process_group(getpid(), Signal::KILL);
    })?;
    // Wait for the thread before any library is opened: starting a thread takes the loader's lock,
    // which a library that hangs on opening never releases.
    started.wait();
    Ok(())
}

/// Opens a library, checks its ABI version, and returns its call function.
fn open(path: &Path) -> Result<abi::Call, Error> {
    // SAFETY: opening runs the library's own code, which nothing can vouch for. That is why it is
    // done in this process, which holds nothing and can be replaced.
    let library = unsafe { Library::new(path) }.map_err(|error| {
        let cause = error.source().map_or(error.to_string(), ToString::to_string);
        Error::NotALibrary(cause)
    })?;
    // The library is never closed, so its table and functions stay valid.
    let entry = find_entry(Box::leak(Box::new(library)), path)?;

    // SAFETY: an entry takes no arguments in any version of the ABI.
    let table = unsafe { entry() };
    if table.is_null() {
        return Err(Error::NullTable);
    }
    // SAFETY: every version of the table starts with this field.
    let version = unsafe { table.cast::<u32>().read() };
    if version != abi::VERSION {
        return Err(Error::WrongAbiVersion { found: version });
    }
    // SAFETY: the version says that the table has this layout.
    unsafe { (*table).call }.ok_or(Error::NoCallFunction)
}

/// Finds the entry point that is named after the file. As files get renamed, falls back on the
/// library's only entry point.
fn find_entry(library: &Library, path: &Path) -> Result<abi::Entry, Error> {
    let entry = |name: &str| {
        // SAFETY: the ABI gives this type to every symbol with the prefix.
        let symbol = unsafe { library.get::<abi::Entry>(format!("{ENTRY_PREFIX}{name}").as_str()) };
        symbol.ok().map(|symbol| *symbol)
    };
    let file_name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = leading_identifier(file_name.strip_prefix("lib").unwrap_or(&file_name).as_bytes());
    if let Some(entry) = entry(&stem) {
        return Ok(entry);
    }

    // Search the file for entry points: every object format stores its symbols' names as plain
    // text, and the loader confirms each candidate.
    let image = fs::read(path).map_err(Error::UnreadableFile)?;
    let names: BTreeSet<String> = memchr::memmem::find_iter(&image, ENTRY_PREFIX)
        .map(|at| leading_identifier(&image[at + ENTRY_PREFIX.len()..]))
        .filter(|name| entry(name).is_some())
        .collect();
    if names.len() > 1 {
        let file_names = names.iter().map(|name| format!("lib{name}.so")).collect();
        return Err(Error::SeveralEntryPoints { file_names });
    }
    names.first().and_then(|name| entry(name)).ok_or(Error::NoEntryPoint)
}

/// The C identifier that `bytes` start with.
fn leading_identifier(bytes: &[u8]) -> String {
    let characters = bytes.iter().map(|&byte| char::from(byte));
    characters.take_while(|c| c.is_ascii_alphanumeric() || *c == '_').collect()
}

/// Passes an encoded request to the plugin, and collects its encoded reply.
fn call(plugin: abi::Call, request: &[u8]) -> Result<Vec<u8>, Error> {
    let mut reply: Option<Vec<u8>> = Some(Vec::new());
    // SAFETY: the request and the reply outlive the call, and `append_reply` takes this context.
    unsafe { plugin(request.as_ptr(), request.len(), append_reply, (&raw mut reply).cast()) };
    reply.ok_or(Error::AnswerTooLarge)
}

/// The plugin's reply callback: appends to the reply, or makes it `None` once it is too large.
///
/// # Safety
///
/// `context` is the one that [`call`] passed, and `bytes` points to `length` readable bytes.
unsafe extern "C" fn append_reply(context: *mut c_void, bytes: *const u8, length: usize) {
    // SAFETY: `call` lends its reply for as long as the plugin runs.
    let reply = unsafe { &mut *context.cast::<Option<Vec<u8>>>() };
    match reply {
        _ if length == 0 => {}
        Some(so_far) if length <= MAX_REPLY_BYTES - so_far.len() => {
            // SAFETY: the plugin lends `length` bytes.
            so_far.extend_from_slice(unsafe { slice::from_raw_parts(bytes, length) });
        }
        _ => *reply = None,
    }
}
