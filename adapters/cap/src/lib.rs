//! Delivers each segment of a product as a CAP 1.2 alert, in a file of its own (NWS rules R59 to
//! R66), and writes the Atom feed of such alerts.

mod alert;
mod area;
mod codes;
mod error;
mod feed;
mod xml;

use std::path::{Path, PathBuf};

use freshet_adapter_sdk::{
    Adapter, ConfigError, Context, Folder, Kind, Options, Outcome, Product, Progress, async_trait,
    is_for_release,
};
use serde::Deserialize;

use crate::alert::{Alert, Sender, WrittenAlert};
pub use crate::feed::{ALERT_MEDIA_TYPE, FEED_MEDIA_TYPE, Feed, PublicAlert};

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

/// The adapter of a `cap` target.
pub struct Cap {
    folder: Folder,
    sender: Sender,
}

impl Cap {
    /// Those of a product's alerts that the public may have: the actual ones of an issued product.
    /// Each is the document that the target delivers.
    pub fn public_alerts(&self, product: &Product) -> Vec<PublicAlert> {
        let actual =
            Alert::all(product).filter(|it| is_for_release(product) && it.status() == "Actual");
        actual.filter_map(|alert| PublicAlert::new(&alert, product, &self.sender)).collect()
    }

    /// Whether the alerts' `sender` is still the default, which is nobody's address.
    pub fn has_default_sender(&self) -> bool {
        self.sender.is_default()
    }
}

#[async_trait]
impl Adapter for Cap {
    async fn deliver(&self, product: &Product) -> Outcome {
        // One faulty segment must not hold back the warning for another river.
        let mut refusals = Vec::new();
        for alert in Alert::all(product) {
            let outcome = match alert.write(&self.sender) {
                Ok(WrittenAlert { xml, .. }) => {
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
