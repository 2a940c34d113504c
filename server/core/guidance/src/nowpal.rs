//! Reads and writes the XML documents of MeteoSwiss's NowPAL. TAB holds every accumulation's result
//! in a cycle, and FAB only those that raised an alert. The two share one layout, and the fields
//! here keep NowPAL's names.
//!
//! An unknown value is an empty element. Rain is in millimetres.

use std::{fmt::Display, str::FromStr};

use chrono::NaiveDateTime;
use freshet_codes::{Finding, Time};
use quick_xml::events::Event;
use roxmltree::{Document, Node};
use serde::{Deserialize, Serialize};

use crate::{Statistic, format::excerpt, rules};

/// NowPAL's time format: two digits of the year, the day of the year, the hour and the minute.
const TIME_FORMAT: &str = "%y%j%H%M";

/// One `ALERT` element: the result of one accumulation over one region.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub client: String,
    /// The accumulation's name.
    pub accu: String,
    pub region: String,
    pub header: Header,
    pub data: Data,
}

/// The `HEADER` element: the period, the sources of rain and the rule's settings.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Header {
    /// Where the past ends and the forecast begins.
    pub time: Time,
    /// When the cycle ran, in seconds since 1970.
    pub seconds: i64,
    pub past_minutes: u32,
    pub forecast_minutes: u32,
    /// The source of the newest observed grid used. "prd" stands for "product".
    pub past_prd: Option<String>,
    pub past_prd_time: Option<Time>,
    pub forecast_prd: Option<String>,
    pub forecast_prd_time: Option<Time>,
    pub forecast_produced_time: Option<Time>,
    /// The watch's update interval, in minutes.
    pub update_time: u32,
    /// The rule's latency, in minutes.
    pub latency_time: u32,
    pub test_statistic: Statistic,
    pub test_thresholds: Vec<f64>,
    pub preprocessed: String,
}

/// A `Region` element: the rain found, and the latest two alerts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Data {
    pub alert_level: u8,
    pub latest_fab_level: Option<u8>,
    pub latest_fab_time: Option<Time>,
    pub latest_fab_secs: Option<i64>,
    pub previous_fab_level: Option<u8>,
    pub previous_fab_time: Option<Time>,
    /// The statistic's name.
    pub test_stat: String,
    /// The statistic's value. This element is our extension.
    pub test_value: Option<f64>,
    pub max_rain: Option<f64>,
    pub mean_rain: Option<f64>,
    /// The percentage of the rain that is observed, not forecast.
    pub perc_past_r: Option<f64>,
    /// False if the region is dry, or if every wet cell is a lone speck.
    pub plausibility_reg_rain: Option<bool>,
    /// Notes on missing data, each in a `note` element. These are our extension.
    pub notes: Vec<String>,
}

/// Writes a TAB or FAB document.
pub fn write(records: &[Record]) -> String {
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<METEOSWISS>\n");
    for Record { client, accu, region, header, data } in records {
        let [client, accu, region] = [client, accu, region].map(|text| escaped(text));
        xml += &format!("  <ALERT client=\"{client}\" accu=\"{accu}\">\n    <HEADER>\n");
        xml += &elements(6, header.fields());
        xml += &format!("    </HEADER>\n    <DATA>\n      <Region ID=\"{region}\">\n");
        xml += &elements(8, data.fields());
        xml += "      </Region>\n    </DATA>\n  </ALERT>\n";
    }
    xml + "</METEOSWISS>\n"
}

