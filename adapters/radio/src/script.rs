//! Calls a site's script for each tower, and never twice unasked: that would sound its tones again.

use std::{
    ffi::OsString,
    io,
    path::{Path, PathBuf},
};

use freshet_adapter_sdk::{Context, Outcome, Product, Program, safe_id};
use tokio::fs;

const SENT: &str = "sent";

pub(crate) struct Script {
    program: Program,
    /// Holds a note of each call, until every tower of the product has had its turn.
    progress: PathBuf,
}

impl Script {
    pub(crate) fn new(program: &Path, context: &Context) -> Self {
        let progress = context.path(format!("out/.{}.progress", context.target));
        Self { program: Program::new(program, context), progress }
    }

    fn notes(&self, product: &Product) -> Result<PathBuf, String> {
        Ok(self.progress.join(format!("{}_{}", safe_id(&product.id)?, product.resends)))
    }

    pub(crate) async fn call(
        &self,
        product: &Product,
        number: usize,
        text: &str,
        rest: [&str; 5],
    ) -> Outcome {
        let notes = match self.notes(product) {
            Ok(notes) => notes,
            Err(reason) => return Outcome::Refused(reason),
        };
        let note = notes.join(number.to_string());
        let begin = async {
            fs::create_dir_all(&notes).await?;
            fs::File::create_new(&note).await
        };
        match begin.await {
            Ok(_) => {}
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists && note.exists() => {
                return if fs::read_to_string(&note).await.is_ok_and(|said| said == SENT) {
                    Outcome::Delivered
                } else {
                    Outcome::Refused(
                        "the script did not finish; resend it if it is not on the air".into(),
                    )
                };
            }
            Err(error) => {
                return Outcome::TryLater(format!("cannot write {}: {error}", note.display()));
            }
        }
        let arguments = |file| [file].into_iter().chain(rest.map(OsString::from)).collect();
        match self.program.run(product, text, arguments).await {
            Ok(exit) if exit.status == 0 => {
                // Without the note, the worst is that a person is asked.
                drop(fs::write(&note, SENT).await);
                Outcome::Delivered
            }
            Ok(exit) => Outcome::Refused(exit.report),
            Err(Outcome::TryLater(reason)) => Outcome::Refused(reason),
            Err(outcome) => outcome,
        }
    }

    pub(crate) async fn forget(&self, product: &Product) {
        if let Ok(notes) = self.notes(product) {
            drop(fs::remove_dir_all(notes).await);
        }
    }
}
