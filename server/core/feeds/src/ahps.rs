//! Reads the observed and forecast series in AHPS XML, and in HML, a bulletin that carries many
//! such documents one after another.

use freshet_codes::{Error as CodeError, Finding, Lid, Time};
use roxmltree::{Document, Node};

use crate::{
    Gauge,
    findings::quote,
    item::Sink,
    rules,
    series::{self, Datum, PendingValues, Quantity},
    units,
    xml::{self, attribute, child, children, content},
};

/// Reads each XML document in `text` separately, so that a damaged one does not lose the others.
pub(crate) fn read(text: &str, first_line: usize, sink: &mut Sink<'_>) {
    for (lines_before, document) in split_documents(text) {
        match xml::parse(document).and_then(|document| collect_values(&document)) {
            Ok(values) => values.emit(sink),
            Err(finding) => {
                let line = first_line + lines_before + finding.line.unwrap_or(1) - 1;
                sink.finding(finding.at_line(line));
            }
        }
        if sink.stopped {
            return;
        }
    }
}

/// Splits text at its XML declarations, and pairs each document with the number of lines before it.
pub(crate) fn split_documents(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let declarations = text.match_indices("<?xml ").map(|(start, _)| start);
    let (mut start, mut lines) = (0, 0);
    declarations.chain([text.len()]).filter_map(move |end| {
        let (lines_before, part) = (lines, &text[start..end]);
        (start, lines) = (end, lines + part.matches('\n').count());
        // A bulletin's closing marks may follow the last tag.
        let trailer = part.rsplit_once("</site>").map(|(_, trailer)| trailer);
        let trailer_length = trailer.filter(|trailer| !trailer.contains('<')).map_or(0, str::len);
        (!part.trim().is_empty()).then(|| (lines_before, &part[..part.len() - trailer_length]))
    })
}

/// The document's root `site` element, and the location id in its `id` attribute.
pub(crate) fn site<'a, 'i>(document: &'a Document<'i>) -> Result<(Node<'a, 'i>, Lid), Finding> {
    let site = document.root_element();
    if !site.has_tag_name("site") {
        let message = format!(
            "this XML opens with {}, not \"site\"; expected AHPS XML or HML",
            quote(site.tag_name().name())
        );
        return Err(xml::locate(rules::UNRECOGNISED.finding(message), site));
    }
    let lid = attribute(site, "id").unwrap_or_default().parse();
    Ok((site, lid.map_err(|bad: CodeError| xml::damaged_at(site, &format!("the id {bad}")))?))
}

/// Parses a number found at `node`. Empty text and missing-value markers give `None`.
pub(crate) fn number(node: Node<'_, '_>, text: &str) -> Result<Option<f64>, Finding> {
    match text.parse::<f64>() {
        Ok(number) if units::is_plausible(number) => Ok(units::unless_missing(number)),
        _ if text.is_empty() => Ok(None),
        _ => Err(xml::damaged_at(node, &format!("{} is not a number", quote(text)))),
    }
}

fn time(node: Node<'_, '_>, text: &str) -> Result<Option<Time>, Finding> {
    series::parse_time(text).map_err(|error| xml::damaged_at(node, &error.to_string()))
}

/// Collects the values of every observed and forecast series in a document.
fn collect_values(document: &Document<'_>) -> Result<PendingValues, Finding> {
    let (site, lid) = site(document)?;
    let gauge = Gauge::Lid(lid);
    let mut values = PendingValues::default();
    for series in children(site, "observed").chain(children(site, "forecast")) {
        let issued = attribute(series, "issued").or(attribute(site, "generationtime"));
        let issued = issued.map_or(Ok(None), |issued| time(series, issued))?;
        for datum in children(series, "datum") {
            let valid = child(datum, "valid")
                .ok_or_else(|| xml::damaged_at(datum, "a datum has no valid time"))?;
            let Some(time) = time(valid, content(valid))? else { continue };
            let pedts = child(datum, "pedts").map(content).or(attribute(series, "pedts"));
            let added = values.add(&Datum {
                gauge: &gauge,
                pedts: pedts.unwrap_or_default(),
                time,
                issued,
                primary: quantity(series, datum, ["primary", "primaryName", "primaryUnits"])?,
                secondary: quantity(
                    series,
                    datum,
                    ["secondary", "secondaryName", "secondaryUnits"],
                )?,
            });
            added.map_err(|finding| xml::locate(finding.for_point(lid), datum))?;
        }
    }
    Ok(values)
}

/// Reads a datum's primary or secondary number. AHPS puts the name and units on each number, and
/// HML puts them on the series.
fn quantity<'a>(
    series: Node<'a, '_>,
    datum: Node<'a, '_>,
    [tag, name, units]: [&str; 3],
) -> Result<Quantity<'a>, Finding> {
    let node = child(datum, tag);
    let text =
        |own, shared| node.and_then(|node| attribute(node, own)).or(attribute(series, shared));
    Ok(Quantity {
        name: text("name", name).unwrap_or(""),
        units: text("units", units).unwrap_or(""),
        number: node.map_or(Ok(None), |node| number(node, content(node)))?,
    })
}
