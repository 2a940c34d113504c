//! Running a site's own program on a product.

use std::{
    ffi::OsString,
    io::{self, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
    process::{ExitStatus, Stdio},
};

use tempfile::TempDir;
use tokio::process::{Child, Command};

use crate::{Coded, Context, Outcome, Product, safe_id};

/// How much of the end of a program's output goes into a reason.
const OUTPUT_KEPT: u64 = 400;

/// A site's program, run with no shell, in the data folder.
#[derive(Debug, Clone)]
pub struct Program {
    path: PathBuf,
    data_dir: PathBuf,
}

/// How a program ended.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exit {
    /// Its exit status.
    pub status: i32,
    /// One line for the forecaster: the program, its status and the end of its output.
    pub report: String,
}

impl Program {
    /// A relative path starts at the data folder. `PATH` is not searched.
    pub fn new(path: impl AsRef<Path>, context: &Context) -> Self {
        // The program starts in another folder than the server, so its path must be absolute.
        let data_dir = std::path::absolute(&context.data_dir).unwrap_or_else(|_| context.path(""));
        Self { path: data_dir.join(path), data_dir }
    }

    /// Writes `text` to a file that lasts for the run, and runs the program with the arguments
    /// made from that file's path.
    ///
    /// The environment gains `FRESHET_PRODUCT_ID`, `FRESHET_RESENDS`, `FRESHET_MODE` and
    /// `FRESHET_BBB`. Dropping the future kills the program and what it started. The error is the
    /// outcome for a program that could not be run or was killed.
    pub async fn run(
        &self,
        product: &Product,
        text: &str,
        arguments: impl FnOnce(OsString) -> Vec<OsString>,
    ) -> Result<Exit, Outcome> {
        let id = safe_id(&product.id).map_err(Outcome::Refused)?;
        let bbb = product.heading.as_ref().map_or("", |heading| &heading.bbb);
        let mut command = Command::new(&self.path);
        command
            .current_dir(&self.data_dir)
            .env("FRESHET_PRODUCT_ID", &id)
            .env("FRESHET_RESENDS", product.resends.to_string())
            .env("FRESHET_MODE", product.mode().code().unwrap_or_default())
            .env("FRESHET_BBB", crate::name::escape(bbb));

        let program = self.path.display();
        let cannot = |e: io::Error| Outcome::TryLater(format!("cannot run {program}: {e}"));
        let scratch = TempDir::with_prefix("freshet-").map_err(cannot)?;
        let file = scratch.path().join(format!("rpf_product.{id}"));
        tokio::fs::write(&file, text).await.map_err(cannot)?;
        let (status, output) = wait(command.args(arguments(file.into()))).await.map_err(cannot)?;

        let said = if output.is_empty() { output } else { format!(": {output}") };
        let killed = || Outcome::TryLater(format!("{program} was stopped by {status}{said}"));
        let status = status.code().ok_or_else(killed)?;
        Ok(Exit { status, report: format!("{program} exited with status {status}{said}") })
    }
}

/// Runs a command, and returns its status and the end of its output.
async fn wait(command: &mut Command) -> io::Result<(ExitStatus, String)> {
    // A file, as a pipe would stay open for as long as anything the program left running.
    let mut output = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output.try_clone()?);
    #[cfg(unix)]
    command.process_group(0);
    let status = Running(command.kill_on_drop(true).spawn()?).0.wait().await?;
    // The program has run: failing to read what it said must not make it run again.
    Ok((status, last_words(&mut output).unwrap_or_default()))
}

fn last_words(output: &mut std::fs::File) -> io::Result<String> {
    let mut end = Vec::new();
    output.seek(SeekFrom::Start(output.metadata()?.len().saturating_sub(OUTPUT_KEPT)))?;
    output.take(OUTPUT_KEPT).read_to_end(&mut end)?;
    let end = String::from_utf8_lossy(&end).replace(char::is_control, " ");
    Ok(end.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// Kills an unfinished program's process group, so that no child of a script sends the product
/// after the outbox has given up on the attempt.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // There is no id once the program has been waited for.
        #[cfg(unix)]
        if let Some(id) = self.0.id().and_then(|id| rustix::process::Pid::from_raw(id as i32)) {
            let _ = rustix::process::kill_process_group(id, rustix::process::Signal::KILL);
        }
    }
}
