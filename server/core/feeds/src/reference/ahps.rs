//! The thresholds and rating in AHPS XML.

use freshet_codes::Finding;
use freshet_river::{Measure, Rating, Thresholds};
use roxmltree::Node;

use super::gauge::{self, GaugeFile};
use crate::{
    ahps::{documents, number, site},
    series::Unit,
    shef,
    text::quote,
    xml::{self, attribute, child, children, content},
};

pub(super) fn read(text: &str) -> Result<GaugeFile, Finding> {
    let mut documents = documents(text);
    match (documents.next(), documents.next()) {
        (Some((lines_before, document)), None) => read_document(document).map_err(|finding| {
            Finding { line: finding.line.map(|line| line + lines_before), ..finding }
        }),
        _ => Err(super::misdirected()),
    }
}

fn read_document(text: &str) -> Result<GaugeFile, Finding> {
    let document = xml::parse(text)?;
    let (site, lid) = site(&document)?;
    let stages = child(site, "sigstages").ok_or_else(super::misdirected)?;
    let flows = child(site, "sigflows");
    let pedts = |series| Some(content(child(child(child(site, series)?, "datum")?, "pedts")?));
    let parameter = pedts("forecast").or(pedts("observed")).and_then(shef::parameter);
    Ok(GaugeFile {
        office: attribute(site, "originator").and_then(|id| id.parse().ok()),
        time_zone: attribute(site, "timezone").and_then(gauge::time_zone),
        name: attribute(site, "name").and_then(gauge::name),
        element: parameter.map(|parameter| parameter.element),
        stages: thresholds(Some(stages), flows, Measure::Stage)?,
        flows: thresholds(flows, Some(stages), Measure::Flow)?,
        bankfull: level(Some(stages), "bankfull", Measure::Stage)?,
        zero_datum: level(Some(site), "zerodatum", Measure::Stage)?,
        rating: child(site, "rating").map_or(Ok(None), rating)?,
        ..GaugeFile::new(lid.as_str()).map_err(|finding| xml::place(finding, site))?
    })
}

/// Units decide what a number is, whichever of the two lists it stands in.
fn thresholds(
    usual: Option<Node<'_, '_>>,
    other: Option<Node<'_, '_>>,
    measure: Measure,
) -> Result<Thresholds, Finding> {
    let either =
        |name| Ok::<_, Finding>(level(usual, name, measure)?.or(level(other, name, measure)?));
    Ok(Thresholds {
        action: either("action")?,
        flood: either("flood")?,
        moderate: either("moderate")?,
        major: either("major")?,
        record: either("record")?,
    })
}

fn level(
    parent: Option<Node<'_, '_>>,
    name: &str,
    measure: Measure,
) -> Result<Option<f64>, Finding> {
    let Some(node) = parent.and_then(|parent| child(parent, name)) else { return Ok(None) };
    let level = measured(node, content(node), "units", measure)?;
    let level = level.filter(|level| gauge::range(measure).contains(level));
    Ok(level.filter(|level| measure == Measure::Stage || *level > 0.0))
}

/// In feet or cfs. None if it is missing, or in units of the other measure.
fn measured(
    node: Node<'_, '_>,
    text: &str,
    units: &str,
    measure: Measure,
) -> Result<Option<f64>, Finding> {
    let Some(number) = number(node, text)? else { return Ok(None) };
    let units = attribute(node, units).unwrap_or_default();
    let unit = Unit::named(units).ok_or_else(|| {
        xml::fault(node, &format!("{} is no unit of stage or flow", quote(units)))
    })?;
    Ok((unit.measure == measure).then(|| unit.level(number)))
}

fn rating(rating: Node<'_, '_>) -> Result<Option<Rating>, Finding> {
    let mut rows = Vec::new();
    for row in children(rating, "datum") {
        let column = |name, units, measure| {
            measured(row, attribute(row, name).unwrap_or_default(), units, measure)
        };
        let stage = column("stage", "stageUnits", Measure::Stage)?;
        rows.extend(stage.zip(column("flow", "flowUnits", Measure::Flow)?));
    }
    Ok(Rating::new(rows))
}
