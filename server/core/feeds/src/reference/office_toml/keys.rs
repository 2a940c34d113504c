//! Every key of `[office]`, `[[group]]`, `[[point]]`, `[[location]]` and `[[transmitter]]`, read
//! and written.

use freshet_codes::{AreaKind, OfficeId, state_name};
use freshet_river::{
    GaugeKind, Group, Location, Measure, Office, Point, Transmitter, TypeSource, VerticalDatum,
};
use toml::Value;

use super::{
    lists,
    node::{Diagnostic, Node},
};
use crate::reference::{
    fields::{self, is_usgs_id},
    official,
};

/// One key of an office file, with the functions that set it on a `T` and read it back.
pub(crate) struct Key<T> {
    pub(crate) name: &'static str,
    pub(crate) set: fn(&mut T, Node<'_>) -> Result<(), Diagnostic>,
    pub(crate) get: fn(&T) -> Option<Value>,
}

/// Declares a [`Key`] for a field. `= read` replaces the field, `=? read` also lets `false` unset
/// it, and `+= merge` changes a part of it. The field is written as serde serializes it, unless a
/// write function follows.
macro_rules! key {
    ($name:literal, $($field:ident).+ =? $read:expr $(, $write:expr)?) => {
        key!($name, $($field).+ = |node| Node::optional(node, $read) $(, $write)?)
    };
    ($name:literal, $($field:ident).+ = $read:expr $(, $write:expr)?) => {
        key!($name, $($field).+ += |field, node| replace(field, node, $read) $(, $write)?)
    };
    ($name:literal, $($field:ident).+ += $merge:expr) => {
        key!($name, $($field).+ += $merge, |field| Value::try_from(field).ok())
    };
    ($name:literal, $($field:ident).+ += $merge:expr, $write:expr) => {
        Key {
            name: $name,
            set: |owner, node| merge(&mut owner.$($field).+, node, $merge),
            get: |owner| write(&owner.$($field).+, $write),
        }
    };
}

// `replace`, `merge` and `write` let the compiler infer the types of the closures passed to `key!`.

fn replace<'a, F>(
    field: &mut F,
    node: Node<'a>,
    read: impl Fn(Node<'a>) -> Result<F, Diagnostic>,
) -> Result<(), Diagnostic> {
    read(node).map(|value| *field = value)
}

fn merge<'a, F>(
    field: &mut F,
    node: Node<'a>,
    merge: impl Fn(&mut F, Node<'a>) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    merge(field, node)
}

fn write<F>(field: &F, write: impl Fn(&F) -> Option<Value>) -> Option<Value> {
    write(field)
}

pub(crate) const OFFICE: &[Key<Office>] = &[
    key!("name", name = Node::name),
    key!("time_zone", time_zone = Node::time_zone),
    key!("station", station = Node::code),
    key!("wmo_region", wmo_region =? |node| node.whole_number(0..=9)),
    key!("website", website =? Node::name),
    key!("line_width", line_width = |node| node.whole_number(40..=80)),
    key!("expiry_hours", expiry_hours = expiry_hours),
    key!("look_back_hours", look_back_hours = window_hours),
    key!("look_forward_hours", look_forward_hours =? window_hours),
    key!("forecast_age_hours", forecast_age_hours = window_hours),
    key!("stale_hours", stale_hours = window_hours),
    key!("end_shift_hours", end_shift_hours = shift_hours),
    key!("advisory_hours", advisory_hours = |node| node.number(1.0..=720.0)),
    key!("near_record_feet", near_record_feet = |node| node.number(0.0..=100.0)),
    key!("near_record_cfs", near_record_cfs = Node::cfs),
    key!("change_threshold", change_threshold = change),
    key!("keep_forecast_tail", keep_forecast_tail = Node::flag),
    key!("min_rain_coverage", min_rain_coverage =? |node| node.number(0.0..=1.0)),
    key!("trend", trend =? Node::name),
    key!("backup", backup = offices),
    key!("takes_readings_from", takes_readings_from = offices),
    key!("headings", headings += |map, node| node.merge(map, Node::key_code, Node::code)),
    key!(
        "expiry",
        product_expiry_hours += |map, node| node.merge(map, Node::key_code, expiry_hours)
    ),
    key!("evidence", criteria += lists::criteria),
    key!("missing", missing += lists::missing_text),
    key!("codes", codes += lists::codes, lists::write_codes),
    key!("attributes", attributes += lists::attributes),
];

pub(crate) const GROUP: &[Key<Group>] =
    &[key!("name", name = Node::name), key!("rec_all_included", rec_all_included = Node::flag)];

pub(crate) const POINT: &[Key<Point>] = &[
    key!("name", name = Node::name),
    key!("river", river = Node::label),
    key!("proximity", proximity = Node::name),
    key!("group", group =? Node::name),
    key!("counties", counties = |node| lists::area_list(node, AreaKind::County)),
    key!("zones", zones = |node| lists::area_list(node, AreaKind::Zone)),
    key!("element", element = Node::code),
    key!("action", stages.action =? Node::feet),
    key!("flood", stages.flood =? Node::feet),
    key!("moderate", stages.moderate =? Node::feet),
    key!("major", stages.major =? Node::feet),
    key!("record", stages.record =? Node::feet),
    key!("bankfull", bankfull =? Node::feet),
    key!("compare_by", compare_by =? |node| node.choice(&MEASURES)),
    key!("use_latest_forecast", use_latest_forecast = Node::flag),
    key!("look_back_hours", look_back_hours =? window_hours),
    key!("look_forward_hours", look_forward_hours =? window_hours),
    key!("stale_hours", stale_hours =? window_hours),
    key!("end_shift_hours", end_shift_hours =? shift_hours),
    key!("change_threshold", change_threshold =? change),
    key!("time_zone", time_zone =? Node::time_zone),
    key!("trend", trend =? Node::name),
    key!("kind", kind =? |node| node.choice(&KINDS)),
    key!("reach", reach = Node::prose),
    key!("area", area = Node::prose),
    key!("county", county = Node::label),
    key!("state", state = state),
    key!("latitude", latitude =? latitude),
    key!("longitude", longitude =? longitude),
    key!("zero_datum", zero_datum =? Node::feet),
    key!("vertical_datum", vertical_datum =? vertical_datum),
    key!("usgs_id", usgs_id =? usgs_id),
    key!("usgs_series", usgs_series = |node| node.list(Node::code).map(lists::distinct)),
    key!("ignored_sources", ignored_sources = |node| node.list(Node::code).map(lists::distinct)),
    key!("usgs_offset", usgs_offset =? |node| node.number(-30_000.0..=30_000.0)),
    Key {
        name: "official_sources",
        set: official_sources,
        get: |point| Value::try_from(&point.official_sources).ok(),
    },
    key!("backup", backup = offices),
    key!("polygon", polygon = lists::polygon, |polygon| lists::write_polygon(polygon.as_ref()?)),
    key!("rating", rating = lists::rating),
    key!("flow", flows += lists::flows),
    key!("evidence", criteria += lists::criteria),
    key!("limits", limits += lists::limits),
    Key { name: "source_ranks", set: source_ranks, get: own_ranks },
    key!("attributes", attributes += lists::attributes),
    key!("impact", impacts = lists::impacts, |impacts| Some(lists::write_impacts(impacts))),
    key!("crest", crests = lists::crests),
];

pub(crate) const LOCATION: &[Key<Location>] = &[
    key!("name", name =? Node::name),
    key!("river", river = Node::label),
    key!("proximity", proximity =? Node::name),
    key!("reach", reach = Node::prose),
    key!("area", area = Node::prose),
    key!("county", county = Node::label),
    key!("state", state = state),
    key!("latitude", latitude =? latitude),
    key!("longitude", longitude =? longitude),
    key!("time_zone", time_zone =? Node::time_zone),
    key!("element", element =? Node::code),
    key!("action", action =? Node::feet),
    key!("flood", flood =? Node::feet),
    key!("flood_flow", flood_flow =? Node::cfs),
    key!("bankfull", bankfull =? Node::feet),
    key!("zero_datum", zero_datum =? Node::feet),
    key!("source_ranks", source_ranks += |map, node| node.merge(map, Node::key_code, rank)),
];

pub(crate) const TRANSMITTER: &[Key<Transmitter>] = &[
    key!("name", name = Node::name),
    key!("product_code", product_code = product_code),
    key!("office", office = Node::code),
    key!("counties", counties = |node| lists::area_list(node, AreaKind::County)),
    key!("active", active = Node::flag),
];

const MEASURES: [(&str, Measure); 2] = [("stage", Measure::Stage), ("flow", Measure::Flow)];

const KINDS: [(&str, GaugeKind); 4] = [
    ("regular", GaugeKind::Regular),
    ("weir", GaugeKind::Weir),
    ("special_weir", GaugeKind::SpecialWeir),
    ("tidal", GaugeKind::Tidal),
];

fn offices(node: Node<'_>) -> Result<Vec<OfficeId>, Diagnostic> {
    node.list(Node::code).map(lists::distinct)
}

fn product_code(node: Node<'_>) -> Result<String, Diagnostic> {
    let code = fields::product_code(node.string()?);
    code.ok_or_else(|| node.invalid("write two or three letters or digits, other than XXX"))
}

fn latitude(node: Node<'_>) -> Result<f64, Diagnostic> {
    node.number(-90.0..=90.0)
}

fn longitude(node: Node<'_>) -> Result<f64, Diagnostic> {
    node.number(-180.0..=180.0)
}

fn rank(node: Node<'_>) -> Result<u32, Diagnostic> {
    node.whole_number(1..=9999)
}

fn expiry_hours(node: Node<'_>) -> Result<f64, Diagnostic> {
    node.number(0.25..=480.0)
}

fn window_hours(node: Node<'_>) -> Result<f64, Diagnostic> {
    node.number(1.0..=8784.0)
}

fn shift_hours(node: Node<'_>) -> Result<f64, Diagnostic> {
    node.number(0.0..=720.0)
}

fn change(node: Node<'_>) -> Result<f64, Diagnostic> {
    node.number(0.0..=1_000_000.0)
}

fn vertical_datum(node: Node<'_>) -> Result<VerticalDatum, Diagnostic> {
    node.choice(&fields::VERTICAL_DATUMS.map(|datum| (datum.name(), datum)))
}

fn official_sources(point: &mut Point, list: Node<'_>) -> Result<(), Diagnostic> {
    let sources: Vec<TypeSource> = list.list(Node::code)?;
    let is_one_of_each = match sources[..] {
        [one, other] => !official::compete(one, other),
        _ => sources.len() < 2,
    };
    if !is_one_of_each || !sources.iter().all(|it| it.is_observed() || it.is_forecast()) {
        return Err(list.invalid("give one observed source and one forecast, such as RG and FF"));
    }
    official::unrank(point, |_| true);
    for source in sources {
        official::rank_first(point, source);
    }
    Ok(())
}

fn source_ranks(point: &mut Point, table: Node<'_>) -> Result<(), Diagnostic> {
    for entry in table.entries()? {
        let (source, rank) = (entry.key_code()?, entry.optional(rank)?);
        official::set_own_rank(point, source, rank);
    }
    Ok(())
}

/// The ranks that the office gave, without those that `official_sources` gives.
fn own_ranks(point: &Point) -> Option<Value> {
    let mut ranks = point.source_ranks.clone();
    ranks.retain(|source, _| !point.official_sources.contains(source));
    Value::try_from(ranks).ok()
}

fn state(node: Node<'_>) -> Result<String, Diagnostic> {
    let code = node.label()?.to_ascii_uppercase();
    if !code.is_empty() && state_name(&code).is_none() {
        return Err(
            node.invalid(&format!("{code:?} is not a state; write a postal code such as TX"))
        );
    }
    Ok(code)
}

fn usgs_id(node: Node<'_>) -> Result<String, Diagnostic> {
    let id = Some(node.label()?).filter(|id| is_usgs_id(id));
    id.ok_or_else(|| node.invalid("write 8 to 15 digits, with any leading zero"))
}
