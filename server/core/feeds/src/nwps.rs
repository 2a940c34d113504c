//! The observed and forecast series of the National Water Prediction Service.

use freshet_codes::{Finding, Time};
use serde::Deserialize;

use crate::{
    Gauge, Options,
    error::Error,
    item::Sink,
    json::parse_json,
    series::{self, Datum, PendingValues, Quantity},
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
    observed: Option<Series>,
    forecast: Option<Series>,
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
    data: Option<Vec<Row>>,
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
    collect_values([parse_json(text)?], options).map(|values| values.emit(sink))
}

/// Reads a reply that holds an observed and a forecast series together.
pub(crate) fn read_stageflow(
    text: &str,
    options: &Options,
    sink: &mut Sink<'_>,
) -> Result<(), Finding> {
    let Stageflow { observed, forecast } = parse_json(text)?;
    collect_values(observed.into_iter().chain(forecast), options).map(|values| values.emit(sink))
}

/// Collects the values of each series. A series with no issue time takes the latest time at which
/// one of its rows was generated.
fn collect_values(
    all: impl IntoIterator<Item = Series>,
    options: &Options,
) -> Result<PendingValues, Finding> {
    let gauge = options.lid.map_or(Gauge::Unnamed, Gauge::Lid);
    let mut values = PendingValues::default();
    for series in all {
        let rows = series.data.as_deref().unwrap_or_default();
        let generated = || rows.iter().filter_map(|row| row.generated_time.0).max();
        let issued = series.issued_time.0.or_else(generated);
        for row in rows {
            let Some(time) = row.valid_time.0 else { continue };
            values.add(&Datum {
                gauge: &gauge,
                pedts: &series.pedts,
                time,
                issued,
                primary: quantity(&series.primary_name, &series.primary_units, row.primary),
                secondary: quantity(&series.secondary_name, &series.secondary_units, row.secondary),
            })?;
        }
    }
    Ok(values)
}

fn quantity<'a>(
    name: &'a Option<String>,
    units: &'a Option<String>,
    number: Option<f64>,
) -> Quantity<'a> {
    let text = |text: &'a Option<String>| text.as_deref().unwrap_or_default();
    Quantity { name: text(name), units: text(units), number }
}
