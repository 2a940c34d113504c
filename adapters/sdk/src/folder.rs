//! A folder in which each product's file appears whole, and once.

use std::{
    io::{self, ErrorKind},
    path::{Component, Path, PathBuf},
    sync::Arc,
};

use tokio::sync::Mutex;

use crate::{
    Outcome, Product,
    ledger::{self, Content},
    name::FileName,
};

/// A folder of delivered files.
///
/// A file appears whole, is on disk before it counts as delivered, and appears only once. That
/// holds even if a consumer has taken the file away, a process is killed at any instant, or several
/// processes deliver at once.
///
/// The folder holds only delivered files. The ledger of what was sent is kept beside it, in
/// `.NAME.ledger`, so the folder's parent must be writable and on the same file system. The ledger
/// covers the 30 issue dates for which a file was most recently delivered.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    /// Held until a write finishes, even if the caller has given up, so that a hung disk blocks
    /// only one thread.
    write_lock: Arc<Mutex<()>>,
}

impl Folder {
    /// Names the folder. It is created, if need be, at each delivery.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), write_lock: Arc::default() }
    }

    /// The path at which the files appear.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Delivers a file named by the issue time, the id and `ending`: `20310410T150500Z_ID.txt`.
    ///
    /// Several files of one product need different endings. Each time that a person resends the
    /// product makes one more file, with `_again1`, `_again2` and so on before the ending.
    pub async fn put(&self, product: &Product, ending: &str, bytes: Vec<u8>) -> Outcome {
        self.publish(FileName::new(product, ending), Content::Plain(bytes)).await
    }

    /// Like [`put`](Self::put), for a consumer that needs names of its own. The file appears as
    /// `name`, which must differ for each product, `ending` and resend. Repeats are still dropped by
    /// the name that `put` would give.
    pub async fn put_as(
        &self,
        name: &str,
        product: &Product,
        ending: &str,
        bytes: Vec<u8>,
    ) -> Outcome {
        if Path::new(name).file_name() != Some(name.as_ref()) {
            return Outcome::Refused(format!("{name:?} is not a file name"));
        }
        let file =
            FileName::new(product, ending).map(|it| FileName { alias: Some(name.into()), ..it });
        self.publish(file, Content::Plain(bytes)).await
    }

    /// Like [`put`](Self::put), for a file that contains its own sequence number. `bytes` is given
    /// the number.
    ///
    /// The folder's numbered files count from 1, with no gap or repeat across restarts.
    pub async fn put_numbered(
        &self,
        product: &Product,
        ending: &str,
        bytes: impl FnOnce(u64) -> Vec<u8> + Send + 'static,
    ) -> Outcome {
        self.publish(FileName::new(product, ending), Content::Numbered(Box::new(bytes))).await
    }

    /// Whether the folder and its ledger lie inside `outer`, once symbolic links are followed.
    pub fn is_inside(&self, outer: &Path) -> bool {
        match (resolve(&self.path), resolve(outer)) {
            (Some(path), Some(outer)) => path != outer && path.starts_with(outer),
            _ => false,
        }
    }

    async fn publish(&self, file: Result<FileName, Outcome>, content: Content) -> Outcome {
        let file = match file {
            Ok(file) => file,
            Err(refusal) => return refusal,
        };
        let (path, write_lock) = (self.path.clone(), self.write_lock.clone().lock_owned().await);
        let work = tokio::task::spawn_blocking(move || {
            let _write_lock = write_lock;
            ledger::publish(&path, &file, content)
        });
        match work.await.map_err(io::Error::other).flatten() {
            Ok(()) => Outcome::Delivered,
            Err(e) => {
                let is_full = matches!(e.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded);
                let remedy = if is_full { "; free some space on its disk" } else { "" };
                Outcome::TryLater(format!("cannot deliver to {}: {e}{remedy}", self.path.display()))
            }
        }
    }
}

/// Canonicalises a path that may not exist yet. Returns `None` if the result depends on what is
/// created later, as with a dangling link or a `..` in the missing part.
fn resolve(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    let existing = path.ancestors().find(|part| part.symlink_metadata().is_ok())?;
    let rest = path.strip_prefix(existing).ok()?;
    let only_descends = rest.components().all(|part| matches!(part, Component::Normal(_)));
    only_descends.then_some(existing.canonicalize().ok()?.join(rest))
}
