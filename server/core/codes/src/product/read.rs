//! Reading a product: its heading, its MND block, and where its segments lie.

use std::ops::Range;

use super::{
    clock::{DateLine, DayTime},
    frame::{self, Line, Unframed},
    model::Product,
    patterns, segment, ugc_string,
};
use crate::{
    Heading, Level,
    rules::{R1, R3, R4, R6, R7, R16, R21, R26},
};

/// Reads as much as it can of any office's product, framed for the wire or not.
pub fn read(text: &str) -> Product {
    read_lines(text).0
}

/// Reads a product, and also returns its lines for the checks.
pub(super) fn read_lines(text: &str) -> (Product, Vec<Line<'_>>) {
    let Unframed { lines, findings } = frame::read_frame(text);
    let mut reader = Reader { lines: &lines, product: Product { findings, ..Product::default() } };
    let (start, sent) = reader.read_heading();
    let (segment_ugcs, stray_ugcs) = reader.find_ugc_strings(start);
    let first_segment = segment_ugcs.first().map_or(lines.len(), |ugc| ugc.start);
    reader.product.opening = start..first_segment;
    reader.read_mnd_block(start, segment_ugcs.first());

    let mut product = reader.product;
    let any_date_line = || lines.iter().find_map(|line| DateLine::read(line, &mut Vec::new()));
    let near = product.dated.or_else(any_date_line).map(DateLine::approximate_instant);
    product.issued = sent.zip(near).and_then(|(sent, near)| sent.near(near));

    let near = product.issued.or(near);
    let ends = segment_ugcs.iter().skip(1).map(|ugc| ugc.start).chain([lines.len()]);
    for (ugc, end) in segment_ugcs.iter().zip(ends) {
        let segment = segment::read(&lines, ugc.clone(), end, near, &mut product);
        product.segments.push(segment);
    }
    for (index, ugc) in stray_ugcs.into_iter().enumerate() {
        let line = lines[ugc.start].number;
        let message = if index == 0 && segment_ugcs.is_empty() {
            let read = ugc_string::read(&lines[ugc], &mut product.findings);
            product.expires = read.purge.zip(near).and_then(|(purge, near)| purge.near(near));
            (product.areas, product.ugc_line) = (read.areas, Some(line));
            continue;
        } else if segment_ugcs.is_empty() {
            "a product without segments has one UGC string; remove this one"
        } else if ugc.start < first_segment {
            "a segmented product has UGC only at the head of each segment; \
                remove this one from the header"
        } else {
            "this UGC string has no VTEC or date line below it to make it a segment; remove it"
        };
        product.findings.push(R21.finding(message).at_line(line));
    }
    for line in lines.iter().filter(|line| line.text.contains("$$") && line.text != "$$") {
        let finding = R16.finding("$$ ends a segment wherever it is; put it alone on its line");
        product.findings.push(finding.at_line(line.number));
    }

    let mut findings = std::mem::take(&mut product.findings);
    product.sort_and_attribute(&mut findings);
    (Product { findings, ..product }, lines)
}

struct Reader<'a> {
    lines: &'a [Line<'a>],
    product: Product,
}

