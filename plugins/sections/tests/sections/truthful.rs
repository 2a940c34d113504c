//! Over seeded floods, every level, category and time in the stock wording agrees with the data and
//! the codes.
//!
//! `river` makes up the data, this file issues products from them as the server does, and `judge`
//! reads only the data and the text. `FRESHET_SIM_SEED` is the first seed, and `FRESHET_SIM_RUNS` how
//! many to run.

mod judge;
mod river;

use std::{
    collections::{BTreeMap, BTreeSet},
    env,
};

use freshet_codes::Time;
use freshet_compose::{Draft, DraftContext, DraftRequest, PointData, TemplateLibrary};
use freshet_events::{Ledger, Mode};
use freshet_plugin_sdk::{
    Failure, Plugin,
    messages::{Description, Needs, RenderRequest, Rendered, TrendRequest, Trends},
};
use freshet_river::{
    Element, Impact, Measure, Office, Parameter, Point, Reading, Reviews, Screened, Thresholds,
};
use freshet_sections::Sections;
use freshet_trend::Trend;

use self::{
    judge::Judge,
    river::{Data, River, ZONE},
};

const RUNS: u64 = 30;

/// Wording that the seeds must have brought about, so that they cannot pass by saying nothing.
const EXERCISED: &str = "has issued a Flood Warning|has issued a Flood Watch|caused by|is extended|\
    The timing of|changed from|Record flooding is forecast|Record flooding is occurring|\
    has fallen below|no longer expected|remain near|Additional rises|in the last 24|\
    Bankfull|,000 cfs|a second crest|no reading since|early Friday morning";

struct Stock;

impl Plugin for Stock {
    fn describe(&self) -> Description {
        Sections.describe()
    }

    fn needs(&self, request: &RenderRequest) -> Result<Needs, Failure> {
        Sections.needs(request)
    }

    fn render(&self, request: &RenderRequest) -> Result<Rendered, Failure> {
        Sections.render(request)
    }

    fn trend(&self, request: &TrendRequest) -> Result<Trends, Failure> {
        Trend.trend(request)
    }
}

fn office(river: &River) -> Office {
    let mut point = Point::new("MLBI4".parse().unwrap());
    (point.name, point.river) = ("Millbrook".into(), "Alder River".into());
    point.counties = vec!["IAC011".parse().unwrap()];
    let [action, flood, moderate, major, record] = river.thresholds.map(Some);
    let thresholds = Thresholds { action, flood, moderate, major, record };
    if river.is_flow {
        (point.element, point.flows) = (Element::FLOW, thresholds);
    } else {
        (point.stages, point.bankfull) = (thresholds, Some(river.bankfull));
    }
    let measure = if river.is_flow { Measure::Flow } else { Measure::Stage };
    let statement = "Water covers Mill Road.".into();
    point.impacts = vec![Impact { measure, level: river.impact, statement, season: None }];
    let mut office = Office::new("XYZ".parse().unwrap(), "Exampleton IA", ZONE);
    (office.wmo_region, office.points) = (Some(3), vec![point]);
    office
}

fn point_data(office: &Office, data: &Data) -> PointData {
    let point = &office.points[0];
    let reading = |&(time, value): &(Time, f64), source: &str, issued| Reading {
        lid: point.lid,
        parameter: Parameter::instant(point.element, source.parse().unwrap()),
        sensor: None,
        time,
        issued,
        value: Some(if point.element.is_flow() { value / 1000.0 } else { value }),
        qualifier: 'Z',
        revised: false,
    };
    let mut readings = Vec::from_iter(data.observed.iter().map(|it| reading(it, "RG", None)));
    readings.extend(data.forecast.iter().map(|it| reading(it, "FF", Some(data.now))));
    if let Some(crest) = readings.last_mut().filter(|_| data.is_crest_marked) {
        crest.parameter.extremum = 'X';
    }
    let Screened { evidence, snapshot, .. } =
        Screened::new(office, point, &readings, &Reviews::default(), data.now);
    PointData { evidence, snapshot }
}

/// Issues one river's products, and returns each with what is wrong in it once `reword` has been applied.
fn run(seed: u64, reword: impl Fn(&str) -> String) -> Vec<(String, Vec<String>)> {
    let library = &TemplateLibrary::new([].iter(), &Sections.describe().stock_files);
    let (river, steps) = River::new(seed);
    let (office, mut ledger, mut judge) = (office(&river), Ledger::default(), Judge::new(&river));
    let lid = office.points[0].lid;
    let mut products = Vec::new();
    for (step, data) in steps.iter().enumerate() {
        let rivers = BTreeMap::from([(lid, point_data(&office, data))]);
        let settings = [Some("watch"), Some("advisory"), None][seed as usize % 3];
        let settings = settings.filter(|_| step == 0).map(String::from);
        let request = DraftRequest::new(Mode::Operational, vec![lid], settings);
        let now = data.now;
        let context = DraftContext {
            office: &office,
            rivers: &rivers,
            ledger: &ledger,
            radio: &Default::default(),
            library,
            count_issued: &|_| Ok(0),
            now,
        };
        let draft = Draft::new(context, &request, &Stock, &|_| Ok(Vec::new())).unwrap();
        let finished = draft.finish(&ledger, now);
        // A watch or an advisory is judged and dropped, so that the warning is what is followed up.
        if request.settings.is_none() {
            finished.events.into_iter().for_each(|event| ledger.record(event));
        }

        let mut faults = judge.faults(&reword(&judge::prose(&finished.product.text)), data);
        // R55 only asks for a polygon.
        let of_wording = finished.findings.iter().filter(|finding| {
            finding.line.is_some() && finding.code != "R55" || finding.code == "I2k"
        });
        faults.extend(of_wording.map(|finding| format!("{}: {}", finding.code, finding.message)));
        products.push((finished.product.text, faults));
        if !products[step].1.is_empty() {
            products[step].0 += &format!("\n{river:?}\n{data:?}");
        }
    }
    products
}

#[test]
fn no_stock_sentence_contradicts_the_data_or_the_codes() {
    let setting = |name, default| env::var(name).map_or(default, |it| it.parse().expect(name));
    let (first, runs) = (setting("FRESHET_SIM_SEED", 1), setting("FRESHET_SIM_RUNS", RUNS));
    let mut unseen = BTreeSet::from_iter(EXERCISED.split('|'));
    let (mut all_faults, mut example) = (Vec::new(), None);
    for seed in first..first + runs {
        for (text, faults) in run(seed, str::to_owned) {
            let prose = judge::prose(&text);
            unseen.retain(|phrase| !prose.contains(phrase));
            example = example.or((!faults.is_empty()).then_some(text));
            all_faults.extend(faults.iter().map(|fault| format!("seed {seed}: {fault}")));
        }
    }
    assert!(all_faults.is_empty(), "{}\n{}", example.unwrap(), all_faults.join("\n"));
    assert!(unseen.is_empty() || runs < RUNS, "no product said {unseen:?}");
}

#[test]
fn the_judge_sees_a_false_sentence() {
    for (right, wrong) in [
        ("Minor flooding is", "Major flooding is"),
        ("a crest of 1", "a crest of 2"),
        ("The timing of the Flood Warning has changed", "The Flood Warning is extended"),
        ("evening", "morning"),
    ] {
        let mut products = (1..=RUNS).flat_map(|seed| run(seed, |text| text.replace(right, wrong)));
        assert!(products.any(|(_, faults)| !faults.is_empty()), "{wrong}");
    }
}
