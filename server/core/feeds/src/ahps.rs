//! Reads the observed and forecast series in AHPS XML, and in HML, a bulletin that carries many
//! such documents one after another.

use freshet_codes::{Error as CodeError, Finding, Lid, Time};
use roxmltree::{Document, Node};

use crate::{
    Gauge,
    error::Error,
    findings::{bad_part, quote},
    item::Sink,
    rules,
    series::{self, Datum, Quantity, SeriesReader},
    units,
    xml::{self, attribute, child, children, content},
};

/// The most findings on the parts of one document.
const MOST_FINDINGS: usize = 100;

/// Reads each XML document in `text` separately, so that a damaged one does not lose the others.
pub(crate) fn read(text: &str, first_line: usize, sink: &mut Sink<'_>) {
    for (lines_before, document) in split_documents(text) {
        let mut reader = SeriesReader::new(sink);
        let read = xml::parse(document).and_then(|document| read_site(&document, &mut reader));
        for finding in read.unwrap_or_else(|finding| vec![finding]) {
            let line = first_line + lines_before + finding.line.unwrap_or(1) - 1;
            reader.report(finding.at_line(line));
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
    parse_number(text)
        .map_err(|_| xml::damaged_at(node, &format!("{} is not a number", quote(text))))
}

fn parse_number(text: &str) -> Result<Option<f64>, Error> {
    match text.parse::<f64>() {
        Ok(number) if units::is_plausible(number) => Ok(units::unless_missing(number)),
        _ if text.is_empty() => Ok(None),
        _ => Err(Error::InvalidLevel(text.into())),
    }
}

/// Reads every observed and forecast series in a document, and gives the findings on its parts.
fn read_site(
    document: &Document<'_>,
    reader: &mut SeriesReader<'_, '_>,
) -> Result<Vec<Finding>, Finding> {
    let (site, lid) = site(document)?;
    let (gauge, mut findings) = (Gauge::Lid(lid), Vec::new());
    let mut report = |node, finding: Finding| {
        // Finding a node's line takes a pass over the text, so a ruined document is cut short.
        if findings.len() < MOST_FINDINGS {
            findings.push(xml::locate(finding.for_point(lid), node));
        }
    };
    for series in children(site, "observed").chain(children(site, "forecast")) {
        let issued = attribute(series, "issued").or(attribute(site, "generationtime"));
        let issued = match issued.map_or(Ok(None), series::parse_time) {
            Err(error) if series.has_tag_name("forecast") => {
                report(series, bad_part("the forecast", &error));
                continue;
            }
            issued => issued.unwrap_or(None),
        };
        for node in children(series, "datum") {
            match datum(&gauge, issued, series, node) {
                Ok(datum) => {
                    datum.iter().flat_map(|it| reader.add(it)).for_each(|it| report(node, it))
                }
                Err(error) => report(node, bad_part("a datum", &error)),
            }
        }
    }
    Ok(findings)
}

fn datum<'a>(
    gauge: &'a Gauge,
    issued: Option<Time>,
    series: Node<'a, '_>,
    node: Node<'a, '_>,
) -> Result<Option<Datum<'a>>, Error> {
    let valid = child(node, "valid").map(content).unwrap_or_default();
    let Some(time) = series::parse_time(valid)? else { return Ok(None) };
    Ok(Some(Datum {
        gauge,
        pedts: child(node, "pedts").map(content).or(attribute(series, "pedts")).unwrap_or_default(),
        time,
        issued,
        primary: quantity(series, node, ["primary", "primaryName", "primaryUnits"])?,
        secondary: quantity(series, node, ["secondary", "secondaryName", "secondaryUnits"])?,
    }))
}

/// Reads a datum's primary or secondary number. AHPS puts the name and units on each number, and
/// HML puts them on the series.
fn quantity<'a>(
    series: Node<'a, '_>,
    datum: Node<'a, '_>,
    [tag, name, units]: [&str; 3],
) -> Result<Quantity<'a>, Error> {
    let node = child(datum, tag);
    let text =
        |own, shared| node.and_then(|node| attribute(node, own)).or(attribute(series, shared));
    Ok(Quantity {
        name: text("name", name).unwrap_or(""),
        units: text("units", units).unwrap_or(""),
        number: node.map_or(Ok(None), |node| parse_number(content(node)))?,
    })
}
