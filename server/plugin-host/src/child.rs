//! The child process: the only place where a library is opened.
#![allow(unsafe_code, reason = "the plugin boundary")]

use std::{
    collections::BTreeSet,
    error::Error,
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
    Failure,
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

use crate::channel::{self, LARGEST_REPLY};

/// The most memory that a plugin may take, so that a runaway cannot starve the server.
const MOST_MEMORY: u64 = 2 << 30;

/// Serves one library to the [`Host`](crate::Host) that started this process, until it hangs up.
///
/// `arguments` are those that follow the leading ones in [`Options::child`](crate::Options::child).
pub fn run_child(arguments: impl IntoIterator<Item = impl Into<PathBuf>>) -> ExitCode {
    let paths: Vec<PathBuf> = arguments.into_iter().map(Into::into).collect();
    let socket = io::stdin().as_fd().try_clone_to_owned().map(UnixStream::from);
    match socket {
        Ok(socket) if !paths.is_empty() && socket.local_addr().is_ok() => {
            if serve(&socket, &paths).is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
        }
        _ => {
            eprintln!("Freshet runs this command itself. To load plugins, use --plugin-dir.");
            ExitCode::from(2)
        }
    }
}

fn serve(socket: &UnixStream, paths: &[PathBuf]) -> io::Result<()> {
    // Where this fails, a lower limit is already in force.
    let limit = Some(MOST_MEMORY);
    let _ = setrlimit(Resource::Data, Rlimit { current: limit, maximum: limit });

    end_with_host(socket.try_clone()?)?;

    let mut plugin = Err(Failure::new());
    for path in paths {
        plugin = plugin.or_else(|_| open(path));
    }
    while let Ok(request) = channel::receive(socket, usize::MAX) {
        let reply = plugin.clone().and_then(|plugin| call(plugin, &request));
        let refusal = |failure| Response { answer: Some(Answer::Failure(failure)) }.encode_to_vec();
        channel::send(socket, &reply.unwrap_or_else(refusal))?;
    }
    Ok(())
}

/// Has this process killed when the host hangs up, even while the plugin hangs.
fn end_with_host(socket: UnixStream) -> io::Result<()> {
    let started = Arc::new(Barrier::new(2));
    let watching = Arc::clone(&started);
    thread::Builder::new().spawn(move || {
        watching.wait();
        while poll(&mut [PollFd::new(&socket, PollFlags::HUP)], None) == Err(Errno::INTR) {}
        // Exiting would run the library's destructors, which may hang too.
        let _ = kill_process_group(getpid(), Signal::KILL);
    })?;
    // Starting a thread takes the loader's lock, which a library that hangs on opening keeps.
    started.wait();
    Ok(())
}

fn open(path: &Path) -> Result<abi::Call, Failure> {
    // SAFETY: opening runs the library's own code, which nothing can vouch for. That is why it is
    // done in this process, which holds nothing and can be replaced.
    let library = unsafe { Library::new(path) }.map_err(|error| {
        let cause = error.source().map_or(error.to_string(), ToString::to_string);
        format!("it cannot be opened as a library: {cause}")
    })?;
    // Never closed, so its table and functions stay valid.
    let entry = find_entry(Box::leak(Box::new(library)), path)?;

    // SAFETY: an entry takes no arguments in any version of the ABI.
    let table = unsafe { entry() };
    if table.is_null() {
        return Err("its entry point returned null".into());
    }
    // SAFETY: every version of the table starts with this field.
    let version = unsafe { table.cast::<u32>().read() };
    if version != abi::VERSION {
        return Err(format!(
            "it has plugin ABI version {version} and this Freshet has {}; rebuild it with this \
             release's SDK",
            abi::VERSION
        ));
    }
    // SAFETY: the version says that the table has this layout.
    unsafe { (*table).call }.ok_or_else(|| "its table has no call function".into())
}

/// The entry named after the file, or, as files get renamed, the only one that the library has.
fn find_entry(library: &Library, path: &Path) -> Result<abi::Entry, Failure> {
    let entry = |name: &str| {
        // SAFETY: the ABI gives this type to every symbol with the prefix.
        let symbol = unsafe { library.get::<abi::Entry>(format!("{ENTRY_PREFIX}{name}").as_str()) };
        symbol.ok().map(|symbol| *symbol)
    };
    let file_name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = identifier(file_name.strip_prefix("lib").unwrap_or(&file_name).as_bytes());
    if let Some(entry) = entry(&stem) {
        return Ok(entry);
    }

    // Every object format spells out its symbols' names, and the loader confirms each guess.
    let image = fs::read(path).map_err(|error| format!("it cannot be read: {error}"))?;
    let names: BTreeSet<String> = memchr::memmem::find_iter(&image, ENTRY_PREFIX)
        .map(|at| identifier(&image[at + ENTRY_PREFIX.len()..]))
        .filter(|name| entry(name).is_some())
        .collect();
    if names.len() > 1 {
        let choices: Vec<_> = names.iter().map(|name| format!("lib{name}.so")).collect();
        let choices = choices.join(" or ");
        return Err(format!("it holds several plugins; choose one by naming the file {choices}"));
    }
    names.first().and_then(|name| entry(name)).ok_or_else(|| {
        format!(
            "it is not a Freshet plugin, as it exports no {ENTRY_PREFIX}NAME; use export_plugin! \
             in Rust or FRESHET_PLUGIN in C"
        )
    })
}

/// The C identifier that `bytes` start with.
fn identifier(bytes: &[u8]) -> String {
    let characters = bytes.iter().map(|&byte| char::from(byte));
    characters.take_while(|c| c.is_ascii_alphanumeric() || *c == '_').collect()
}

fn call(plugin: abi::Call, request: &[u8]) -> Result<Vec<u8>, Failure> {
    let mut reply: Option<Vec<u8>> = Some(Vec::new());
    // SAFETY: the request and the reply outlive the call, and `append` takes this context.
    unsafe { plugin(request.as_ptr(), request.len(), append, (&raw mut reply).cast()) };
    reply.ok_or_else(|| format!("its answer was over {} MiB", LARGEST_REPLY >> 20))
}

/// Adds to a reply, or makes it `None` once it is too large.
///
/// # Safety
///
/// `context` is the one that [`call`] passed, and `bytes` points to `length` readable bytes.
unsafe extern "C" fn append(context: *mut c_void, bytes: *const u8, length: usize) {
    // SAFETY: `call` lends its reply for as long as the plugin runs.
    let reply = unsafe { &mut *context.cast::<Option<Vec<u8>>>() };
    match reply {
        _ if length == 0 => {}
        Some(so_far) if length <= LARGEST_REPLY - so_far.len() => {
            // SAFETY: the plugin lends `length` bytes.
            so_far.extend_from_slice(unsafe { slice::from_raw_parts(bytes, length) });
        }
        _ => *reply = None,
    }
}
