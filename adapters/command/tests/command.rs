//! Tests of the `command` adapter, against a script that records its calls.

#![cfg(unix)]
#![allow(clippy::unwrap_used, reason = "tests")]

use freshet_adapter_sdk::{
    Adapter, ConfigError, Outcome, Product,
    conformance::{Received, Script, Target, deliver, samples},
    conformance_tests,
    v1::{Mode, Origin},
};
use freshet_command::KIND;

struct Office(Script);

impl Office {
    fn with(&self, options: &str) -> Result<Box<dyn Adapter>, ConfigError> {
        self.0.site.build(KIND, &format!("program = 'script'\n{options}"))
    }
}

impl Target for Office {
    const DROPS_REPEATS: bool = false;

    fn start() -> Self {
        Self(Script::recorder())
    }

    fn adapter(&self) -> Box<dyn Adapter> {
        self.with("").unwrap()
    }

    fn set_down(&mut self, down: bool) {
        self.0.exit_with(down.into());
    }

    fn received(&self) -> Vec<Received> {
        self.0.calls().into_iter().map(|call| call.received).collect()
    }
}

conformance_tests!(Office);

#[test]
fn the_script_gets_six_arguments_and_the_text_under_the_heading() {
    let (office, product) = (Office::start(), samples::corrected(samples::warning()));
    assert_eq!(deliver(&*office.adapter(), &product), Outcome::Delivered);
    assert_eq!(deliver(&*office.with("heading = true").unwrap(), &product), Outcome::Delivered);

    let calls = office.0.calls();
    assert_eq!(calls[0].arguments, ["FILE", "KXYZFLWXYZ", "OUP", "NORMAL", "LOCAL", "XYZ"]);
    assert_eq!([&calls[0].mode, &calls[0].bbb], ["OPERATIONAL", "CCA"]);
    assert_eq!(format!("WGUS43 KXYZ 101505 CCA\nFLWXYZ\n{}", calls[0].received.text), product.text);
    assert_eq!(calls[1].received.text, product.text);
}

#[test]
fn work_products_are_saved_only_if_the_site_asks() {
    let (office, work) =
        (Office::start(), Product { origin: Origin::Work.into(), ..samples::warning() });
    assert!(!office.adapter().wants(&work));
    let saving = office.with("work_products = true").unwrap();
    assert!(saving.wants(&work));
    assert!(!saving.wants(&Product { mode: Mode::Practice.into(), ..work.clone() }));
    assert_eq!(deliver(&*saving, &work), Outcome::Delivered);
    assert_eq!(office.0.calls()[0].arguments[3], "SAVEWORK");
}

#[test]
fn the_site_says_what_its_statuses_mean() {
    let office = Office::start();
    let adapter = office.with("delivered_statuses = [4]\nrefused_statuses = [65]").unwrap();
    let outcome = |status| {
        office.0.exit_with(status);
        deliver(&*adapter, &samples::warning())
    };
    assert_eq!(outcome(4), Outcome::Delivered);
    assert!(
        matches!(outcome(65), Outcome::Refused(why) if why.ends_with("status 65: the line is down"))
    );
    assert!(matches!(outcome(1), Outcome::TryLater(_)));
    assert!(matches!(office.with("refused_statuses = [0]"), Err(ConfigError::Invalid(_))));
}

#[test]
fn a_replay_runs_no_script() {
    let built = Office::start().0.site.replay(KIND, "program = 'script'");
    assert_eq!(built.err(), Some(ConfigError::LeavesReplay));
}
