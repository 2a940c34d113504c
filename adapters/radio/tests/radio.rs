//! The radio adapter, against the conformance suite and its own rules.
#![allow(clippy::unwrap_used, reason = "all of this is test code")]

use freshet_adapter_sdk::{
    Adapter, Outcome, Product, async_trait,
    conformance::{Received, Script, Site, Target, deliver, samples},
    conformance_tests, safe_id,
    time::Timestamp,
    v1::{Mode, Radio, RadioMessage, Segment},
};
use freshet_radio::KIND;

const HEADER: &str = "T_ENGOKCFLWPNC24040519072404051907        AD  AOKC071-103-KSC035c2404060707";

fn message(office: &str, body: &str) -> RadioMessage {
    RadioMessage {
        call_sign: "WXK38".into(),
        office: office.into(),
        identifier: "OKCFLWPNC".into(),
        header: HEADER.into(),
        body: body.into(),
        expires: Some(Timestamp { seconds: 1 << 36, nanos: 0 }),
        ..RadioMessage::default()
    }
}

fn radio_product(product: &Product, messages: Vec<RadioMessage>) -> Product {
    Product { radio: Some(Radio { messages }), segments: Vec::new(), ..product.clone() }
}

/// Wraps the adapter, converting the conformance suite's text products into radio products.
struct AsRadio(Box<dyn Adapter>);

fn to_radio_product(product: &Product) -> Product {
    // A file's name has no room for every id, so the message carries it.
    let id = safe_id(&product.id).unwrap_or_default();
    let body = |segment: &Segment| format!("{id}\n{}", segment.wording);
    radio_product(
        product,
        product.segments.iter().map(|segment| message(&product.office, &body(segment))).collect(),
    )
}

#[async_trait]
impl Adapter for AsRadio {
    async fn deliver(&self, product: &Product) -> Outcome {
        self.0.deliver(&to_radio_product(product)).await
    }

    fn wants(&self, product: &Product) -> bool {
        self.0.wants(&to_radio_product(product))
    }
}

struct Tower(Site);

impl Target for Tower {
    const DROPS_REPEATS: bool = true;

    fn start() -> Self {
        Self(Site::default())
    }

    fn adapter(&self) -> Box<dyn Adapter> {
        Box::new(AsRadio(self.0.build(KIND, "").unwrap()))
    }

    fn set_down(&mut self, down: bool) {
        self.0.block("out/radio", down);
    }

    fn received(&self) -> Vec<Received> {
        let id = |text: &str| text.lines().nth(2).unwrap().to_owned();
        self.0
            .files("out/radio")
            .into_iter()
            .map(|(_, text)| Received { id: id(&text), text })
            .collect()
    }
}

conformance_tests!(Tower);

#[test]
fn local_and_neighbouring_towers_are_routed_apart() {
    let (site, warning) = (Site::default(), samples::warning());
    let product =
        radio_product(&warning, vec![message("TSA", "Theirs."), message(&warning.office, "Ours.")]);
    for (towers, body, ending) in
        [("local", "Ours.", "_02_XYZ.txt"), ("neighbouring", "Theirs.", "_01_TSA.txt")]
    {
        let adapter =
            site.build(KIND, &format!("towers = '{towers}'\nfolder = '{towers}'")).unwrap();
        assert!(adapter.wants(&product) && !adapter.wants(&warning));
        assert_eq!(deliver(&*adapter, &product), Outcome::Delivered);
        let [(name, text)] = site.files(towers).try_into().unwrap();
        assert_eq!(text, format!("\x1ba{HEADER}\n\n{body}\n\x1bb"));
        assert!(name.ends_with(ending), "{name}");
    }
}

#[tokio::test]
async fn a_message_that_an_earlier_release_delivered_under_its_long_name_is_not_repeated() {
    let site = Site::default();
    let product = radio_product(&samples::warning(), vec![message("XYZ", "Ours.")]);
    let folder = freshet_adapter_sdk::Folder::new(site.path("out/radio"));
    let earlier = folder.put(&product, "_01_OKCFLWPNC_LOCAL_XYZ.txt", Vec::new()).await;
    assert_eq!(earlier, Outcome::Delivered);
    assert_eq!(site.build(KIND, "").unwrap().deliver(&product).await, Outcome::Delivered);
    assert_eq!(site.files("out/radio").len(), 1);
}

#[test]
fn a_test_with_tones_or_a_body_with_a_marker_never_reaches_a_tower() {
    let (site, warning) = (Site::default(), samples::warning());
    let adapter = site.build(KIND, "").unwrap();
    let with_tones = Product {
        mode: Mode::Test.into(),
        ..radio_product(&warning, vec![message("XYZ", "A test.")])
    };
    for product in [with_tones, radio_product(&warning, vec![message("XYZ", "Early\x1bb end.")])] {
        assert!(matches!(deliver(&*adapter, &product), Outcome::Refused(_)));
    }
    assert_eq!(site.files("out/radio"), []);
}

#[test]
fn an_issue_script_is_called_for_each_tower_and_a_failure_waits_for_a_person() {
    let (script, warning) = (Script::recorder(), samples::warning());
    let adapter = script.site.build(KIND, "program = 'script'").unwrap();
    let product = radio_product(&warning, vec![message("XYZ", "Ours."), message("TSA", "Theirs.")]);
    assert_eq!(deliver(&*adapter, &product), Outcome::Delivered);
    let calls = script.calls();
    assert_eq!(calls[0].arguments, ["FILE", "OKCFLWPNC", "NWR", "NORMAL", "LOCAL", "XYZ"]);
    assert_eq!(calls[1].arguments, ["FILE", "OKCFLWPNC", "NWR", "NORMAL", "NONLOCAL", "TSA"]);
    assert_eq!(calls[1].received.text, format!("\x1ba{HEADER}\n\nTheirs.\n\x1bb"));

    script.exit_with(1);
    assert!(
        matches!(deliver(&*adapter, &product), Outcome::Refused(why) if why.contains("status 1"))
    );
}

#[tokio::test]
async fn a_script_that_hangs_for_one_tower_sounds_no_tower_twice() {
    use std::{fs, os::unix::fs::PermissionsExt, time::Duration};

    let site = Site::default();
    let (script, log) = (site.path("script"), site.path("log"));
    fs::write(&script, "#!/bin/sh\necho $6 >>log\n[ $6 != TSA ] || sleep 60\n").unwrap();
    fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap();
    let adapter = site.build(KIND, "program = 'script'").unwrap();
    let product = radio_product(
        &samples::warning(),
        ["XYZ", "TSA", "OUN"].map(|office| message(office, "Words.")).into(),
    );
    let hanging = async {
        while !fs::read_to_string(&log).is_ok_and(|called| called.contains("TSA")) {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::select! {
        outcome = adapter.deliver(&product) => panic!("{outcome:?}"),
        () = hanging => {}
    }
    assert!(
        matches!(adapter.deliver(&product).await, Outcome::Refused(why) if why.contains("did not finish"))
    );
    assert_eq!(fs::read_to_string(&log).unwrap(), "XYZ\nTSA\nOUN\n");
}
