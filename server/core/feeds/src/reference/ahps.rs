//! Reads a gauge's thresholds and rating from AHPS XML.

use freshet_codes::Finding;
use freshet_river::{Measure, Rating, Thresholds};
use roxmltree::Node;

use super::{fields, gauge::GaugeDescription};
use crate::{
    ahps::{number, site, split_documents},
    findings::{not_reference_data, quote},
    shef,
    units::Unit,
    xml::{self, attribute, child, children, content},
};

/// Reads a file of one document. A file of several is HML, which holds only readings.
pub(super) fn read(text: &str) -> Result<GaugeDescription, Finding> {
    let mut documents = split_documents(text);
    match (documents.next(), documents.next()) {
        (Some((lines_before, document)), None) => read_document(document).map_err(|finding| {
            Finding { line: finding.line.map(|line| line + lines_before), ..finding }
        }),
        _ => Err(not_reference_data()),
    }
}

fn read_document(text: &str) -> Result<GaugeDescription, Finding> {
    let document = xml::parse(text)?;
    let (site, lid) = site(&document)?;
    let stages = child(site, "sigstages").ok_or_else(not_reference_data)?;
    let flows = child(site, "sigflows");
    let pedts = |series| Some(content(child(child(child(site, series)?, "datum")?, "pedts")?));
    let parameter = pedts("forecast").or(pedts("observed")).and_then(shef::parameter);
    Ok(GaugeDescription {
        office: attribute(site, "originator").and_then(|id| id.parse().ok()),
        time_zone: attribute(site, "timezone").and_then(fields::time_zone),
        name: attribute(site, "name").and_then(fields::clean_name),
        element: parameter.map(|parameter| parameter.element),
        stages: thresholds(Some(stages), flows, Measure::Stage)?,
        flows: thresholds(flows, Some(stages), Measure::Flow)?,
        bankfull: level(Some(stages), "bankfull", Measure::Stage)?,
        zero_datum: level(Some(site), "zerodatum", Measure::Stage)?,
        rating: child(site, "rating").map_or(Ok(None), rating)?,
        ..GaugeDescription::new(lid.as_str()).map_err(|finding| xml::locate(finding, site))?
    })
}

/// Reads the thresholds of one measure from its `usual` list, or else from the `other`. A number's
/// units decide its measure, whichever list it is in.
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

/// The level in a named child element, if it is of this measure and in range. A flow of zero counts
/// as undefined.
fn level(
    parent: Option<Node<'_, '_>>,
    name: &str,
    measure: Measure,
) -> Result<Option<f64>, Finding> {
    let Some(node) = parent.and_then(|parent| child(parent, name)) else { return Ok(None) };
    let level = convert_level(node, content(node), "units", measure)?;
    let level = level.filter(|level| fields::level_range(measure).contains(level));
    Ok(level.filter(|level| measure == Measure::Stage || *level > 0.0))
}

/// Parses a number and converts it to feet or cfs, by the attribute that `units` names. Returns
/// `None` if the number is missing, or in units of the other measure.
fn convert_level(
    node: Node<'_, '_>,
    text: &str,
    units: &str,
    measure: Measure,
) -> Result<Option<f64>, Finding> {
    let Some(number) = number(node, text)? else { return Ok(None) };
    let units = attribute(node, units).unwrap_or_default();
    let unit = Unit::from_name(units).ok_or_else(|| {
        xml::damaged_at(node, &format!("{} is no unit of stage or flow", quote(units)))
    })?;
    Ok((unit.measure == measure).then(|| unit.to_feet_or_cfs(number)))
}

fn rating(rating: Node<'_, '_>) -> Result<Option<Rating>, Finding> {
    let mut rows = Vec::new();
    for row in children(rating, "datum") {
        let column = |name, units, measure| {
            convert_level(row, attribute(row, name).unwrap_or_default(), units, measure)
        };
        let stage = column("stage", "stageUnits", Measure::Stage)?;
        rows.extend(stage.zip(column("flow", "flowUnits", Measure::Flow)?));
    }
    Ok(Rating::new(rows))
}
