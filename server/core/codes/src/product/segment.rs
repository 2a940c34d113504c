//! Reading one segment.

use std::ops::Range;

use super::{
    clock::DateLine,
    frame::Line,
    model::{Product, Segment},
    patterns::{self, POLYGON},
    ugc_string,
};
use crate::{
    Error, Finding, Level, PVtec, Phenomenon, Polygon, Time,
    rules::{R7, R16, R26, R28, R50, R54},
};

/// The range of the VTEC lines, however malformed, below a UGC string that ends before `from`.
pub(super) fn vtec_lines(lines: &[Line], from: usize) -> Range<usize> {
    let is_vtec = |line: &Line| {
        let text = line.text.trim_start();
        let is_coded = text.starts_with('/') || text.ends_with('/') || patterns::has_vtec(text);
        is_coded && text.matches('.').count() >= 3
    };
    let mut end = from;
    for (index, line) in lines.iter().enumerate().skip(from) {
        // Below a blank line, a URL in the wording must not pass for damaged VTEC.
        if is_vtec(line) && (index == end || patterns::has_vtec(line.text)) {
            end = index + 1;
        } else if !line.is_blank() || index > end {
            break;
        }
    }
    from..end
}

/// Reads the segment whose UGC string is at `ugc`. It ends before `limit` at the latest.
pub(super) fn read(
    lines: &[Line],
    ugc: Range<usize>,
    limit: usize,
    near: Option<Time>,
    product: &mut Product,
) -> Segment {
    let lines = &lines[..limit];
    let east = product.heading.is_some_and(|heading| heading.station.as_str() == "PGUM");
    let findings = &mut product.findings;
    let vtec = vtec_lines(lines, ugc.end);
    let close = (vtec.end..limit).find(|&index| lines[index].text.contains("$$"));
    let mut segment = Segment {
        line: lines[ugc.start].number,
        last_line: lines[close.unwrap_or(limit - 1)].number,
        body: vtec.end..close.unwrap_or(limit),
        ..Segment::default()
    };
    if close.is_none() {
        let message = "this segment is not closed; end it with $$ alone on a line";
        findings.push(R16.finding(message).at_line(segment.line));
    }
    segment.read_vtec(&lines[vtec.clone()], findings);

    let body = &lines[segment.body.clone()];
    let mut head = body.iter().take_while(|line| !line.is_blank());
    if let Some(mnd) = body.iter().position(|line| Some(line.number) == product.date_line) {
        (segment.date_line, segment.dated) = (product.date_line, product.dated);
        segment.body.start += mnd + 1;
    } else if let Some(at) = head.position(|l| patterns::date_line().is_match(l.text)) {
        if at > 0 && segment.lid().is_some() {
            let message = "a point's date line comes right after its H-VTEC; remove this line";
            findings.push(R50.finding(message).at_line(body[0].number));
        }
        segment.date_line = Some(body[at].number);
        segment.dated = DateLine::read(&body[at], findings);
        segment.body.start += at + 1;
    } else {
        let message = "a segment's codes must be followed by a date line, \
            such as 942 PM CST Sat Feb 10 2024; add one";
        findings.push(R7.finding(message).at_line(body.first().map_or(segment.line, |l| l.number)));
    }

    let read = ugc_string::read(&lines[ugc], findings);
    let near = segment.dated.map(DateLine::approximate_instant).or(near);
    segment.expires = read.purge.zip(near).and_then(|(purge, near)| purge.near(near));
    segment.areas = read.areas;
    segment.read_headline(&lines[segment.body.clone()]);
    segment.read_polygon(&lines[segment.body.clone()], east, findings);
    segment
}

/// The lines of the headline that starts at the first of `lines`, whether or not dots close it.
pub(super) fn headline_lines<'a, 'b>(lines: &'a [Line<'b>]) -> &'a [Line<'b>] {
    let goes_on = |line: &&Line| {
        !(line.is_blank() || line.text.starts_with("...") || line.text.starts_with("* "))
    };
    let length = (1 + lines.iter().skip(1).take_while(goes_on).count()).min(lines.len());
    let closing = lines[..length].iter().rposition(|line| line.text.ends_with("..."));
    &lines[..closing.map_or(length, |last| last + 1)]
}

