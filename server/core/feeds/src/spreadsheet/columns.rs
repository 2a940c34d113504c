//! Works out the meaning of each column from the header of a CSV file of readings.

use chrono::TimeDelta;
use freshet_codes::Finding;
use freshet_river::Measure;

use super::words;
use crate::{findings::quote, rules, table::dates, units::Unit};

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Gauge,
    Date,
    /// A time of day that goes with a date column, or a date and time together.
    Time,
    /// Minutes, or AM and PM, on their own.
    PartOfTime,
    Zone,

    /// The time at which a forecast was made.
    Issued,
    Element,
    /// A SHEF type and source, or `observed` or `forecast`.
    Source,
    Unit,
    /// What a row's value is of, in words or as a code.
    Parameter,
    Sensor,
    /// Flags such as `Ice`, for the values of one measure or for all.
    Qualifier(Option<Measure>),
    /// A stage or a flow. The measure is `None` if the title does not name it.
    Level(Option<Measure>),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Column {
    pub(super) index: usize,
    pub(super) role: Role,
    pub(super) unit: Option<Unit>,
    /// The offset from UTC of a zone named in the title.
    pub(super) offset: Option<TimeDelta>,
    pub(super) is_forecast: bool,
}

impl Column {
    /// Interprets a title such as `Forecast stage (ft)` or `time_utc`. An unknown title gives
    /// `None`.
    pub(super) fn read(index: usize, title: &str) -> Option<Self> {
        let mut title = words::with_plain_units(title);
        let (mut unit, mut zones, mut is_forecast, mut name) =
            (None, Vec::new(), false, String::new());
        // A zone in brackets is taken first, because splitting into words would break up `UTC-5`.
        if let Some((before, zone)) = title.trim_end_matches(')').split_once('(')
            && let Some(offset) = dates::utc_offset(zone)
        {
            zones.push(offset);
            title = before.into();
        }
        for word in title.split(|c: char| !c.is_alphanumeric()) {
            match word {
                "forecast" | "fcst" => is_forecast = true,
                "observed" | "obs" | "river" | "in" | "local" => {}
                _ if Unit::from_name(word).is_some() => unit = Unit::from_name(word),
                _ if dates::utc_offset(word).is_some() => zones.extend(dates::utc_offset(word)),
                _ => name += word,
            }
        }
        // A title with two zones, such as `EST/EDT`, does not say which one a row is in.
        let offset = zones.first().copied().filter(|first| zones.iter().all(|zone| zone == first));
        let role = match name.as_str() {
            "lid"
            | "nwsli"
            | "gauge"
            | "gage"
            | "gaugeid"
            | "gageid"
            | "station"
            | "stationid"
            | "site"
            | "siteno"
            | "siteid"
            | "location"
            | "locationid"
            | "usgsid"
            | "monitoringlocationid" => Role::Gauge,
            "date" | "day" => Role::Date,
            "time" | "datetime" | "dateandtime" | "timestamp" | "valid" | "validtime"
            | "obstime" | "hour" => Role::Time,
            "tz" | "tzcd" | "zone" | "timezone" => Role::Zone,
            "issued" | "issuedtime" | "issuetime" | "basistime" => Role::Issued,
            "pe" | "element" => Role::Element,
            "ts" | "typesource" | "type" | "kind" => Role::Source,
            "unit" | "units" | "unitofmeasure" | "uom" | "unitcd" => Role::Unit,
            "parameter" | "parametercode" | "parametercd" | "parametername" | "param"
            | "parmcd" | "variable" | "variablecode" | "variablename" | "quantity"
            | "characteristic" | "characteristicname" | "observedproperty" => Role::Parameter,
            "sensor" | "sensorid" | "sensorname" | "series" | "seriesid" | "timeseriesid"
            | "tsid" | "instrument" | "probe" => Role::Sensor,
            "qualifier" | "qualifiers" | "flag" | "flags" | "quality" | "qualitycode"
            | "qualityflag" | "qc" | "qcflag" | "status" => Role::Qualifier(None),
            "stageflag" | "stagequalifier" | "stagequality" | "levelflag" | "levelqualifier"
            | "levelquality" => Role::Qualifier(Some(Measure::Stage)),
            "flowflag" | "flowqualifier" | "flowquality" | "dischargeflag"
            | "dischargequalifier" | "dischargequality" => Role::Qualifier(Some(Measure::Flow)),
            "stage" | "hg" | "height" | "gageheight" | "gaugeheight" | "level" | "waterlevel" => {
                Role::Level(Some(Measure::Stage))
            }
            "flow" | "qr" | "discharge" | "streamflow" => Role::Level(Some(Measure::Flow)),
            "value" | "reading" => Role::Level(None),
            "" if unit.is_some() || is_forecast || title.contains("obs") => Role::Level(None),
            "minute" | "minutes" | "ampm" => Role::PartOfTime,
            "" if !zones.is_empty() => Role::Time,
            _ => return None,
        };
        Some(Self { index, role, unit, offset, is_forecast })
    }
}

