//! Calls a site's script once for each tower.
//!
//! A second call would sound the tower's alert tones again, so it happens only when a person
//! resends the product. A marker file is created before each call, and `sent` is written to it on
//! success. A retry that finds the marker skips the tower, or refuses the message if the call did
//! not succeed.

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
    /// Holds a marker file for each call, until every tower of the product has been tried.
    progress_folder: PathBuf,
}

impl Script {
    pub(crate) fn new(program: &Path, context: &Context) -> Self {
        let progress_folder = context.path(format!("out/.{}.progress", context.target));
        Self { program: Program::new(program, context), progress_folder }
    }

    /// The folder for the markers of one delivery or resend. The error is a refusal of the product.
    fn marker_folder(&self, product: &Product) -> Result<PathBuf, Outcome> {
        let id = safe_id(&product.id).map_err(Outcome::Refused)?;
        Ok(self.progress_folder.join(format!("{id}_{}", product.resends)))
    }

    /// Runs the script on message `number` of the product, unless a marker shows that it has been
    /// run.
    pub(crate) async fn call(
        &self,
        product: &Product,
        number: u64,
        text: &str,
        other_arguments: [&str; 5],
    ) -> Outcome {
        let marker_folder = match self.marker_folder(product) {
            Ok(marker_folder) => marker_folder,
            Err(refusal) => return refusal,
        };
        let marker = marker_folder.join(number.to_string());
        let create_marker = async {
            fs::create_dir_all(&marker_folder).await?;
            fs::File::create_new(&marker).await
        };
        match create_marker.await {
            Ok(_) => {}
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists && marker.exists() => {
                return if fs::read_to_string(&marker).await.is_ok_and(|content| content == SENT) {
                    Outcome::Delivered
                } else {
                    Outcome::Refused(
                        "the script did not finish; resend it if it is not on the air".into(),
                    )
                };
            }
            Err(error) => {
                return Outcome::TryLater(format!("cannot write {}: {error}", marker.display()));
            }
        }
        let arguments =
            |file| [file].into_iter().chain(other_arguments.map(OsString::from)).collect();
        match self.program.run(product, text, arguments).await {
            Ok(exit) if exit.status == 0 => {
                // If this write fails, the worst result is that a retry refuses the message and a
                // person must decide.
                drop(fs::write(&marker, SENT).await);
                Outcome::Delivered
            }
            Ok(exit) => Outcome::Refused(exit.report),
            Err(Outcome::TryLater(reason)) => Outcome::Refused(reason),
            Err(outcome) => outcome,
        }
    }

    /// Removes a product's markers, once every tower has been tried.
    pub(crate) async fn clear_markers(&self, product: &Product) {
        if let Ok(marker_folder) = self.marker_folder(product) {
            drop(fs::remove_dir_all(marker_folder).await);
        }
    }
}