impl Segment {
    /// Reads the segment's VTEC lines, pairing each H-VTEC line with the P-VTEC line above it.
    fn read_vtec(&mut self, lines: &[Line], findings: &mut Vec<Finding>) {
        // Whether the line above was a P-VTEC, and if so whether it could be read.
        let mut above: Option<bool> = None;
        for line in lines {
            let mut report = |rule: crate::Rule, message: &str| {
                findings.push(rule.finding(message).at_line(line.number));
            };
            let text = line.text;
            if line.is_blank() {
                report(R26, "a segment's codes must be on consecutive lines; remove this one");
            } else if patterns::p_vtec().is_match(text) || above.is_none() && !is_h_vtec(text) {
                let vtec = text.parse::<PVtec>();
                above = Some(vtec.is_ok());
                match vtec {
                    Ok(vtec) => {
                        self.vtec.push((vtec, None));
                        self.vtec_lines.push(line.number);
                    }
                    Err(error) => report(R26, &format!("{error}; correct it")),
                }
            } else {
                match (text.parse(), above.take(), self.vtec.last_mut()) {
                    (Err(error), ..) => report(R28, &format!("{error}; correct it")),
                    (Ok(flood), Some(true), Some(pair)) => pair.1 = Some(flood),
                    (_, None, _) => report(R28, "H-VTEC must have a P-VTEC line above it; add one"),
                    _ => {}
                }
            }
        }
        let is_point =
            |vtec: &PVtec| matches!(vtec.phenomenon, Phenomenon::Flood | Phenomenon::Hydrologic);
        let mut points = self.vtec.iter().zip(&self.vtec_lines).filter(|(v, _)| is_point(&v.0));
        if let Some((_, &line)) = points.nth(1) {
            let message = "a point's segment has one P-VTEC and one H-VTEC; give this its own";
            findings.push(R28.finding(message).at_line(line));
        } else if let (Some(true), Some((vtec, _)), Some(&line)) =
            (above, self.vtec.last(), self.vtec_lines.last())
            && is_point(vtec)
        {
            findings.push(R28.finding("an H-VTEC line must follow this one; add it").at_line(line));
        }
    }

    /// Reads the headline, if the body opens with one after any test wording.
    fn read_headline(&mut self, body: &[Line]) {
        let is_test_opening = |line: &Line| line.text.contains("FOR TEST PURPOSES");
        let first = body.iter().position(|line| !line.is_blank() && !is_test_opening(line));
        if let Some(first) = first.filter(|&first| body[first].text.starts_with("...")) {
            let text =
                patterns::join_lines(headline_lines(&body[first..]).iter().map(|line| line.text));
            self.headline = Some(text.trim_matches(['.', ' ']).into());
            self.headline_line = Some(body[first].number);
        }
    }

    /// Reads the `LAT...LON` block, if there is one. `east` says whether its longitudes are east.
    fn read_polygon(&mut self, body: &[Line], east: bool, findings: &mut Vec<Finding>) {
        let mut starts = (0..body.len()).filter(|&index| body[index].text.contains(POLYGON));
        let Some(start) = starts.next() else { return };
        let line = body[start].number;
        self.polygon_line = Some(line);
        if let Some(second) = starts.next() {
            let finding = R54.finding("a segment has one polygon; remove this one");
            findings.push(finding.at_line(body[second].number));
        }
        let is_numbers = |line: &&str| {
            !line.is_empty() && line.bytes().all(|byte| byte == b' ' || byte.is_ascii_digit())
        };
        let first = body[start].text.split_once(POLYGON).unwrap_or_default().1;
        let rest = body[start + 1..].iter().map(|line| line.text).take_while(is_numbers);
        let words = [first].into_iter().chain(rest).flat_map(str::split_whitespace);
        match parse_polygon(words, east) {
            Ok(polygon) => {
                let laid_out = polygon.lines();
                if !laid_out.iter().zip(&body[start..]).all(|(usual, line)| usual == line.text) {
                    let message = "write a polygon four corners to a line, continued at indent 6";
                    findings.push(R54.finding(message).as_level(Level::Warning).at_line(line));
                }
                self.polygon = Some(polygon);
            }
            Err(error) => {
                let message = format!("the polygon cannot be used: {error}; correct or remove it");
                findings.push(R54.finding(message).at_line(line));
            }
        }
    }
}

/// Whether a VTEC line is H-VTEC, going by its first field, which is one letter in P-VTEC.
fn is_h_vtec(line: &str) -> bool {
    line.trim_start_matches([' ', '/']).split('.').next().is_some_and(|first| first.len() > 2)
}

/// Parses the numbers of a `LAT...LON` block.
fn parse_polygon<'a>(words: impl Iterator<Item = &'a str>, east: bool) -> Result<Polygon, Error> {
    let number = |word: &str| {
        let is_number = word.len() <= 5 && word.bytes().all(|byte| byte.is_ascii_digit());
        (word.parse().ok().filter(|_| is_number))
            .ok_or_else(|| Error::bad_code(word, "hundredths of a degree"))
    };
    let numbers = words.map(number).collect::<Result<Vec<i32>, _>>()?;
    match numbers.as_chunks() {
        (pairs, []) => {
            Polygon::from_hundredths(pairs.iter().map(|&[lat, lon]| (lat, lon)).collect(), east)
        }
        _ => Err(Error::MissingLongitude),
    }
}