pub(super) struct Columns(Vec<Column>);

impl Columns {
    pub(super) fn read(header: &[String]) -> Self {
        Self(header.iter().enumerate().filter_map(|(at, title)| Column::read(at, title)).collect())
    }

    /// Whether there is a date or time column, and at least one column of stages or flows.
    pub(super) fn are_readings(&self) -> bool {
        self.find(Role::Date).or(self.find(Role::Time)).is_some() && self.levels().next().is_some()
    }

    pub(super) fn find(&self, role: Role) -> Option<&Column> {
        self.0.iter().find(|column| column.role == role)
    }

    pub(super) fn all(&self, role: Role) -> impl Iterator<Item = &Column> {
        self.0.iter().filter(move |column| column.role == role)
    }

    pub(super) fn at(&self, index: usize) -> Option<&Column> {
        self.0.iter().find(|column| column.index == index)
    }

    pub(super) fn levels(&self) -> impl Iterator<Item = &Column> {
        self.0.iter().filter(|column| matches!(column.role, Role::Level(_)))
    }

    /// Refuses two columns with one meaning, and a column with only part of a time. Otherwise
    /// returns any warning about columns that are not read.
    pub(super) fn check(&self, header: &[String]) -> Result<Option<Finding>, Finding> {
        let meaning = |column: &Column| match column.role {
            Role::Level(measure) => {
                (Role::Level(measure.or(column.unit.map(|unit| unit.measure))), column.is_forecast)
            }
            role => (role, false),
        };
        let may_be_same = |one: &Column, other: &Column| match (meaning(one), meaning(other)) {
            ((Role::Level(one), a), (Role::Level(other), b)) => {
                a == b && one.zip(other).is_none_or(|(one, other)| one == other)
            }
            ((Role::Parameter | Role::Qualifier(_), _), _) => false,
            (one, other) => one == other,
        };
        if let Some(part) = self.find(Role::PartOfTime) {
            let title = quote(&header[part.index]);
            let message =
                format!("the column {title} holds part of the time; join it to the time's column");
            return Err(rules::AMBIGUOUS.finding(message));
        }
        for (position, column) in self.0.iter().enumerate() {
            if let Some(duplicate) = self.0[..position].iter().find(|it| may_be_same(it, column)) {
                let [one, other] = [duplicate, column].map(|column| quote(&header[column.index]));
                let message = format!("the columns {one} and {other} mean the same; keep one");
                return Err(rules::AMBIGUOUS.finding(message));
            }
        }
        let is_read = |index| self.at(index).is_some();
        let unread = header.iter().enumerate().filter(|(at, it)| !is_read(*at) && !it.is_empty());
        let unread: Vec<String> = unread.take(10).map(|(_, title)| quote(title)).collect();
        let message = format!("these columns are not read: {}", unread.join(", "));
        Ok((!unread.is_empty()).then(|| rules::SKIPPED.finding(message)))
    }
}