/// Reads a TAB or FAB document, ignoring unknown elements.
pub fn read(xml: &str) -> Result<Vec<Record>, Finding> {
    if is_too_deep(xml) {
        return Err(rules::NOWPAL.finding("the XML is nested too deeply to be a TAB or FAB"));
    }
    let document = Document::parse(xml).map_err(|error| {
        let message = format!("the XML is damaged ({error}); mend it or fetch it again");
        rules::NOWPAL.finding(message).at_line(error.pos().row as usize)
    })?;
    let root = Fields(document.root_element());
    if !root.0.has_tag_name("METEOSWISS") {
        return Err(root.finding("the document is not <METEOSWISS>".into()));
    }
    let mut records = Vec::new();
    for alert in root.children("ALERT") {
        let header = Header::read(alert.child("HEADER")?)?;
        for region in alert.child("DATA")?.children("Region") {
            records.push(Record {
                client: alert.attribute("client")?,
                accu: alert.attribute("accu")?,
                region: region.attribute("ID")?,
                header: header.clone(),
                data: Data::read(region)?,
            });
        }
    }
    Ok(records)
}

/// Whether the elements nest beyond the limit. The tree parser recurses into each element and could
/// overflow the stack, so a streaming parser checks first.
fn is_too_deep(xml: &str) -> bool {
    let (mut reader, mut depth) = (quick_xml::Reader::from_str(xml), 0usize);
    while depth <= freshet_feeds::limits::XML_DEPTH {
        match reader.read_event() {
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
        }
    }
    true
}

impl Header {
    fn fields(&self) -> Vec<(&'static str, String)> {
        let thresholds: Vec<_> = self.test_thresholds.iter().map(f64::to_string).collect();
        vec![
            ("time", format_time(Some(self.time))),
            ("seconds", self.seconds.to_string()),
            ("past_minutes", self.past_minutes.to_string()),
            ("forecast_minutes", self.forecast_minutes.to_string()),
            ("past_prd", or_empty(self.past_prd.as_ref())),
            ("past_prd_time", format_time(self.past_prd_time)),
            ("forecast_prd", or_empty(self.forecast_prd.as_ref())),
            ("forecast_prd_time", format_time(self.forecast_prd_time)),
            ("forecast_produced_time", format_time(self.forecast_produced_time)),
            ("update_time", self.update_time.to_string()),
            ("latency_time", self.latency_time.to_string()),
            ("test_statistic", self.test_statistic.to_string()),
            ("test_thresholds", thresholds.join(" ")),
            ("preprocessed", self.preprocessed.clone()),
        ]
    }

    fn read(fields: Fields<'_>) -> Result<Self, Finding> {
        let thresholds = fields.parsed("test_thresholds", |list| {
            let numbers = list.split([' ', ',', ';']).filter(|number| !number.is_empty());
            numbers.map(|number| number.parse().ok()).collect()
        });
        Ok(Self {
            time: fields.time("time")?.ok_or_else(|| fields.missing("time"))?,
            seconds: fields.required("seconds")?,
            past_minutes: fields.required("past_minutes")?,
            forecast_minutes: fields.required("forecast_minutes")?,
            past_prd: fields.optional("past_prd")?,
            past_prd_time: fields.time("past_prd_time")?,
            forecast_prd: fields.optional("forecast_prd")?,
            forecast_prd_time: fields.time("forecast_prd_time")?,
            forecast_produced_time: fields.time("forecast_produced_time")?,
            update_time: fields.required("update_time")?,
            latency_time: fields.required("latency_time")?,
            test_statistic: fields.required("test_statistic")?,
            test_thresholds: thresholds?.unwrap_or_default(),
            preprocessed: fields.optional("preprocessed")?.unwrap_or_default(),
        })
    }
}

impl Data {
    fn fields(&self) -> Vec<(&'static str, String)> {
        let mut fields = vec![
            ("alert_level", self.alert_level.to_string()),
            ("latest_fab_level", or_empty(self.latest_fab_level)),
            ("latest_fab_time", format_time(self.latest_fab_time)),
            ("latest_fab_secs", or_empty(self.latest_fab_secs)),
            ("previous_fab_level", or_empty(self.previous_fab_level)),
            ("previous_fab_time", format_time(self.previous_fab_time)),
            ("test_stat", self.test_stat.clone()),
            ("test_value", or_empty(self.test_value)),
            ("max_rain", or_empty(self.max_rain)),
            ("mean_rain", or_empty(self.mean_rain)),
            ("perc_past_R", or_empty(self.perc_past_r)),
            ("plausibility_reg_rain", or_empty(self.plausibility_reg_rain.map(u8::from))),
        ];
        fields.extend(self.notes.iter().map(|note| ("note", note.clone())));
        fields
    }

