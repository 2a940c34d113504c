//! Reads the stream of an `Ingest` call as a series of files. Everything here blocks.

use std::io::{self, Cursor, Read};

use freshet_engine::{Error, Result};
use freshet_proto::v1::{FileStart, IngestRequest, ingest_request::Part};
use tokio::runtime::Handle;
use tonic::Streaming;

/// An upload, which reads as the bytes of its current file.
pub(super) struct Upload {
    runtime: Handle,
    parts: Streaming<IngestRequest>,
    chunk: Cursor<Vec<u8>>,
    /// Set once the current file has ended: the start of the next, the end of the upload, or a failure.
    following: Option<Result<Option<FileStart>>>,
}

impl Upload {
    /// Begins to read an upload, and gives the start of its first file if it has one.
    pub(super) fn start(parts: Streaming<IngestRequest>) -> Result<(Self, Option<FileStart>)> {
        let runtime = Handle::current();
        let mut upload = Self { runtime, parts, chunk: Cursor::default(), following: None };
        upload.receive();
        if !upload.chunk.get_ref().is_empty() {
            return Err(Error::bad_field("chunk", "a file's `start` must come before its bytes"));
        }
        let first = upload.next_file()?;
        Ok((upload, first))
    }

    /// Skips the rest of the current file, and gives the start of the next if there is one.
    pub(super) fn next_file(&mut self) -> Result<Option<FileStart>> {
        loop {
            self.chunk = Cursor::default();
            match self.following.take() {
                Some(following) => return following,
                None => self.receive(),
            }
        }
    }

    fn receive(&mut self) {
        match self.runtime.block_on(self.parts.message()) {
            Ok(Some(IngestRequest { part: Some(Part::Chunk(bytes)) })) => {
                self.chunk = Cursor::new(bytes)
            }
            Ok(Some(IngestRequest { part: Some(Part::Start(start)) })) => {
                self.following = Some(Ok(Some(start)))
            }
            Ok(Some(_)) => {}
            Ok(None) => self.following = Some(Ok(None)),
            Err(status) => {
                let message = format!("the upload broke off: {}", status.message());
                self.following = Some(Err(Error::unavailable(message)));
            }
        }
    }
}

impl Read for Upload {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match (self.chunk.read(buffer)?, &self.following) {
                (0, Some(Err(error))) => return Err(io::Error::other(error.message.clone())),
                (0, None) if !buffer.is_empty() => self.receive(),
                (count, _) => return Ok(count),
            }
        }
    }
}
