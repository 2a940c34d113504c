//! Reads and validates `watch.toml` and the GeoJSON files beside it.

use freshet_codes::{Finding, Lid, Rule, Ugc};
use freshet_grids::{Cell, Layout, Projection, Shape};
use serde::Deserialize;
use toml::Spanned;

use super::{
    Accumulation, Area, Config, GuidanceRule, MdrTable, MdrTableRow, Radar, Settings, geojson,
};
use crate::{error::Error, format::excerpt, mdr_grid::BOXES, rules};

/// The longest period that an accumulation may cover: three days.
const MAX_ACCUMULATION_MINUTES: u32 = 4320;
/// The HRAP grid, unbounded, so that a cell's column and row are its HRAP x and y.
const HRAP_CELLS: Layout =
    Layout { projection: Projection::Hrap, corner: [0.0; 2], step: [1.0; 2], columns: 0, rows: 0 };

/// The watch's TOML file, as written.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    watch: Spanned<Settings>,
    guidance: Option<Spanned<GuidanceRule>>,
    #[serde(default)]
    area: Vec<Spanned<AreaEntry>>,
    #[serde(default)]
    radar: Vec<Spanned<Radar>>,
    #[serde(default)]
    mdr_row: Vec<Spanned<MdrTableRow>>,
    #[serde(default)]
    accumulation: Vec<Spanned<Accumulation>>,
}

/// An `[[area]]` table, as written.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AreaEntry {
    id: String,
    name: Option<String>,
    guidance: Option<String>,
    geojson: Option<String>,
    hrap: Option<Vec<Cell>>,
    mdr: Option<Vec<Cell>>,
}

/// Whether a file is for [`Config::from_files`]: TOML with a `[watch]` table, or GeoJSON.
pub(crate) fn is_config_file(text: &str) -> bool {
    geojson::is_geojson(text) || text.lines().any(|line| line.trim_start().starts_with("[watch]"))
}

impl Config {
    /// Reads an office's files, each given as its name and text. A bad area or rule is reported
    /// and left out.
    ///
    /// GeoJSON files are read first, so that the TOML file may rename their areas.
    pub fn from_files(files: &[(&str, &str)]) -> (Self, Vec<Finding>) {
        let mut reader = Reader::default();
        let (outlines, settings): (Vec<_>, Vec<_>) =
            files.iter().partition(|(_, text)| text.trim_start().starts_with('{'));
        for &(name, text) in outlines {
            reader.file = name;
            reader.read_geojson(text);
        }
        for (index, &(name, text)) in settings.into_iter().enumerate() {
            reader.file = name;
            if index == 0 {
                reader.read_toml(text);
            } else {
                reader.report(rules::CONFIG, 1, "an office has one [watch] file; merge the two");
            }
        }
        (reader.config, reader.findings)
    }
}

/// The configuration and the findings so far, and the name of the file being read.
#[derive(Default)]
struct Reader<'a> {
    config: Config,
    findings: Vec<Finding>,
    file: &'a str,
}

