//! Delivers a weather radio product as one CRS/BMH message file for each tower, into a folder or to
//! a site's issue script: `rpf_issue FILE CCCNNNXXX NWR NORMAL LOCAL|NONLOCAL WFO` (RiverPro
//! manual, F.3).

mod name;
mod script;

use std::path::{Path, PathBuf};

use freshet_adapter_sdk::{
    Adapter, Class, ConfigError, Context, Folder, Kind, Options, Outcome, Product, Progress,
    async_trait,
    v1::{Mode, Origin, RadioMessage},
};
use script::Script;
use serde::Deserialize;

/// The `radio` kind of target.
pub const KIND: Kind = Kind::new("radio", build).taking(&[Class::Radio]);

/// The position in a message's header of the letter that turns alert tones on or off.
const TONE_SWITCH_INDEX: usize = 46;
/// The value of the tone switch that asks for no tones.
const NO_TONES: u8 = b'N';

#[derive(Deserialize)]
struct Config {
    folder: Option<PathBuf>,
    program: Option<PathBuf>,
    #[serde(default)]
    towers: Towers,
}

/// Which towers a target serves: the issuing office's own, other offices', or all.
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
    let output = match (folder, program) {
        (None, None) => Output::Folder(Folder::new(context.default_folder())),
        (Some(folder), None) => Output::Folder(Folder::new(context.path(folder))),
        (None, Some(program)) => Output::Script(Script::new(&program, context)),
        (Some(_), Some(_)) => {
            return Err(ConfigError::Invalid("give `program` or `folder`, not both".into()));
        }
    };
    Ok(Box::new(Radio { output, towers }))
}

/// Where a target sends its messages.
enum Output {
    Folder(Folder),
    Script(Script),
}

struct Radio {
    output: Output,
    towers: Towers,
}

impl Radio {
    /// The product's messages for this target's towers, each with its position in the product,
    /// counting from 1.
    fn messages<'a>(&self, product: &'a Product) -> impl Iterator<Item = (u64, &'a RadioMessage)> {
        let towers = self.towers;
        (1..).zip(product.radio.iter().flat_map(|radio| &radio.messages)).filter(
            move |(_, message)| match towers {
                Towers::All => true,
                Towers::Local => message.office == product.office,
                Towers::Neighbouring => message.office != product.office,
            },
        )
    }

    /// Returns the reason that a message must not go on the air, if there is one.
    fn refusal_reason(&self, product: &Product, message: &RadioMessage) -> Option<&'static str> {
        let has_tones = message.header.as_bytes().get(TONE_SWITCH_INDEX) != Some(&NO_TONES);
        let printable = |c: char| matches!(c, ' '..='~');
        if !message.header.chars().all(printable)
            || !message.body.chars().all(|c| printable(c) || c == '\n')
        {
            Some("it holds a character that could end the message early")
        } else if has_tones && product.mode() != Mode::Operational {
            Some("it is a test, but asks for alert tones")
        } else {
            None
        }
    }
}

impl Output {
    /// Sends one tower's message. `number` is the message's position in the product.
    async fn send(&self, number: u64, product: &Product, message: &RadioMessage) -> Outcome {
        let sanitize = |text: &str| {
            text.chars().filter(char::is_ascii_alphanumeric).take(9).collect::<String>()
        };
        let (identifier, office) = (sanitize(&message.identifier), sanitize(&message.office));
        let destination = if message.office == product.office { "LOCAL" } else { "NONLOCAL" };
        let bytes = message.framed();
        match self {
            Self::Folder(folder) => {
                let ending = format!("_{number:02}_{identifier}_{destination}_{office}.txt");
                folder
                    .put_as(&name::file_name(product, number, &office), product, &ending, bytes)
                    .await
            }
            Self::Script(script) => {
                let arguments = [&identifier, "NWR", "NORMAL", destination, &office];
                script.call(product, number, &String::from_utf8_lossy(&bytes), arguments).await
            }
        }
    }
}

#[async_trait]
impl Adapter for Radio {
    async fn deliver(&self, product: &Product) -> Outcome {
        // A refusal for one tower must not keep the message from the other towers.
        let mut refusals = Vec::new();
        for (number, message) in self.messages(product) {
            let outcome = match self.refusal_reason(product, message) {
                Some(reason) => Outcome::Refused(reason.into()),
                None => {
                    let send = self.output.send(number, product, message);
                    Progress::current().send_part(number, send).await
                }
            };
            match outcome {
                Outcome::Delivered => {}
                Outcome::TryLater(_) => return outcome,
                Outcome::Refused(reason) => {
                    refusals.push(format!("the message for {}: {reason}", message.call_sign))
                }
            }
        }
        if let Output::Script(script) = &self.output {
            script.clear_markers(product).await;
        }
        if refusals.is_empty() { Outcome::Delivered } else { Outcome::Refused(refusals.join("; ")) }
    }

    fn wants(&self, product: &Product) -> bool {
        product.origin() == Origin::Issued
            && product.mode() != Mode::Practice
            && self.messages(product).next().is_some()
    }

    fn drops_repeats(&self) -> bool {
        true
    }

    fn is_confined_to(&self, data_dir: &Path) -> bool {
        matches!(&self.output, Output::Folder(folder) if folder.is_inside(data_dir))
    }
}
