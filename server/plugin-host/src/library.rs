//! One library, and the child processes that answer for it.

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::{Condvar, Mutex, PoisonError},
};

use freshet_plugin_sdk::{
    Failure,
    messages::{DescribeRequest, Request, Response, request::Call, response::Answer},
};
use prost::Message;

use crate::{Options, lock, process::Process};

/// The most calls that one library answers at once. Others wait their turn.
const MOST_CHILDREN: usize = 8;

pub(crate) struct Library {
    path: PathBuf,
    /// The file as it was when loaded. Children run a copy of this, so that overwriting the file
    /// neither crashes them nor changes the wording before a reload.
    image: Vec<u8>,
    options: Options,
    pool: Mutex<Pool>,
    turn_ended: Condvar,
}

#[derive(Default)]
struct Pool {
    idle: Vec<Process>,
    busy: usize,
}

impl Library {
    pub(crate) fn read(path: &Path, options: &Options) -> Result<Self, Failure> {
        Ok(Self {
            path: path.into(),
            image: read_file(path).map_err(|error| format!("it cannot be read: {error}"))?,
            options: options.clone(),
            pool: Mutex::default(),
            turn_ended: Condvar::new(),
        })
    }

    /// Has a child answer. A child that fails in any way is not used again.
    pub(crate) fn call(&self, request: &Request) -> Result<Answer, Failure> {
        let mut turn = self.wait_for_turn();
        let idle = turn.process.take().and_then(|mut idle| idle.is_ready().then_some(idle));
        let mut process = idle.map_or_else(|| self.start(), Ok)?;
        let answer = ask(&mut process, request)?;
        turn.process = Some(process);
        Ok(answer)
    }

    fn wait_for_turn(&self) -> Turn<'_> {
        let waited =
            self.turn_ended.wait_while(lock(&self.pool), |pool| pool.busy >= MOST_CHILDREN);
        let mut pool = waited.unwrap_or_else(PoisonError::into_inner);
        pool.busy += 1;
        Turn { library: self, process: pool.idle.pop() }
    }

    fn start(&self) -> Result<Process, Failure> {
        let copy = self.copy();
        // The file itself serves where a copy cannot: when the temporary folder is full or
        // forbids running code, or when the library looks for others beside it.
        let unchanged = read_file(&self.path).is_ok_and(|bytes| bytes == self.image);
        let paths = match (&copy, unchanged) {
            (Ok((_, copy)), true) => vec![copy.as_path(), &self.path],
            (Ok((_, copy)), false) => vec![copy.as_path()],
            (Err(_), true) => vec![self.path.as_path()],
            (Err(error), false) => {
                return Err(format!("it has changed and cannot be copied ({error}); reload it"));
            }
        };
        let mut process = Process::start(&self.options, &paths)?;
        // Any answer shows that the library is open, and so that the copy can go.
        ask(&mut process, &Request { call: Some(Call::Describe(DescribeRequest {})) })?;
        Ok(process)
    }

    fn copy(&self) -> io::Result<(tempfile::TempDir, PathBuf)> {
        let private = std::os::unix::fs::PermissionsExt::from_mode(0o700);
        let folder =
            tempfile::Builder::new().prefix("freshet-plugin-").permissions(private).tempdir()?;
        let copy = folder.path().join(self.path.file_name().unwrap_or_default());
        fs::write(&copy, &self.image)?;
        Ok((folder, copy))
    }
}

/// Refuses a pipe or device, which could block for ever.
fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    if fs::metadata(path)?.is_file() { fs::read(path) } else { Err(io::Error::other("not a file")) }
}

fn ask(process: &mut Process, request: &Request) -> Result<Answer, Failure> {
    let reply = process.exchange(&request.encode_to_vec())?;
    match Response::decode(reply.as_slice()) {
        Ok(Response { answer: Some(Answer::Failure(failure)) }) => Err(failure),
        Ok(Response { answer: Some(answer) }) => Ok(answer),
        Ok(Response { answer: None }) => Err("its answer was empty".into()),
        Err(error) => Err(format!("its answer was rubbish ({error})")),
    }
}

/// A place among the busy children. Dropping it gives the place, and any process, back.
struct Turn<'a> {
    library: &'a Library,
    process: Option<Process>,
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut pool = lock(&self.library.pool);
        pool.busy -= 1;
        pool.idle.extend(self.process.take());
        self.library.turn_ended.notify_one();
    }
}
