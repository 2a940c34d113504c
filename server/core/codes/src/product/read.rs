//! Reading a product: its heading, its MND block, and where its segments lie.

use std::ops::Range;

use super::{
    Product, areas,
    clock::{DateLine, DayTime},
    frame::{self, Line, Unframed},
    segment, shapes,
};
use crate::{
    Heading, Level,
    rules::{R1, R3, R4, R6, R7, R16, R21, R26},
};

/// Reads as much as it can of any office's product, framed for the wire or not.
pub fn read(text: &str) -> Product {
    read_lines(text).0
}

pub(super) fn read_lines(text: &str) -> (Product, Vec<Line<'_>>) {
    let Unframed { lines, faults } = frame::open(text);
    let mut reader = Reader { lines: &lines, product: Product { faults, ..Product::default() } };
    let (start, sent) = reader.heading();
    let (heads, loose) = reader.heads(start);
    let first_segment = heads.first().map_or(lines.len(), |head| head.start);
    reader.product.opening = start..first_segment;
    reader.mnd_block(start, heads.first());

    let mut product = reader.product;
    let any_date_line = || lines.iter().find_map(|line| DateLine::read(line, &mut Vec::new()));
    let near = product.dated.or_else(any_date_line).map(DateLine::roughly);
    product.issued = sent.zip(near).and_then(|(sent, near)| sent.near(near));

    let near = product.issued.or(near);
    let ends = heads.iter().skip(1).map(|head| head.start).chain([lines.len()]);
    for (head, end) in heads.iter().zip(ends) {
        let segment = segment::read(&lines, head.clone(), end, near, &mut product);
        product.segments.push(segment);
    }
    for (index, ugc) in loose.into_iter().enumerate() {
        let line = lines[ugc.start].number;
        let message = if index == 0 && heads.is_empty() {
            let read = areas::read(&lines[ugc], &mut product.faults);
            product.expires = read.purge.zip(near).and_then(|(purge, near)| purge.near(near));
            (product.areas, product.ugc_line) = (read.areas, Some(line));
            continue;
        } else if heads.is_empty() {
            "a product without segments has one UGC string; remove this one"
        } else if ugc.start < first_segment {
            "a segmented product has UGC only at the head of each segment; \
                remove this one from the header"
        } else {
            "this UGC string has no VTEC or date line below it to make it a segment; remove it"
        };
        product.faults.push(R21.finding(message).at_line(line));
    }
    for line in lines.iter().filter(|line| line.text.contains("$$") && line.text != "$$") {
        let finding = R16.finding("$$ ends a segment wherever it is; put it alone on its line");
        product.faults.push(finding.at_line(line.number));
    }

    let mut faults = std::mem::take(&mut product.faults);
    product.locate(&mut faults);
    (Product { faults, ..product }, lines)
}

struct Reader<'a> {
    lines: &'a [Line<'a>],
    product: Product,
}

