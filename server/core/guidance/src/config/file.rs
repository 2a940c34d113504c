//! Reading `watch.toml` and the GeoJSON files beside it.

use freshet_codes::{Finding, Lid, Rule, Ugc};
use freshet_grids::{Cell, Layout, Projection, Shape};
use serde::Deserialize;
use toml::Spanned;

use super::{Accumulation, Area, Config, GuidanceRule, Radar, Settings, Table, TableRow, geojson};
use crate::{excerpt, mdr, rules};

/// Three days.
const LONGEST_MINUTES: u32 = 4320;
const HRAP_CELLS: Layout =
    Layout { projection: Projection::Hrap, corner: [0.0; 2], step: [1.0; 2], columns: 0, rows: 0 };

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
    mdr_row: Vec<Spanned<TableRow>>,
    #[serde(default)]
    accumulation: Vec<Spanned<Accumulation>>,
}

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
    /// Reads an office's files, as name and text. A bad area or rule is reported and left out.
    ///
    /// GeoJSON files are read first, so that the TOML file may rename their areas.
    pub fn from_files(files: &[(&str, &str)]) -> (Self, Vec<Finding>) {
        let mut reader = Reader::default();
        let (outlines, settings): (Vec<_>, Vec<_>) =
            files.iter().partition(|(_, text)| text.trim_start().starts_with('{'));
        for &(name, text) in outlines {
            reader.file = name;
            reader.outlines(text);
        }
        for (index, &(name, text)) in settings.into_iter().enumerate() {
            reader.file = name;
            if index == 0 {
                reader.settings(text);
            } else {
                reader.fault(rules::CONFIG, 1, "an office has one [watch] file; merge the two");
            }
        }
        (reader.config, reader.findings)
    }
}

#[derive(Default)]
struct Reader<'a> {
    config: Config,
    findings: Vec<Finding>,
    file: &'a str,
}

impl Reader<'_> {
    fn fault(&mut self, rule: Rule, line: usize, message: impl Into<String>) {
        self.findings.push(rule.finding(message).in_file(self.file).at_line(line));
    }

    fn outlines(&mut self, text: &str) {
        let features = match geojson::features(text) {
            Ok(features) => features,
            Err(finding) => return self.findings.push(finding.in_file(self.file)),
        };
        for feature in features {
            let Some(id) = feature.id else {
                self.fault(
                    rules::AREA,
                    feature.line,
                    "the feature needs a ugc, id or name property",
                );
                continue;
            };
            // Shapefiles often give each piece of a zone as a feature of its own.
            let shape = feature.shape.and_then(|shape| match self.find(&id) {
                Some(area) => Shape::new([area.shape.polygons(), shape.polygons()].concat()),
                None => Ok(shape),
            });
            self.area(feature.line, &id, feature.name, feature.guidance, shape);
        }
    }

    fn find(&self, id: &str) -> Option<&Area> {
        self.config.areas.iter().find(|area| area.id.eq_ignore_ascii_case(id))
    }

    fn area(
        &mut self,
        line: usize,
        id: &str,
        name: Option<String>,
        guidance: Option<String>,
        shape: Result<Shape, String>,
    ) {
        let known = self.find(id);
        let area = shape.and_then(|shape| {
            require(
                is_name(id),
                "its id must be 1 to 64 characters, with no | or control character",
            )?;
            let code = id.parse::<Ugc>().ok().map(|code| code.to_string());
            let guidance = match guidance {
                Some(lid) => Some(lid.parse::<Lid>().map_err(|error| error.to_string())?),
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
                self.fault(
                    rules::AREA,
                    line,
                    format!("area {:?} was left out: {cause}", excerpt(id)),
                );
            }
        }
    }

    fn settings(&mut self, text: &str) {
        let line = |span: std::ops::Range<usize>| {
            1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count()
        };
        let file: File = match toml::from_str(text) {
            Ok(file) => file,
            Err(error) => {
                let message = format!("{}; none of the file was used", error.message().trim_end());
                return self.fault(rules::CONFIG, error.span().map_or(1, line), message);
            }
        };
        let mut listed = Vec::new();
        for entry in file.area {
            let (line, entry) = (line(entry.span()), entry.into_inner());
            let id = entry.id.to_lowercase();
            let shape = require(!listed.contains(&id), "it is listed twice")
                .and_then(|()| self.shape(&entry));
            listed.push(id);
            self.area(line, &entry.id, entry.name, entry.guidance, shape);
        }
        let mut config = std::mem::take(&mut self.config);
        let mut accept = |span, verdict: Result<(), String>| {
            verdict.map_err(|cause| self.fault(rules::CONFIG, line(span), cause)).is_ok()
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
            config.table = Table(rows);
        }
        for rule in file.accumulation {
            // An unknown area must not stop the rule for the others.
            for id in &rule.get_ref().areas {
                let known = config.areas.iter().any(|area| area.id.eq_ignore_ascii_case(id));
                accept(
                    rule.span(),
                    require(known, &format!("no area has the id {:?}", excerpt(id))),
                );
            }
            if accept(rule.span(), check_accumulation(rule.get_ref(), &config)) {
                config.accumulations.push(rule.into_inner());
            }
        }
        self.config = config;
    }

    fn shape(&self, entry: &AreaEntry) -> Result<Shape, String> {
        match (&entry.geojson, &entry.hrap, &entry.mdr) {
            (Some(text), None, None) => geojson::shape(
                &serde_json::from_str(text).map_err(|e| format!("its GeoJSON is damaged ({e})"))?,
            ),
            (None, Some(cells), None) => Shape::of_cells(&HRAP_CELLS, cells),
            (None, None, Some(boxes)) => Shape::of_cells(&mdr::BOXES, boxes),
            (None, None, None) => self.find(&entry.id).map(|area| area.shape.clone()).ok_or(
                "it has no outline; give geojson, hrap or mdr, or import a GeoJSON file with its id"
                    .into(),
            ),
            _ => Err("give only one of geojson, hrap and mdr".into()),
        }
    }
}

fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

/// Fit for a part of an alert's key.
fn is_name(text: &str) -> bool {
    (1..=64).contains(&text.chars().count()) && !text.contains(|c: char| c == '|' || c.is_control())
}

fn are_thresholds(values: &[f64]) -> bool {
    (1..=9).contains(&values.len())
        && values.iter().all(|value| (0.01..1e5).contains(value))
        && values.is_sorted_by(|a, b| a < b)
}

fn check_settings(settings: &Settings) -> Result<(), String> {
    require(is_name(&settings.client), "client must be a name of 1 to 64 characters")?;
    let minutes = [settings.update_minutes, settings.late_minutes];
    let fit = minutes.iter().all(|minutes| (1..=1440).contains(minutes));
    require(fit, "update_minutes and late_minutes must be from 1 to 1440")
}

fn check_guidance(rule: &GuidanceRule) -> Result<(), String> {
    let known = rule.hours.iter().all(|hours| [1, 3, 6, 12, 24].contains(hours));
    require(
        known && rule.hours.is_sorted_by(|a, b| a < b),
        "hours must ascend, among 1, 3, 6, 12 and 24",
    )?;
    require(are_thresholds(&rule.percents), "percents must be 1 to 9 ascending numbers above 0")
}

fn check_radar(radar: &Radar, others: &[Radar]) -> Result<(), String> {
    require(mdr::is_site(&radar.id), "a radar's id is three letters or digits, such as LZK")?;
    let placed = (0.0..90.0).contains(&radar.latitude) && radar.longitude.abs() <= 180.0;
    require(placed, "a radar needs degrees north and east, such as 34.8 and -92.3")?;
    let is_new = !others.iter().any(|other| other.id.eq_ignore_ascii_case(&radar.id));
    require(is_new, "the radar is listed twice")
}

fn check_row(row: &TableRow, before: Option<&TableRow>) -> Result<(), String> {
    let ascends = row.from >= 0.0 && before.is_none_or(|before| before.from < row.from);
    require(ascends && row.to.is_none_or(|to| to >= row.from), "the rows' inches must ascend")?;
    let fit = (2..=4).contains(&row.sums.len()) && row.sums.is_sorted() && row.sums[0] > 0;
    require(fit, "sums must be 2 to 4 ascending numbers above 0, for 30, 50, 70 and 90%")
}

fn check_accumulation(rule: &Accumulation, config: &Config) -> Result<(), String> {
    require(is_name(&rule.name), "name must be 1 to 64 characters, with no |")?;
    let minutes = rule.past_minutes.saturating_add(rule.forecast_minutes);
    let fit = (1..=LONGEST_MINUTES).contains(&minutes);
    require(fit, "past_minutes and forecast_minutes must add up to between 1 and 4320")?;
    require(
        are_thresholds(&rule.thresholds_mm),
        "thresholds_mm must be 1 to 9 ascending numbers above 0",
    )?;
    let mut namesakes = config.accumulations.iter().filter(|other| other.name == rule.name);
    let clashes = namesakes
        .any(|other| config.areas.iter().any(|a| rule.covers(&a.id) && other.covers(&a.id)));
    require(!clashes, "an area already has an accumulation of this name; rename one")
}
