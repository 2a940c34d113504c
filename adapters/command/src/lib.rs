//! Delivers to a site's own issue script, called as RiverPro calls it (RiverPro manual, F.3):
//! `rpf_issue FILE CCCCNNNXXX OUP NORMAL|SAVEWORK LOCAL WFO`.

use std::{ffi::OsString, path::PathBuf};

use freshet_adapter_sdk::{
    Adapter, Class, ConfigError, Context, Doubt, Envelope, Kind, Options, Outcome, Product,
    Program, Progress, async_trait, is_for_release,
    v1::{Mode, Origin},
};
use serde::Deserialize;

/// The `command` kind of target.
pub const KIND: Kind = Kind::new("command", build).taking(&[Class::Official, Class::Work]);

/// The statuses with which `handleOUP.pl` says that it sent a product but did not store it, archive
/// it, or either. Other programs fail with them, so they cannot count as delivered unasked.
const SENT_BY_HANDLE_OUP: [u8; 3] = [0x04, 0x10, 0x14];

#[derive(Deserialize)]
struct Config {
    program: PathBuf,
    /// Whether to keep the two heading lines, for a script that does not pass the file to
    /// `handleOUP.pl`.
    #[serde(default)]
    heading: bool,
    /// Whether to pass saved work products too. Off by default, because a script that does not test
    /// for SAVEWORK would send a draft to the public.
    #[serde(default)]
    work_products: bool,
    /// Exit statuses besides 0 that mean the product went out.
    #[serde(default)]
    delivered_statuses: Vec<u8>,
    /// Exit statuses that mean the product will never go out.
    #[serde(default)]
    refused_statuses: Vec<u8>,
    /// Exit statuses that mean the product did not go out, though they are `handleOUP.pl`'s for sent.
    #[serde(default)]
    retry_statuses: Vec<u8>,
}

fn build(options: Options, context: &Context) -> Result<Box<dyn Adapter>, ConfigError> {
    let config: Config = options.read()?;
    if let Some(status) = config.refused_statuses.iter().find(|&&s| config.is_delivered(s)) {
        return Err(ConfigError::Invalid(format!(
            "status {status} means delivered; remove it from `refused_statuses`"
        )));
    }
    let is_settled = |&&s: &&u8| config.is_delivered(s) || config.refused_statuses.contains(&s);
    if let Some(status) = config.retry_statuses.iter().find(is_settled) {
        return Err(ConfigError::Invalid(format!(
            "status {status} means delivered or refused; remove it from `retry_statuses`"
        )));
    }
    Ok(Box::new(IssueScript { program: Program::new(&config.program, context), config }))
}

impl Config {
    fn is_delivered(&self, status: u8) -> bool {
        status == 0 || self.delivered_statuses.contains(&status)
    }
}

struct IssueScript {
    program: Program,
    config: Config,
}

#[async_trait]
impl Adapter for IssueScript {
    async fn deliver(&self, product: &Product) -> Outcome {
        let envelope = match Envelope::of(product) {
            Ok(envelope) => envelope,
            Err(reason) => return Outcome::Refused(reason),
        };
        let office = product.office.as_str();
        if office.is_empty() || !office.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Outcome::Refused(format!("the office id {office:?} is malformed"));
        }
        let mode = if product.origin() == Origin::Work { "SAVEWORK" } else { "NORMAL" };
        let arguments = [&envelope.awips_id, "OUP", mode, "LOCAL", office].map(OsString::from);
        let text = if self.config.heading { &product.text } else { envelope.body };

        let run =
            self.program.run(product, text, |file| [file].into_iter().chain(arguments).collect());
        let exit = match run.await {
            Ok(exit) => exit,
            Err(outcome) => return outcome,
        };
        match u8::try_from(exit.status) {
            Ok(status) if self.config.is_delivered(status) => Outcome::Delivered,
            Ok(status) if self.config.refused_statuses.contains(&status) => {
                Outcome::Refused(exit.report)
            }
            Ok(status)
                if SENT_BY_HANDLE_OUP.contains(&status)
                    && !self.config.retry_statuses.contains(&status) =>
            {
                Progress::current().note(Doubt::LikelySent);
                Outcome::TryLater(format!(
                    "{}; from handleOUP.pl that means sent, so give it up if the target has it, else resend it, and add {status} to `delivered_statuses` or `retry_statuses`",
                    exit.report
                ))
            }
            _ => Outcome::TryLater(exit.report),
        }
    }

    fn wants(&self, product: &Product) -> bool {
        let is_work_product = product.origin() == Origin::Work && product.mode() != Mode::Practice;
        is_for_release(product) || (is_work_product && self.config.work_products)
    }
}
