//! Delivers a weather radio product as one CRS/BMH message file for each tower, into a folder or
//! to a site's issue script: `rpf_issue FILE CCCNNNXXX NWR NORMAL LOCAL|NONLOCAL WFO` (manual, F.3).

mod script;

use std::path::{Path, PathBuf};

use chrono::Utc;
use freshet_adapter_sdk::{
    Adapter, Class, ConfigError, Context, Folder, Kind, Options, Outcome, Product, async_trait,
    time,
    v1::{Mode, Origin, RadioMessage},
};
use script::Script;
use serde::Deserialize;

/// The `radio` kind of target.
pub const KIND: Kind = Kind::new("radio", build).taking(&[Class::Radio]);

/// Where the tone switch stands in a header, and the value that asks for no tones.
const TONES: usize = 46;
const NO_TONES: u8 = b'N';

#[derive(Deserialize)]
struct Config {
    folder: Option<PathBuf>,
    program: Option<PathBuf>,
    #[serde(default)]
    towers: Towers,
}

/// Whose towers a target serves.
#[derive(Deserialize, Default, Clone, Copy)]
#[serde(rename_all = "snake_case")]
enum Towers {
    #[default]
    All,
    Local,
    #[serde(alias = "neighboring")]
    Neighbouring,
}

fn build(options: Options, context: &Context) -> Result<Box<dyn Adapter>, ConfigError> {
    let Config { folder, program, towers } = options.read()?;
    let outlet = match (folder, program) {
        (None, None) => Outlet::Folder(Folder::new(context.default_folder())),
        (Some(folder), None) => Outlet::Folder(Folder::new(context.path(folder))),
        (None, Some(program)) => Outlet::Script(Script::new(&program, context)),
        (Some(_), Some(_)) => {
            return Err(ConfigError::Invalid("give `program` or `folder`, not both".into()));
        }
    };
    Ok(Box::new(Radio { outlet, towers, replay: context.replay }))
}

enum Outlet {
    Folder(Folder),
    Script(Script),
}

struct Radio {
    outlet: Outlet,
    towers: Towers,
    /// A replay's messages are all from another day, and reach no tower.
    replay: bool,
}

impl Radio {
    /// This target's messages, each with its place in the product.
    fn messages<'a>(
        &self,
        product: &'a Product,
    ) -> impl Iterator<Item = (usize, &'a RadioMessage)> {
        let towers = self.towers;
        (1..).zip(product.radio.iter().flat_map(|radio| &radio.messages)).filter(
            move |(_, message)| match towers {
                Towers::All => true,
                Towers::Local => message.office == product.office,
                Towers::Neighbouring => message.office != product.office,
            },
        )
    }

    /// Why a message must not go on the air, if there is a reason.
    fn objection(&self, product: &Product, message: &RadioMessage) -> Option<&'static str> {
        let fresh = time::read(message.expires).is_some_and(|expires| expires > Utc::now());
        let toned = message.header.as_bytes().get(TONES) != Some(&NO_TONES);
        let printable = |c: char| matches!(c, ' '..='~');
        if !message.header.chars().all(printable)
            || !message.body.chars().all(|c| printable(c) || c == '\n')
        {
            Some("it holds a character that could end the message early")
        } else if toned && product.mode() != Mode::Operational {
            Some("it is a test, but asks for alert tones")
        } else if !fresh && !self.replay && product.resends == 0 {
            Some("it has expired; resend it if it should still go on the air")
        } else {
            None
        }
    }
}

impl Outlet {
    async fn send(&self, number: usize, product: &Product, message: &RadioMessage) -> Outcome {
        let plain = |text: &str| {
            text.chars().filter(char::is_ascii_alphanumeric).take(9).collect::<String>()
        };
        let (identifier, office) = (plain(&message.identifier), plain(&message.office));
        let destination = if message.office == product.office { "LOCAL" } else { "NONLOCAL" };
        let bytes = message.framed();
        match self {
            Self::Folder(folder) => {
                let ending = format!("_{number:02}_{identifier}_{destination}_{office}.txt");
                folder.put(product, &ending, bytes).await
            }
            Self::Script(script) => {
                let rest = [&identifier, "NWR", "NORMAL", destination, &office];
                script.call(product, number, &String::from_utf8_lossy(&bytes), rest).await
            }
        }
    }
}

#[async_trait]
impl Adapter for Radio {
    async fn deliver(&self, product: &Product) -> Outcome {
        // One tower's fault must not keep the message from the others.
        let mut faults = Vec::new();
        for (number, message) in self.messages(product) {
            let outcome = match self.objection(product, message) {
                Some(objection) => Outcome::Refused(objection.into()),
                None => self.outlet.send(number, product, message).await,
            };
            match outcome {
                Outcome::Delivered => {}
                Outcome::TryLater(_) => return outcome,
                Outcome::Refused(fault) => {
                    faults.push(format!("the message for {}: {fault}", message.call_sign))
                }
            }
        }
        if let Outlet::Script(script) = &self.outlet {
            script.forget(product).await;
        }
        if faults.is_empty() { Outcome::Delivered } else { Outcome::Refused(faults.join("; ")) }
    }

    fn wants(&self, product: &Product) -> bool {
        product.origin() == Origin::Issued
            && product.mode() != Mode::Practice
            && self.messages(product).next().is_some()
    }

    fn is_confined_to(&self, data_dir: &Path) -> bool {
        matches!(&self.outlet, Outlet::Folder(folder) if folder.is_inside(data_dir))
    }
}