impl Reader<'_> {
    fn report(&mut self, rule: Rule, line: usize, message: impl Into<String>) {
        self.findings.push(rule.finding(message).in_file(self.file).at_line(line));
    }

    /// Adds each feature of a GeoJSON file as an area, joining features that share an id.
    fn read_geojson(&mut self, text: &str) {
        let features = match geojson::features(text) {
            Ok(features) => features,
            Err(finding) => return self.findings.push(finding.in_file(self.file)),
        };
        for feature in features {
            let Some(id) = feature.id else {
                self.report(
                    rules::AREA,
                    feature.line,
                    "the feature needs a ugc, id or name property",
                );
                continue;
            };
            // Shapefiles often give each piece of a zone as a feature of its own.
            let shape = feature.shape.and_then(|shape| match self.find_area(&id) {
                Some(area) => Shape::new([area.shape.polygons(), shape.polygons()].concat())
                    .map_err(Error::from),
                None => Ok(shape),
            });
            self.add_area(feature.line, &id, feature.name, feature.guidance, shape);
        }
    }

    fn find_area(&self, id: &str) -> Option<&Area> {
        self.config.areas.iter().find(|area| area.id.eq_ignore_ascii_case(id))
    }

    /// Adds an area, or reports why it is left out. An area with the id of an earlier one replaces
    /// it, but keeps its name and guidance location unless new ones are given.
    fn add_area(
        &mut self,
        line: usize,
        id: &str,
        name: Option<String>,
        guidance: Option<String>,
        shape: Result<Shape, Error>,
    ) {
        let known = self.find_area(id);
        let area = shape.and_then(|shape| {
            if !is_name(id) {
                return Err(Error::InvalidAreaId);
            }
            let code = id.parse::<Ugc>().ok().map(|code| code.to_string());
            let guidance = match guidance {
                Some(lid) => Some(lid.parse::<Lid>()?),
                None => known
                    .and_then(|area| area.guidance)
                    .or(code.as_ref().and_then(|c| c.parse().ok())),
            };
            let id = code.unwrap_or(id.into());
            let name = name.or(known.map(|area| area.name.clone())).unwrap_or(id.clone());
            Ok(Area { id, name: name.replace(char::is_control, " "), guidance, shape })
        });
        let areas = &mut self.config.areas;
        match (area, areas.iter().position(|area| area.id.eq_ignore_ascii_case(id))) {
            (Ok(area), Some(index)) => areas[index] = area,
            (Ok(area), None) => areas.push(area),
            (Err(cause), _) => {
                self.report(
                    rules::AREA,
                    line,
                    format!("area {:?} was left out: {cause}", excerpt(id)),
                );
            }
        }
    }

    /// Reads the TOML file. Each table is checked separately, so a bad one loses only itself.
    fn read_toml(&mut self, text: &str) {
        let line = |span: std::ops::Range<usize>| {
            1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count()
        };
        let file: File = match toml::from_str(text) {
            Ok(file) => file,
            Err(error) => {
                let message = format!("{}; none of the file was used", error.message().trim_end());
                return self.report(rules::CONFIG, error.span().map_or(1, line), message);
            }
        };
        let mut listed = Vec::new();
        for entry in file.area {
            let (line, entry) = (line(entry.span()), entry.into_inner());
            let id = entry.id.to_lowercase();
            let shape = if listed.contains(&id) {
                Err(Error::DuplicateArea)
            } else {
                self.entry_shape(&entry)
            };
            listed.push(id);
            self.add_area(line, &entry.id, entry.name, entry.guidance, shape);
        }
        let mut config = std::mem::take(&mut self.config);
        let mut accept = |span, outcome: Result<(), Error>| {
            outcome
                .map_err(|cause| self.report(rules::CONFIG, line(span), cause.to_string()))
                .is_ok()
        };
        if accept(file.watch.span(), check_settings(file.watch.get_ref())) {
            config.settings = file.watch.into_inner();
        }
        if let Some(rule) = file.guidance.filter(|r| accept(r.span(), check_guidance(r.get_ref())))
        {
            config.guidance = rule.into_inner();
        }
        for radar in file.radar {
            if accept(radar.span(), check_radar(radar.get_ref(), &config.radars)) {
                let radar = radar.into_inner();
                config.radars.push(Radar { id: radar.id.to_ascii_uppercase(), ..radar });
            }
        }
        let mut rows = Vec::new();
        for row in file.mdr_row {
            if accept(row.span(), check_row(row.get_ref(), rows.last())) {
                rows.push(row.into_inner());
            }
        }
        if !rows.is_empty() {
            config.table = MdrTable(rows);
        }
        for rule in file.accumulation {
            // An unknown area must not stop the rule for the others.
            for id in &rule.get_ref().areas {
                let known = config.areas.iter().any(|area| area.id.eq_ignore_ascii_case(id));
                if !known {
                    accept(rule.span(), Err(Error::UnknownArea(excerpt(id))));
                }
            }
            if accept(rule.span(), check_accumulation(rule.get_ref(), &config)) {
                config.accumulations.push(rule.into_inner());
            }
        }
        self.config = config;
    }

    /// The outline that an `[[area]]` gives, or else that of the GeoJSON feature with its id.
    fn entry_shape(&self, entry: &AreaEntry) -> Result<Shape, Error> {
        match (&entry.geojson, &entry.hrap, &entry.mdr) {
            (Some(text), None, None) => {
                geojson::read_shape(&serde_json::from_str(text).map_err(Error::InvalidJson)?)
            }
            (None, Some(cells), None) => Ok(Shape::of_cells(&HRAP_CELLS, cells)?),
            (None, None, Some(boxes)) => Ok(Shape::of_cells(&BOXES, boxes)?),
            (None, None, None) => {
                self.find_area(&entry.id).map(|area| area.shape.clone()).ok_or(Error::NoOutline)
            }
            _ => Err(Error::SeveralOutlines),
        }
    }
}

