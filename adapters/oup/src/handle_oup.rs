//! Handing a product to AWIPS: `handleOUP.pl [-w BBB] [-r ROUTE] -d DDHHMM CCCCNNNXXX FILE`.

use std::ffi::OsString;

use freshet_adapter_sdk::{
    Adapter, ConfigError, Doubt, Envelope, Exit, Outcome, Product, Program, Progress, async_trait,
};

// The bits of `handleOUP.pl`'s exit status.
const FATAL: i32 = 0x03;
const NOT_STORED: i32 = 0x04;
const NOT_SENT: i32 = 0x08;
const NOT_ARCHIVED: i32 = 0x10;
/// A shell's statuses for a command that it could not start.
const CANNOT_RUN: [i32; 2] = [126, 127];

pub(crate) struct HandleOup {
    program: Program,
    route: Option<String>,
}

impl HandleOup {
    pub(crate) fn new(program: Program, route: Option<String>) -> Result<Self, ConfigError> {
        match route {
            Some(route) if !route.starts_with(|c: char| c.is_ascii_alphanumeric()) => {
                Err(ConfigError::Invalid(format!(
                    "`route` is {route:?}; give an address such as DEF, ALL or 000"
                )))
            }
            route => Ok(Self { program, route }),
        }
    }

    fn arguments(&self, envelope: &Envelope, file: OsString) -> Vec<OsString> {
        // Without -d, `handleOUP.pl` would put the time of this attempt in the heading.
        [("-w", envelope.bbb), ("-r", self.route.as_deref()), ("-d", Some(envelope.day_time))]
            .into_iter()
            .filter_map(|(flag, value)| Some([flag.into(), value?.into()]))
            .flatten()
            .chain([envelope.awips_id.as_str().into(), file])
            .collect()
    }
}

#[async_trait]
impl Adapter for HandleOup {
    async fn deliver(&self, product: &Product) -> Outcome {
        let envelope = match Envelope::of(product) {
            Ok(envelope) => envelope,
            Err(reason) => return Outcome::Refused(reason),
        };
        let run = self.program.run(product, envelope.body, |file| self.arguments(&envelope, file));
        run.await.map_or_else(|outcome| outcome, |exit| outcome_of_exit(product, exit))
    }
}

fn outcome_of_exit(product: &Product, Exit { status, report, .. }: Exit) -> Outcome {
    if status & !(FATAL | NOT_STORED | NOT_SENT | NOT_ARCHIVED) != 0 {
        // The status is not `handleOUP.pl`'s bit mask. 127 from a wrapper, or 255 from Perl, means
        // a problem at the site and not in the product. It may have come after the sending.
        if !CANNOT_RUN.contains(&status) {
            Progress::current().note(Doubt::MaybeSent);
        }
        Outcome::TryLater(report)
    } else if status & FATAL != 0 {
        Outcome::Refused(report)
    } else if status & NOT_SENT != 0 {
        Outcome::TryLater(report)
    } else {
        if status != 0 {
            tracing::warn!(product = product.id, "sent, but not stored or not archived: {report}");
        }
        Outcome::Delivered
    }
}