    fn read(fields: Fields<'_>) -> Result<Self, Finding> {
        Ok(Self {
            alert_level: fields.required("alert_level")?,
            latest_fab_level: fields.optional("latest_fab_level")?,
            latest_fab_time: fields.time("latest_fab_time")?,
            latest_fab_secs: fields.optional("latest_fab_secs")?,
            previous_fab_level: fields.optional("previous_fab_level")?,
            previous_fab_time: fields.time("previous_fab_time")?,
            test_stat: fields.optional("test_stat")?.unwrap_or_default(),
            test_value: fields.optional("test_value")?,
            max_rain: fields.optional("max_rain")?,
            mean_rain: fields.optional("mean_rain")?,
            perc_past_r: fields.optional("perc_past_R")?,
            plausibility_reg_rain: fields.optional::<u8>("plausibility_reg_rain")?.map(|n| n != 0),
            notes: fields.children("note").filter_map(|note| Some(note.0.text()?.into())).collect(),
        })
    }
}

fn or_empty(value: Option<impl Display>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn format_time(time: Option<Time>) -> String {
    or_empty(time.map(|time| time.format(TIME_FORMAT)))
}

/// Writes each name and text as an XML element on its own line.
fn elements(indent: usize, fields: Vec<(&str, String)>) -> String {
    let line = |(name, text): (&str, String)| {
        format!("{:indent$}<{name}>{}</{name}>\n", "", escaped(&text))
    };
    fields.into_iter().map(line).collect()
}

/// Escapes text for XML. Control characters, and others that XML forbids, become blanks.
fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// An element whose children are read by name.
#[derive(Clone, Copy)]
struct Fields<'a>(Node<'a, 'a>);

impl Fields<'_> {
    /// A finding at this element's line.
    fn finding(self, message: String) -> Finding {
        let line = self.0.document().text_pos_at(self.0.range().start).row;
        rules::NOWPAL.finding(message).at_line(line as usize)
    }

    fn missing(self, name: &str) -> Finding {
        self.finding(format!("<{}> lacks {name}", self.0.tag_name().name()))
    }

    fn children(self, name: &str) -> impl Iterator<Item = Self> {
        self.0.children().filter(move |child| child.has_tag_name(name)).map(Self)
    }

    fn child(self, name: &str) -> Result<Self, Finding> {
        self.children(name).next().ok_or_else(|| self.missing(name))
    }

    fn attribute(self, name: &str) -> Result<String, Finding> {
        self.0.attribute(name).map(String::from).ok_or_else(|| self.missing(name))
    }

    /// Parses a child element's text. `None` if the child is absent or empty.
    fn parsed<T>(
        self,
        name: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, Finding> {
        let Some(child) = self.children(name).next() else { return Ok(None) };
        let text = child.0.text().map(str::trim).filter(|text| !text.is_empty());
        let bad = |text| child.finding(format!("{:?} is not a value for <{name}>", excerpt(text)));
        text.map(|text| parse(text).ok_or_else(|| bad(text))).transpose()
    }

    fn optional<T: FromStr>(self, name: &str) -> Result<Option<T>, Finding> {
        self.parsed(name, |text| text.parse().ok())
    }

    fn required<T: FromStr>(self, name: &str) -> Result<T, Finding> {
        self.optional(name)?.ok_or_else(|| self.missing(name))
    }

    fn time(self, name: &str) -> Result<Option<Time>, Finding> {
        self.parsed(name, |text| {
            Some(NaiveDateTime::parse_from_str(text, TIME_FORMAT).ok()?.and_utc())
        })
    }
}