/// Fails with `message` unless a setting is valid.
fn require(is_valid: bool, message: &'static str) -> Result<(), Error> {
    if is_valid { Ok(()) } else { Err(Error::InvalidSetting(message)) }
}

/// Whether a text is a valid name. Names become parts of an alert's key, which `|` separates.
fn is_name(text: &str) -> bool {
    (1..=64).contains(&text.chars().count()) && !text.contains(|c: char| c == '|' || c.is_control())
}

/// Whether there are 1 to 9 values, strictly ascending, from 0.01 to under 100,000.
fn are_thresholds(values: &[f64]) -> bool {
    (1..=9).contains(&values.len())
        && values.iter().all(|value| (0.01..1e5).contains(value))
        && values.is_sorted_by(|a, b| a < b)
}

fn check_settings(settings: &Settings) -> Result<(), Error> {
    require(is_name(&settings.client), "client must be a name of 1 to 64 characters")?;
    let minutes = [settings.update_minutes, settings.late_minutes];
    let is_valid = minutes.iter().all(|minutes| (1..=1440).contains(minutes));
    require(is_valid, "update_minutes and late_minutes must be from 1 to 1440")
}

fn check_guidance(rule: &GuidanceRule) -> Result<(), Error> {
    let known = rule.hours.iter().all(|hours| freshet_grids::GUIDANCE_HOURS.contains(hours));
    require(
        known && rule.hours.is_sorted_by(|a, b| a < b),
        "hours must ascend, among 1, 3, 6, 12 and 24",
    )?;
    require(are_thresholds(&rule.percents), "percents must be 1 to 9 ascending numbers above 0")
}

fn check_radar(radar: &Radar, others: &[Radar]) -> Result<(), Error> {
    require(Radar::is_valid_id(&radar.id), "a radar's id is three letters or digits, such as LZK")?;
    let is_valid_position = (0.0..90.0).contains(&radar.latitude) && radar.longitude.abs() <= 180.0;
    require(is_valid_position, "a radar needs degrees north and east, such as 34.8 and -92.3")?;
    let is_new = !others.iter().any(|other| other.id.eq_ignore_ascii_case(&radar.id));
    require(is_new, "the radar is listed twice")
}

fn check_row(row: &MdrTableRow, before: Option<&MdrTableRow>) -> Result<(), Error> {
    let ascends = row.from >= 0.0 && before.is_none_or(|before| before.from < row.from);
    require(ascends && row.to.is_none_or(|to| to >= row.from), "the rows' inches must ascend")?;
    let is_valid = (2..=4).contains(&row.sums.len()) && row.sums.is_sorted() && row.sums[0] > 0;
    require(is_valid, "sums must be 2 to 4 ascending numbers above 0, for 30, 50, 70 and 90%")
}

fn check_accumulation(rule: &Accumulation, config: &Config) -> Result<(), Error> {
    require(is_name(&rule.name), "name must be 1 to 64 characters, with no |")?;
    let minutes = rule.past_minutes.saturating_add(rule.forecast_minutes);
    let is_valid = (1..=MAX_ACCUMULATION_MINUTES).contains(&minutes);
    require(is_valid, "past_minutes and forecast_minutes must add up to between 1 and 4320")?;
    require(
        are_thresholds(&rule.thresholds_mm),
        "thresholds_mm must be 1 to 9 ascending numbers above 0",
    )?;
    let mut same_name = config.accumulations.iter().filter(|other| other.name == rule.name);
    let clashes = same_name
        .any(|other| config.areas.iter().any(|a| rule.covers(&a.id) && other.covers(&a.id)));
    require(!clashes, "an area already has an accumulation of this name; rename one")
}
