use freshet_adapter_sdk::{
    Adapter, ConfigError, Context, Envelope, Kind, Outcome, Product, Registry, async_trait,
    conformance::{Site, deliver, samples},
    v1::Origin,
};

#[derive(serde::Deserialize)]
struct Pager {
    number: u32,
}

#[async_trait]
impl Adapter for Pager {
    async fn deliver(&self, _: &Product) -> Outcome {
        Outcome::TryLater(format!("{} is busy", self.number))
    }
}

const PAGER: Kind = Kind::new("pager", |options, _| Ok(Box::new(options.read::<Pager>()?)));

fn error(options: &str) -> String {
    Site::default().build(PAGER, options).err().unwrap().to_string()
}

#[test]
fn a_kind_is_built_by_name() {
    let (kinds, context) =
        (Registry::default().with(PAGER).with(PAGER), Context::new("duty", "data"));
    let pager = kinds.find("pager").unwrap().build(toml::toml! { number = 12 }, &context).unwrap();
    assert_eq!(deliver(&*pager, &samples::warning()), Outcome::TryLater("12 is busy".into()));
    let unknown = kinds.find("fax").unwrap_err();
    assert_eq!(unknown.to_string(), "no kind of target is called `fax`; use one of pager");
}

#[test]
fn a_bad_key_is_named() {
    assert_eq!(error("numbr = 12"), "unknown key `numbr`; check its spelling, or remove it");
    assert_eq!(
        error("number = 12\nloud = true"),
        "unknown key `loud`; check its spelling, or remove it"
    );
    assert_eq!(
        Site::default().build(PAGER, "numbr = 12").err(),
        Some(ConfigError::UnknownKey { key: "numbr".into(), known: &["number"] })
    );
    assert_eq!(error(""), "missing field `number`");
    assert!(error("number = 'twelve'").contains("`number`"));
}

#[test]
fn by_default_an_adapter_gets_no_replay_and_no_work_product() {
    let site = Site::default();
    assert_eq!(site.replay(PAGER, "number = 12").err(), Some(ConfigError::LeavesReplay));
    let work = Product { origin: Origin::Work.into(), ..samples::warning() };
    assert!(!site.build(PAGER, "number = 12").unwrap().wants(&work));
}

#[test]
fn a_target_name_stays_one_folder() {
    let folder = Context::new("../wire", "data").default_folder();
    assert_eq!(folder, std::path::Path::new("data/out/%2E%2E%2Fwire"));
}

#[test]
fn a_heading_that_would_read_as_an_option_is_refused() {
    let mut product = samples::warning();
    product.heading.as_mut().unwrap().station = "-XYZ".into();
    product.text = product.text.replacen("KXYZ", "-XYZ", 1);
    assert!(Envelope::of(&product).unwrap_err().contains("malformed"));
}
