//! Reads a gauge's thresholds and rating from AHPS XML.

use freshet_codes::Finding;
use freshet_river::{Measure, Rating, Thresholds};
use roxmltree::Node;

use super::{fields, gauge::GaugeDescription};
use crate::{
    ahps::{number, site, split_documents},
    findings::{not_reference_data, quote},
    rules,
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
    let pedts = |series| {
        let code = || child(child(child(site, series)?, "datum")?, "pedts").map(content);
        code().unwrap_or_default()
    };
    let mut gauge =
        GaugeDescription::new(lid.as_str()).map_err(|finding| xml::locate(finding, site))?;
    gauge.office = attribute(site, "originator").and_then(|id| id.parse().ok());
    gauge.set_time_zone(attribute(site, "timezone").unwrap_or_default());
    gauge.set_name(attribute(site, "name").unwrap_or_default());
    gauge.set_series(pedts("forecast"), pedts("observed"));
    read_thresholds(&mut gauge, [Some(stages), flows], Measure::Stage);
    read_thresholds(&mut gauge, [flows, Some(stages)], Measure::Flow);
    let is_defined =
        |feet: &f64| *feet != 0.0 && fields::level_range(Measure::Stage).contains(feet);
    gauge.bankfull = gauge.or_skip(level(stages, "bankfull", Measure::Stage)).filter(is_defined);
    // The unit names the datum, as in "ft MSL".
    let units = child(site, "zerodatum").and_then(|node| attribute(node, "units"));
    let datum = units.and_then(|units| units.split_once(' ')).unwrap_or_default().1;
    let zero = gauge.or_skip(level(site, "zerodatum", Measure::Stage));
    gauge.set_zero_datum(zero.map(|feet| (datum, feet)));
    gauge.rating = gauge.or_skip(child(site, "rating").map_or(Ok(None), rating));
    // Each threshold is read once for each measure, and so is each fault.
    gauge.findings.sort_by_key(|finding| (finding.line, finding.message.clone()));
    gauge.findings.dedup();
    Ok(gauge)
}

/// Reads each threshold of one measure from the first of `lists` that has it. A number's units
/// decide its measure, whichever list it is in.
fn read_thresholds(
    gauge: &mut GaugeDescription,
    lists: [Option<Node<'_, '_>>; 2],
    measure: Measure,
) {
    let [action, flood, moderate, major, record] =
        ["action", "flood", "moderate", "major", "record"].map(|name| {
            lists.iter().flatten().find_map(|list| gauge.or_skip(level(*list, name, measure)))
        });
    gauge.set_thresholds(measure, Thresholds { action, flood, moderate, major, record });
}

/// The level in a named child element, if it is of this measure.
fn level(parent: Node<'_, '_>, name: &str, measure: Measure) -> Result<Option<f64>, Finding> {
    let Some(node) = child(parent, name) else { return Ok(None) };
    convert_level(node, content(node), "units", measure)
}

/// Parses a number and converts it to feet or cfs, by the attribute that `units` names. Returns
/// `None` if the number is missing, or in units of the other measure.
fn convert_level(
    node: Node<'_, '_>,
    text: &str,
    units: &str,
    measure: Measure,
) -> Result<Option<f64>, Finding> {
    let bad = |text, what| {
        let message = format!("{} is not {what}; correct it", quote(text));
        xml::locate(rules::BAD_SETTING.finding(message), node)
    };
    let Some(number) = number(node, text).map_err(|_| bad(text, "a number"))? else {
        return Ok(None);
    };
    let units = attribute(node, units).unwrap_or_default();
    let unit = Unit::from_name(units).ok_or_else(|| bad(units, "a unit of stage or flow"))?;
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
