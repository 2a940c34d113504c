use freshet_adapter_sdk::{
    Adapter, ConfigError, Outcome, Product,
    conformance::{Received, Site, Target, deliver, samples},
    conformance_tests,
};
use freshet_oup::KIND;

struct Files<const FRAMING: bool>(Site);

impl<const FRAMING: bool> Target for Files<FRAMING> {
    const DROPS_REPEATS: bool = true;

    fn start() -> Self {
        Self(Site::default())
    }

    fn adapter(&self) -> Box<dyn Adapter> {
        self.0.build(KIND, &format!("framing = {FRAMING}")).unwrap()
    }

    fn set_down(&mut self, down: bool) {
        self.0.block("out/oup", down);
    }

    fn received(&self) -> Vec<Received> {
        let received = |(name, text): (String, String)| Received {
            id: name.split_once('_').unwrap().1.strip_suffix(".txt").unwrap().into(),
            text: text.replace("\r\r\n", "\n"),
        };
        self.0.files("out/oup").into_iter().map(received).collect()
    }
}

conformance_tests!(Files<false>);

mod framed {
    super::conformance_tests!(super::Files<true>);
}

fn with_short_text(product: Product) -> Product {
    Product { text: "WGUS43 KXYZ 101505 CCA\nFLWXYZ\n\n$$\n".into(), ..product }
}

const WIRE: &str = "WGUS43 KXYZ 101505 CCA\r\r\nFLWXYZ\r\r\n\r\r\n$$\r\r\n";

#[test]
fn the_default_target_writes_the_text_with_cr_cr_lf() {
    let site = Site::default();
    let target = site.build(KIND, "").unwrap();
    assert!(target.is_confined_to(&site.path("")));
    assert_eq!(deliver(&*target, &with_short_text(samples::warning())), Outcome::Delivered);
    assert_eq!(site.files("out/oup"), [("20310410T150500Z_sample-1.txt".into(), WIRE.into())]);
}

#[test]
fn frames_are_numbered_across_restarts_and_repeats() {
    let (site, [new, ext, _]) = (Site::default(), samples::event().map(with_short_text));
    for product in [&new, &new, &ext] {
        let target = site.build(KIND, "folder = 'wire'\nframing = true").unwrap();
        assert_eq!(deliver(&*target, product), Outcome::Delivered);
    }
    let texts: Vec<String> = site.files("wire").into_iter().map(|(_, text)| text).collect();
    assert_eq!(texts, ["001", "002"].map(|n| format!("\x01\r\r\n{n}\r\r\n{WIRE}\x03")));
}

#[test]
fn text_that_would_end_a_frame_is_refused() {
    let site = Site::default();
    let product = Product { text: "A\x03B\n".into(), ..samples::warning() };
    assert!(matches!(deliver(&*site.build(KIND, "").unwrap(), &product), Outcome::Refused(_)));
}

#[test]
fn a_replay_stays_in_its_own_folder() {
    let site = Site::default();
    assert!(site.replay(KIND, "folder = 'wire'").is_ok());
    for options in ["folder = '../wire'", "handle_oup = 'script'"] {
        assert_eq!(site.replay(KIND, options).err(), Some(ConfigError::LeavesReplay));
    }
}

#[test]
fn options_that_do_not_fit_are_named() {
    for (options, key) in [
        ("frameing = true", "`frameing`"),
        ("route = 'ALL'", "`route`"),
        ("handle_oup = 'script'\nframing = true", "`framing`"),
        ("handle_oup = 'script'\nroute = '-d'", "`route`"),
    ] {
        let error = Site::default().build(KIND, options).err().unwrap().to_string();
        assert!(error.contains(key), "{error}");
    }
}