impl<'a> Reader<'a> {
    fn text(&self, index: usize) -> &'a str {
        self.lines.get(index).map_or("", |line| line.text)
    }

    /// Adds a finding on the line at `index`, or on the last line if there is no such line.
    fn report(&mut self, rule: crate::Rule, level: Level, index: usize, message: &str) {
        let line = self.lines.get(index).or(self.lines.last()).map_or(1, |line| line.number);
        self.product.findings.push(rule.finding(message).as_level(level).at_line(line));
    }

    /// Reads the heading and AWIPS id. Returns the index of the line after them, and the heading's
    /// time.
    fn read_heading(&mut self) -> (usize, Option<DayTime>) {
        let first = self.text(0);
        let words: Vec<&str> = first.split_whitespace().collect();
        let word = |index: usize| words.get(index).copied().unwrap_or_default();
        let (ttaaii, station, sent) = (word(0).parse(), word(1).parse(), DayTime::read(word(2)));
        let is_exact =
            words.len() <= 4 && words.join(" ") == first && !patterns::has_lower_case(first);
        if ttaaii.is_err() || station.is_err() || sent.is_none() || !is_exact {
            let message =
                "the first line must be a WMO heading, such as WGUS43 KXYZ 101512; correct it";
            self.report(R1, Level::Conflict, 0, message);
        } else if let Some(bbb) = words.get(3) {
            if !matches!(bbb.as_bytes(), [a @ (b'C' | b'A' | b'R'), b, b'A'..=b'Z'] if a == b) {
                let message = "a heading may end only in CCx, AAx or RRx; correct or remove this";
                self.report(R4, Level::Conflict, 0, message);
            }
            self.product.bbb = Some((*bbb).into());
        }

        let awips_id = |line: &str| Heading::split_awips_id(line.trim_start());
        let has_heading = ttaaii.is_ok() || station.is_ok() && sent.is_some();
        let index = usize::from(has_heading || awips_id(self.text(1)).is_some());
        let line = self.text(index);
        let id = awips_id(line);
        if id.is_none() || line.starts_with(char::is_whitespace) || patterns::has_lower_case(line) {
            let message =
                "the line below the heading must be the AWIPS id, such as FLWXYZ; correct it";
            self.report(R3, Level::Conflict, index, message);
        }
        if let (Ok(ttaaii), Ok(station)) = (ttaaii, station) {
            self.product.heading = Heading::with_awips_id(ttaaii, station, line.trim_start());
        }
        let has_id = id.is_some() || has_heading && line.len() <= 9;
        ((index + usize::from(has_id)).min(self.lines.len()), sent)
    }

    /// Finds the UGC strings. Returns the line ranges of those that start a segment, and then of
    /// those that do not.
    ///
    /// VTEC with no UGC above it heads a segment too, with an empty range.
    fn find_ugc_strings(&mut self, start: usize) -> (Vec<Range<usize>>, Vec<Range<usize>>) {
        let lines = self.lines;
        let (mut segment_ugcs, mut stray_ugcs) = (Vec::new(), Vec::new());
        let mut index = start;
        while let Some(line) = lines.get(index) {
            let ugc = index..index + ugc_string::line_count(&lines[index..]);
            if ugc.is_empty() && !patterns::is_vtec_line(line.text) {
                if patterns::has_vtec(line.text) {
                    let message = "decoders will read this as VTEC; remove it from the wording";
                    self.report(R26, Level::Conflict, index, message);
                }
                index += 1;
                continue;
            }
            if ugc.is_empty() {
                let message = "VTEC must have a UGC string on the line above; add or correct it";
                self.report(R26, Level::Conflict, index, message);
            }
            let vtec = segment::vtec_lines(lines, ugc.end);
            index = vtec.end.max(index + 1);
            let starts_segment = !vtec.is_empty() || self.has_own_date_line(ugc.end);
            if starts_segment { segment_ugcs.push(ugc) } else { stray_ugcs.push(ugc) }
        }
        (segment_ugcs, stray_ugcs)
    }

    /// Whether a date line follows, with nothing above it but the names of areas.
    fn has_own_date_line(&self, from: usize) -> bool {
        let is_names =
            |line: &&Line| line.text.ends_with('-') && !patterns::is_ugc_piece(line.text);
        let is_cities = |line: &&Line| line.text.to_ascii_uppercase().starts_with("INCLUDING ");
        let mut rest = self.lines[from..].iter().skip_while(is_names).skip_while(is_cities);
        rest.next().is_some_and(|line| patterns::date_line().is_match(line.text))
    }

    /// Finds the MND block's title and date line. The lines between them are left to the checks.
    fn read_mnd_block(&mut self, start: usize, first_ugc: Option<&Range<usize>>) {
        let lines = self.lines;
        let date_line = |mut range: Range<usize>| {
            range.find(|&at| patterns::date_line().is_match(lines[at].text))
        };
        let has_office =
            |range: Range<usize>| lines[range].iter().any(|l| patterns::is_office_line(l.text));
        let mut block = self.product.opening.clone();
        // An areal warning has its codes above the MND block.
        if let Some(ugc) = first_ugc
            && lines[block.clone()].iter().all(Line::is_blank)
            && let Some(date) = date_line(ugc.end..lines.len())
            && has_office(ugc.end..date)
        {
            block = segment::vtec_lines(lines, ugc.end).end..date + 1;
        }
        let date = date_line(block.clone());
        let may_be_data = self.product.heading.is_some_and(|it| !it.category.needs_mnd_block());
        if may_be_data
            && first_ugc.is_none()
            && date.is_none_or(|date| !has_office(block.start..date))
        {
            self.product.dated = date.and_then(|at| DateLine::read(&lines[at], &mut Vec::new()));
            return;
        }
        if date.is_none() && !has_office(block.clone()) {
            let message = "there is no MND block; restore the title, office and date lines";
            self.report(R6, Level::Conflict, start, message);
        }
        match date {
            Some(date) => {
                self.product.date_line = Some(lines[date].number);
                self.product.dated = DateLine::read(&lines[date], &mut self.product.findings);
            }
            None => {
                let office = block.clone().find(|&at| patterns::is_office_line(lines[at].text));
                let message = "the MND block must end in a date line, \
                    such as 942 PM CST Sat Feb 10 2024; add one";
                self.report(R7, Level::Conflict, office.map_or(start, |at| at + 1), message);
            }
        }
        if date.is_some() || has_office(block.clone()) {
            let above = lines[block.start..date.unwrap_or(block.end)].iter();
            let title =
                above.take_while(|line| !patterns::is_office_line(line.text)).find(|line| {
                    !(line.is_blank()
                        || patterns::is_ugc_piece(line.text)
                        || patterns::is_broadcast_line(line.text))
                });
            self.product.title_line = title.map(|line| line.number);
            if title.is_none() {
                let message = "the MND block has no title; put one above the office line";
                self.report(R6, Level::Conflict, date.unwrap_or(start), message);
            }
        }
    }
}
