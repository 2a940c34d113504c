//! The observed and forecast series of the National Water Prediction Service.

use freshet_codes::{Finding, Time};
use serde::Deserialize;

use crate::{
    Gauge, Options,
    error::Error,
    findings::{bad_part, quote},
    item::Sink,
    json::{Part, parse_json},
    series::{self, Datum, Quantity, SeriesReader},
};

/// A time that may be absent. NWPS writes null, empty text or the year 1 for no time.
#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(try_from = "Option<String>")]
pub(crate) struct OptionalTime(pub(crate) Option<Time>);

impl TryFrom<Option<String>> for OptionalTime {
    type Error = Error;

    fn try_from(text: Option<String>) -> Result<Self, Error> {
        let text = text.filter(|text| !text.is_empty());
        text.map_or(Ok(None), |text| series::parse_time(&text)).map(Self)
    }
}

#[derive(Deserialize)]
struct Stageflow {
    observed: Option<Part<Series>>,
    forecast: Option<Part<Series>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Series {
    pedts: String,
    #[serde(default)]
    issued_time: OptionalTime,
    primary_name: Option<String>,
    primary_units: Option<String>,
    secondary_name: Option<String>,
    secondary_units: Option<String>,
    data: Option<Vec<Part<Row>>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Row {
    valid_time: ValidTime,
    #[serde(default)]
    generated_time: OptionalTime,
    primary: Option<f64>,
    secondary: Option<f64>,
}

/// A time whose field is required. The year 1 still stands for no time.
#[derive(Deserialize)]
#[serde(try_from = "String")]
struct ValidTime(Option<Time>);

impl TryFrom<String> for ValidTime {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        series::parse_time(&text).map(Self)
    }
}

/// Reads a reply that holds one observed or forecast series.
pub(crate) fn read_series(
    text: &str,
    options: &Options,
    sink: &mut Sink<'_>,
) -> Result<(), Finding> {
    read_rows(parse_json(text)?, options, &mut SeriesReader::new(sink));
    Ok(())
}

/// Reads a reply that holds an observed and a forecast series together.
pub(crate) fn read_stageflow(
    text: &str,
    options: &Options,
    sink: &mut Sink<'_>,
) -> Result<(), Finding> {
    let Stageflow { observed, forecast } = parse_json(text)?;
    let mut reader = SeriesReader::new(sink);
    for (name, series) in [("the observed series", observed), ("the forecast", forecast)] {
        match series {
            Some(Part(Ok(series))) => read_rows(series, options, &mut reader),
            Some(Part(Err(error))) => reader.report(bad_part(name, &error)),
            None => {}
        }
    }
    Ok(())
}

/// Reads the rows of a series. A series with no issue time takes the latest time at which one of
/// its rows was generated.
fn read_rows(series: Series, options: &Options, reader: &mut SeriesReader<'_, '_>) {
    let gauge = options.lid.map_or(Gauge::Unnamed, Gauge::Lid);
    let rows = series.data.unwrap_or_default();
    let generated =
        || rows.iter().filter_map(|Part(row)| row.as_ref().ok()?.generated_time.0).max();
    let issued = series.issued_time.0.or_else(generated);
    for (Part(row), position) in rows.iter().zip(1..) {
        let findings = match row {
            Ok(Row { valid_time: ValidTime(Some(time)), primary, secondary, .. }) => {
                reader.add(&Datum {
                    gauge: &gauge,
                    pedts: &series.pedts,
                    time: *time,
                    issued,
                    primary: quantity(&series.primary_name, &series.primary_units, *primary),
                    secondary: quantity(
                        &series.secondary_name,
                        &series.secondary_units,
                        *secondary,
                    ),
                })
            }
            Ok(_) => continue,
            Err(error) => {
                vec![bad_part(&format!("row {position} of {}", quote(&series.pedts)), error)]
            }
        };
        findings.into_iter().for_each(|finding| reader.report(finding));
    }
}

fn quantity<'a>(
    name: &'a Option<String>,
    units: &'a Option<String>,
    number: Option<f64>,
) -> Quantity<'a> {
    let text = |text: &'a Option<String>| text.as_deref().unwrap_or_default();
    Quantity { name: text(name), units: text(units), number }
}
