//! Running a site's own program on a product.

use std::{
    ffi::OsString,
    io::{self, Read, Seek, SeekFrom},
    path::{Path, PathBuf},
    process::{ExitStatus, Stdio},
};

use tokio::process::Command;

use crate::{Coded, Context, Doubt, Outcome, Product, Progress, job::Job, safe_id};

/// How much of the end of a program's output goes into a reason.
const OUTPUT_TAIL_BYTES: u64 = 400;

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
    /// The program's exit status.
    pub status: i32,
    /// One line for the forecaster: the program, its status and the end of its output.
    pub report: String,
}

impl Program {
    /// Names the program. A relative path starts at the data folder, and `PATH` is not searched.
    pub fn new(path: impl AsRef<Path>, context: &Context) -> Self {
        // The program's working folder differs from the server's, so its path must be absolute.
        let data_dir = std::path::absolute(&context.data_dir).unwrap_or_else(|_| context.path(""));
        Self { path: data_dir.join(path), data_dir }
    }

    /// Writes `text` to a file that lasts for the run, and runs the program with the arguments
    /// made from that file's path.
    ///
    /// The environment gains `FRESHET_PRODUCT_ID`, `FRESHET_RESENDS`, `FRESHET_MODE` and
    /// `FRESHET_BBB`. The error is the outcome for a program that could not be run or was killed.
    ///
    /// The program and what it started are killed if the future is dropped or this process dies.
    /// What it leaves running when it exits has the rest of the attempt's time limit. A program that
    /// is killed, or reports that a command of its own was, is noted as [`Doubt::MaybeSent`].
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
        let cannot_run = |e: io::Error| Outcome::TryLater(format!("cannot run {program}: {e}"));
        let mut job = Job::new().map_err(cannot_run)?;
        let file = job.folder().join(format!("rpf_product.{id}"));
        // A write on another thread could outlast the job, and keep its folder from being removed.
        std::fs::write(&file, text).map_err(cannot_run)?;
        let (status, output) = run_to_exit(&mut job, command.args(arguments(file.into())))
            .await
            .map_err(cannot_run)?;
        let progress = Progress::current();
        if status.code().is_none_or(reports_a_kill) {
            progress.note(Doubt::MaybeSent);
        }
        // What a killed program started is killed with it.
        if status.code().is_some() && job.has_processes().await {
            progress.keep(job);
        }

        let output_suffix = if output.is_empty() { output } else { format!(": {output}") };
        let killed =
            || Outcome::TryLater(format!("{program} was stopped by {status}{output_suffix}"));
        let status = status.code().ok_or_else(killed)?;
        Ok(Exit { status, report: format!("{program} exited with status {status}{output_suffix}") })
    }
}

/// Whether an exit status is that of `timeout`, or a shell's for a command that a signal ended.
fn reports_a_kill(status: i32) -> bool {
    matches!(status, 124 | 129..=192)
}

/// Runs a command, and returns its status and the end of its output.
async fn run_to_exit(job: &mut Job, command: &mut Command) -> io::Result<(ExitStatus, String)> {
    // The output goes to a file, because a pipe would stay open as long as any process that the
    // program left running.
    let mut output = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output.try_clone()?);
    let status = job.run(command).await?;
    // The program has already run, so a failure to read its output must not cause a retry.
    Ok((status, output_tail(&mut output).unwrap_or_default()))
}

/// The end of a program's output, as one line without control characters.
fn output_tail(output: &mut std::fs::File) -> io::Result<String> {
    let mut end = Vec::new();
    output.seek(SeekFrom::Start(output.metadata()?.len().saturating_sub(OUTPUT_TAIL_BYTES)))?;
    output.take(OUTPUT_TAIL_BYTES).read_to_end(&mut end)?;
    let end = String::from_utf8_lossy(&end).replace(char::is_control, " ");
    Ok(end.split_whitespace().collect::<Vec<_>>().join(" "))
}
