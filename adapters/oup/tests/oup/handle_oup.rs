use freshet_adapter_sdk::{
    Adapter, Outcome,
    conformance::{Received, Script, Target, deliver, samples},
    conformance_tests,
};
use freshet_oup::KIND;

struct Awips(Script);

impl Target for Awips {
    const DROPS_REPEATS: bool = false;

    fn start() -> Self {
        Self(Script::recorder())
    }

    fn adapter(&self) -> Box<dyn Adapter> {
        self.0.site.build(KIND, "handle_oup = 'script'").unwrap()
    }

    fn set_down(&mut self, down: bool) {
        self.0.exit_with(if down { 0x08 } else { 0 });
    }

    fn received(&self) -> Vec<Received> {
        self.0.calls().into_iter().map(|call| call.received).collect()
    }
}

conformance_tests!(Awips);

#[test]
fn the_heading_goes_in_the_arguments_and_the_rest_in_the_file() {
    let (awips, warning) = (Awips::start(), samples::warning());
    assert_eq!(deliver(&*awips.adapter(), &warning), Outcome::Delivered);
    let routed = awips.0.site.build(KIND, "handle_oup = 'script'\nroute = '000'").unwrap();
    assert_eq!(deliver(&*routed, &samples::corrected(warning.clone())), Outcome::Delivered);

    let calls = awips.0.calls();
    assert_eq!(calls[0].arguments, ["-d", "101505", "KXYZFLWXYZ", "FILE"]);
    assert_eq!(
        calls[1].arguments,
        ["-w", "CCA", "-r", "000", "-d", "101505", "KXYZFLWXYZ", "FILE"]
    );
    for call in calls {
        assert_eq!(format!("WGUS43 KXYZ 101505\nFLWXYZ\n{}", call.received.text), warning.text);
    }
}

#[test]
fn the_exit_bits_give_the_outcome() {
    let awips = Awips::start();
    let outcome = |status| {
        awips.0.exit_with(status);
        deliver(&*awips.adapter(), &samples::warning())
    };
    for status in [0x04, 0x10, 0x14] {
        assert_eq!(outcome(status), Outcome::Delivered);
    }
    for status in [0x01, 0x02, 0x09, 0x1f] {
        assert!(
            matches!(outcome(status), Outcome::Refused(why) if why.ends_with("the line is down"))
        );
    }
    for status in [0x08, 0x1c, 0x20, 127, 255] {
        assert!(matches!(outcome(status), Outcome::TryLater(_)), "{status}");
    }
}
