//! Delivers each segment of a product as a CAP 1.2 alert, in a file of its own (NWS rules R59 to
//! R66).

mod alert;
mod area;
mod codes;
mod error;
mod xml;

use std::path::{Path, PathBuf};

use freshet_adapter_sdk::{
    Adapter, ConfigError, Context, Folder, Kind, Options, Outcome, Product, Progress, async_trait,
    is_for_release,
};
use serde::Deserialize;

use crate::alert::{Alert, Sender};

/// The `cap` kind of target.
pub const KIND: Kind = Kind::new("cap", build).without_text();

#[derive(Deserialize)]
struct Config {
    folder: Option<PathBuf>,
    sender: Option<String>,
    agency: Option<String>,
}

fn build(options: Options, context: &Context) -> Result<Box<dyn Adapter>, ConfigError> {
    let Config { folder, sender, agency } = options.read()?;
    let folder = folder.map_or_else(|| context.default_folder(), |folder| context.path(folder));
    Ok(Box::new(Cap { folder: Folder::new(folder), sender: Sender::new(sender, agency)? }))
}

struct Cap {
    folder: Folder,
    sender: Sender,
}

#[async_trait]
impl Adapter for Cap {
    async fn deliver(&self, product: &Product) -> Outcome {
        // One faulty segment must not hold back the warning for another river.
        let mut refusals = Vec::new();
        for alert in Alert::all(product) {
            let outcome = match alert.to_xml(&self.sender) {
                Ok(xml) => {
                    let ending = format!("_{:03}.xml", alert.number);
                    let put = self.folder.put(product, &ending, xml);
                    Progress::current().send_part(alert.number, put).await
                }
                Err(error) => Outcome::Refused(error.to_string()),
            };
            match outcome {
                Outcome::Delivered => {}
                Outcome::TryLater(_) => return outcome,
                Outcome::Refused(reason) => {
                    refusals.push(format!("segment {}: {reason}", alert.number))
                }
            }
        }
        if refusals.is_empty() { Outcome::Delivered } else { Outcome::Refused(refusals.join("; ")) }
    }

    fn wants(&self, product: &Product) -> bool {
        is_for_release(product) && Alert::all(product).next().is_some()
    }

    fn drops_repeats(&self) -> bool {
        true
    }

    fn is_confined_to(&self, data_dir: &Path) -> bool {
        self.folder.is_inside(data_dir)
    }

    fn sole_folder(&self) -> Option<&Path> {
        Some(self.folder.path())
    }
}
