//! One plugin library, and the pool of child processes that run it.
//!
//! Each call has a child to itself, so a crash or a hang fails that call alone. Every child runs
//! the library as it was when loaded, whatever has since happened to its file.

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::{Condvar, Mutex, PoisonError},
};

use freshet_plugin_sdk::messages::{
    DescribeRequest, Request, Response, request::Call, response::Answer,
};
use prost::Message;

use crate::{Options, error::Error, process::Process, sync::lock};

/// The most calls that one library answers at once. Further calls wait for one to finish.
const MAX_CHILDREN: usize = 8;

pub(crate) struct Library {
    path: PathBuf,
    /// The file's bytes when it was loaded. Children run a copy of them, so that overwriting the
    /// file neither crashes a child nor changes the wording before a reload.
    image: Vec<u8>,
    options: Options,
    pool: Mutex<Pool>,
    permit_released: Condvar,
}

#[derive(Default)]
struct Pool {
    idle: Vec<Process>,
    busy: usize,
}

impl Library {
    /// Reads the library's file into memory. No child is started until the first call.
    pub(crate) fn read(path: &Path, options: &Options) -> Result<Self, Error> {
        Ok(Self {
            path: path.into(),
            image: read_regular_file(path).map_err(Error::UnreadableFile)?,
            options: options.clone(),
            pool: Mutex::default(),
            permit_released: Condvar::new(),
        })
    }

    /// Sends a request to an idle child, or to a new one. A child that fails in any way is not used
    /// again.
    pub(crate) fn call(&self, request: &Request) -> Result<Answer, Error> {
        let mut permit = self.acquire_permit();
        let idle = permit.process.take().and_then(|mut idle| idle.is_ready().then_some(idle));
        let mut process = idle.map_or_else(|| self.start_child(), Ok)?;
        let answer = call_child(&mut process, request)?;
        permit.process = Some(process);
        Ok(answer)
    }

    /// Waits until fewer than [`MAX_CHILDREN`] are busy, and takes an idle child if there is one.
    fn acquire_permit(&self) -> PoolPermit<'_> {
        let waited =
            self.permit_released.wait_while(lock(&self.pool), |pool| pool.busy >= MAX_CHILDREN);
        let mut pool = waited.unwrap_or_else(PoisonError::into_inner);
        pool.busy += 1;
        PoolPermit { library: self, process: pool.idle.pop() }
    }

    /// Starts a child on a temporary copy of the library, and waits until it has opened the
    /// library.
    fn start_child(&self) -> Result<Process, Error> {
        let copy = self.write_temporary_copy();
        // The original file, if unchanged, is the fallback for a copy that cannot be used: when the
        // temporary folder is full or forbids running code, or when the library looks for other
        // libraries beside it.
        let unchanged = read_regular_file(&self.path).is_ok_and(|bytes| bytes == self.image);
        let copy = match copy {
            Ok(copy) => Some(copy),
            Err(_) if unchanged => None,
            Err(error) => return Err(Error::ChangedSinceLoad(error)),
        };
        let copy_path = copy.as_ref().map(|(_folder, path)| path.as_path());
        let paths: Vec<&Path> =
            copy_path.into_iter().chain(unchanged.then_some(&*self.path)).collect();
        let mut process = Process::start(&self.options, &paths)?;
        // Any answer shows that the library is open, after which the copy can be deleted.
        call_child(&mut process, &Request { call: Some(Call::Describe(DescribeRequest {})) })?;
        Ok(process)
    }

    /// Writes the loaded bytes to a file in a private folder, which is deleted when dropped.
    fn write_temporary_copy(&self) -> io::Result<(tempfile::TempDir, PathBuf)> {
        let private = std::os::unix::fs::PermissionsExt::from_mode(0o700);
        let folder =
            tempfile::Builder::new().prefix("freshet-plugin-").permissions(private).tempdir()?;
        let copy = folder.path().join(self.path.file_name().unwrap_or_default());
        fs::write(&copy, &self.image)?;
        Ok((folder, copy))
    }
}

/// Reads a regular file. Refuses a pipe or a device, which could block for ever.
fn read_regular_file(path: &Path) -> io::Result<Vec<u8>> {
    if fs::metadata(path)?.is_file() { fs::read(path) } else { Err(io::Error::other("not a file")) }
}

/// Sends a request to a child and decodes its answer.
fn call_child(process: &mut Process, request: &Request) -> Result<Answer, Error> {
    let reply = process.exchange(&request.encode_to_vec())?;
    match Response::decode(reply.as_slice()) {
        Ok(Response { answer: Some(Answer::Failure(failure)) }) => Err(Error::Reported(failure)),
        Ok(Response { answer: Some(answer) }) => Ok(answer),
        Ok(Response { answer: None }) => Err(Error::EmptyAnswer),
        Err(error) => Err(Error::UndecodableAnswer(error)),
    }
}

/// The right to run one child of the pool. Dropping the permit frees it for another call, and
/// returns its process, if it has one, to the idle list.
struct PoolPermit<'a> {
    library: &'a Library,
    process: Option<Process>,
}

impl Drop for PoolPermit<'_> {
    fn drop(&mut self) {
        let mut pool = lock(&self.library.pool);
        pool.busy -= 1;
        pool.idle.extend(self.process.take());
        self.library.permit_released.notify_one();
    }
}