impl<'a> Reader<'a> {
    fn text(&self, index: usize) -> &'a str {
        self.lines.get(index).map_or("", |line| line.text)
    }

    fn fault(&mut self, rule: crate::Rule, level: Level, index: usize, message: &str) {
        let line = self.lines.get(index).or(self.lines.last()).map_or(1, |line| line.number);
        self.product.faults.push(rule.finding(message).as_level(level).at_line(line));
    }

    /// Reads the heading and AWIPS id. Gives the index of the line after them, and the time.
    fn heading(&mut self) -> (usize, Option<DayTime>) {
        let first = self.text(0);
        let words: Vec<&str> = first.split_whitespace().collect();
        let word = |index: usize| words.get(index).copied().unwrap_or_default();
        let (ttaaii, station, sent) = (word(0).parse(), word(1).parse(), DayTime::read(word(2)));
        let is_exact =
            words.len() <= 4 && words.join(" ") == first && !shapes::has_lower_case(first);
        if ttaaii.is_err() || station.is_err() || sent.is_none() || !is_exact {
            let message = "the first line must be a WMO heading, such as WGUS43 KXYZ 101512";
            self.fault(R1, Level::Conflict, 0, message);
        } else if let Some(bbb) = words.get(3) {
            if !matches!(bbb.as_bytes(), [a @ (b'C' | b'A' | b'R'), b, b'A'..=b'Z'] if a == b) {
                let message = "a heading may end only in CCx, AAx or RRx; correct or remove this";
                self.fault(R4, Level::Conflict, 0, message);
            }
            self.product.bbb = Some((*bbb).into());
        }

        let awips_id = |line: &str| {
            let (category, office) = line.trim_start().split_at_checked(3)?;
            category.parse().ok().zip(office.parse().ok())
        };
        let has_heading = ttaaii.is_ok() || station.is_ok() && sent.is_some();
        let index = usize::from(has_heading || awips_id(self.text(1)).is_some());
        let line = self.text(index);
        let id = awips_id(line);
        if id.is_none() || line.len() != 6 || shapes::has_lower_case(line) {
            let message = "the line below the heading must be the AWIPS id, such as FLWXYZ";
            self.fault(R3, Level::Conflict, index, message);
        }
        if let (Ok(ttaaii), Ok(station), Some((category, office))) = (ttaaii, station, id) {
            self.product.heading = Some(Heading { ttaaii, station, category, office });
        }
        let has_id = id.is_some() || has_heading && line.len() <= 9;
        ((index + usize::from(has_id)).min(self.lines.len()), sent)
    }

    /// The lines of each UGC string that heads a segment, and of each that does not.
    ///
    /// VTEC with no UGC above it heads a segment too, with an empty range.
    fn heads(&mut self, start: usize) -> (Vec<Range<usize>>, Vec<Range<usize>>) {
        let lines = self.lines;
        let (mut heads, mut loose) = (Vec::new(), Vec::new());
        let mut index = start;
        while let Some(line) = lines.get(index) {
            let ugc = index..index + areas::length(&lines[index..]);
            if ugc.is_empty() && !shapes::is_vtec_line(line.text) {
                if shapes::has_vtec(line.text) {
                    let message = "decoders will read this as VTEC; remove it from the wording";
                    self.fault(R26, Level::Conflict, index, message);
                }
                index += 1;
                continue;
            }
            if ugc.is_empty() {
                let message = "VTEC must have a UGC string on the line above; add or correct it";
                self.fault(R26, Level::Conflict, index, message);
            }
            let vtec = segment::vtec_lines(lines, ugc.end);
            index = vtec.end.max(index + 1);
            let is_head = !vtec.is_empty() || self.has_own_date_line(ugc.end);
            if is_head { heads.push(ugc) } else { loose.push(ugc) }
        }
        (heads, loose)
    }

    /// Whether a date line follows, with nothing above it but the names of areas.
    fn has_own_date_line(&self, from: usize) -> bool {
        let is_names = |line: &&Line| line.text.ends_with('-') && !shapes::is_ugc_piece(line.text);
        let is_cities = |line: &&Line| line.text.to_ascii_uppercase().starts_with("INCLUDING ");
        let mut rest = self.lines[from..].iter().skip_while(is_names).skip_while(is_cities);
        rest.next().is_some_and(|line| shapes::date_line().is_match(line.text))
    }

    /// Finds the title and the date line. The checks judge what lies between them.
    fn mnd_block(&mut self, start: usize, first_head: Option<&Range<usize>>) {
        let lines = self.lines;
        let date_line = |mut range: Range<usize>| {
            range.find(|&at| shapes::date_line().is_match(lines[at].text))
        };
        let has_office =
            |range: Range<usize>| lines[range].iter().any(|l| shapes::is_office_line(l.text));
        let mut block = self.product.opening.clone();
        // An areal warning has its codes above the MND block.
        if let Some(head) = first_head
            && lines[block.clone()].iter().all(Line::is_blank)
            && let Some(date) = date_line(head.end..lines.len())
            && has_office(head.end..date)
        {
            block = segment::vtec_lines(lines, head.end).end..date + 1;
        }
        let date = date_line(block.clone());
        if date.is_none() && !has_office(block.clone()) {
            let message = "there is no MND block; restore the title, office and date lines";
            self.fault(R6, Level::Conflict, start, message);
        }
        match date {
            Some(date) => {
                self.product.date_line = Some(lines[date].number);
                self.product.dated = DateLine::read(&lines[date], &mut self.product.faults);
            }
            None => {
                let office = block.clone().find(|&at| shapes::is_office_line(lines[at].text));
                let message = "the MND block must end in a date line, \
                    such as 942 PM CST Sat Feb 10 2024";
                self.fault(R7, Level::Conflict, office.map_or(start, |at| at + 1), message);
            }
        }
        if date.is_some() || has_office(block.clone()) {
            let above = lines[block.start..date.unwrap_or(block.end)].iter();
            let title = above.take_while(|line| !shapes::is_office_line(line.text)).find(|line| {
                !(line.is_blank()
                    || shapes::is_ugc_piece(line.text)
                    || shapes::is_broadcast_line(line.text))
            });
            self.product.title_line = title.map(|line| line.number);
            if title.is_none() {
                let message = "the MND block has no title; put one above the office line";
                self.fault(R6, Level::Conflict, date.unwrap_or(start), message);
            }
        }
    }
}
