//! Splitting a file into bulletins, and handing each to the reader of its format.

use std::{io::Read, ops::ControlFlow};

use freshet_codes::{Category, Finding, product::DayTime};

use crate::{
    Hints, Item, Options, ahps, bulletin,
    format::{self, Json, Syntax},
    item::Sink,
    limits, nwps, rules, sheet, shef,
    table::{self, Table},
    text::{self, Line, Lines},
    usgs,
};

const EXPECTED: &str = "expected SHEF, NWPS series JSON, AHPS XML, HML, USGS RDB or JSON, \
    an issued flood product, or CSV with a header such as lid,time,stage";

/// Gives `each` the values, products and findings in a file, until it breaks.
///
/// SHEF is streamed, and a fault loses as little as it can. A JSON or XML document gives all of
/// its values or none. A file that gives no value or product always gives a finding.
pub fn read(
    name: &str,
    input: impl Read,
    options: &Options,
    each: &mut dyn FnMut(Item) -> ControlFlow<()>,
) {
    read_with(name, input, options, Hints::default(), each);
}

/// As [`read`], with the user's word on what a CSV file leaves ambiguous.
pub fn read_with(
    name: &str,
    input: impl Read,
    options: &Options,
    hints: Hints,
    each: &mut dyn FnMut(Item) -> ControlFlow<()>,
) {
    let mut file =
        File { sink: Sink::new(name, options.lid, each), hints, known: false, unknown: None };
    match Lines::new(input).and_then(|lines| file.read(lines, options)) {
        Ok(()) => file.sum_up(),
        Err(finding) => file.sink.finding(finding),
    }
}

struct File<'a> {
    sink: Sink<'a>,
    hints: Hints,
    /// Whether any bulletin was in a known format.
    known: bool,
    /// The first that was not, and how many were not.
    unknown: Option<(Finding, usize)>,
}

/// The text from one WMO heading to the next, or before the first.
struct Bulletin<'a> {
    options: &'a Options,
    sent: Option<DayTime>,
    first_line: usize,
    /// The first line that is neither blank nor a part of the heading.
    opening_line: Option<usize>,
    syntax: Option<Syntax>,
    /// The lines so far that could have been the header of a table.
    titles: usize,
    /// A document whole; of other text, as much as a product may have.
    text: String,
    overflowed: bool,
    is_river_product: bool,
    has_vtec: bool,
    shef: shef::Decoder,
}

impl File<'_> {
    fn read(&mut self, mut lines: Lines<'_>, options: &Options) -> Result<(), Finding> {
        let mut bulletin = Bulletin::new(options, None, 1);
        while !self.sink.stopped
            && let Some(line) = lines.next()?
        {
            if let Some(sent) = DayTime::of_heading(line.text) {
                let next = Bulletin::new(options, Some(sent), line.number);
                let last = std::mem::replace(&mut bulletin, next);
                if !last.is_repeated_by(line.text) {
                    self.close(last);
                }
                bulletin.keep(line.text);
            } else {
                bulletin.line(line, &mut self.sink)?;
            }
        }
        self.close(bulletin);
        Ok(())
    }

    fn close(&mut self, bulletin: Bulletin<'_>) {
        if let Err(finding) = bulletin.close(self) {
            self.unknown.get_or_insert((finding, 0)).1 += 1;
        }
    }

    fn sum_up(&mut self) {
        let finding = match self.unknown.take() {
            Some((finding, _)) if !self.known => finding,
            None if !self.known => {
                rules::UNRECOGNISED.finding(format!("the file is empty; {EXPECTED}"))
            }
            Some((first, count)) => Finding {
                line: first.line,
                ..rules::SKIPPED.finding(format!(
                    "skipped text in no known format, here and in {} more bulletins; {EXPECTED}",
                    count - 1
                ))
            },
            None if self.sink.gave_data || self.sink.gave_error => return,
            None => rules::NO_DATA.finding("the file is valid but holds no readings"),
        };
        self.sink.finding(finding);
    }
}

impl<'a> Bulletin<'a> {
    fn new(options: &'a Options, sent: Option<DayTime>, first_line: usize) -> Self {
        Self {
            options,
            sent,
            first_line,
            opening_line: None,
            syntax: None,
            titles: 0,
            text: String::new(),
            overflowed: false,
            is_river_product: false,
            has_vtec: false,
            shef: shef::Decoder::new(options.now, sent),
        }
    }

    fn line(&mut self, line: Line<'_>, sink: &mut Sink<'_>) -> Result<(), Finding> {
        if self.opening_line.is_none() {
            self.look_for_opening(line);
        }
        self.look_for_table(line.text);
        if self.syntax.is_some() {
            return text::append(&mut self.text, line.text);
        }
        self.keep(line.text);
        self.has_vtec |= bulletin::is_vtec(line.text);
        // A product's synopsis may well begin ".A slow front".
        let is_prose = (self.is_river_product || self.has_vtec)
            && !self.shef.found_message()
            && !shef::opens_message(line.text);
        if !is_prose {
            self.shef.line(line, sink);
        }
        Ok(())
    }

    /// Whether this is only a heading, which the next one gives again. Flash flood guidance is sent
    /// so. After any other empty bulletin, something has been lost.
    fn is_repeated_by(&self, heading: &str) -> bool {
        self.opening_line.is_none()
            && !self.is_river_product
            && !self.text.lines().any(bulletin::is_sequence_number)
            && self.text.split_whitespace().take(2).eq(heading.split_whitespace().take(2))
    }

    fn look_for_opening(&mut self, line: Line<'_>) {
        if let Some(category) = self.sent.and_then(|_| bulletin::awips_category(line.text)) {
            self.is_river_product |=
                [Category::FLW, Category::FLS, Category::FFA, Category::RVS].contains(&category);
        } else if !line.text.trim().is_empty() && !bulletin::is_sequence_number(line.text) {
            self.opening_line = Some(line.number);
            self.syntax = Syntax::of(line.text);
            if self.syntax.is_some() {
                self.text.clear();
            }
        }
    }

    /// Free text above SHEF may look like a header, so a message takes the bulletin back.
    fn look_for_table(&mut self, line: &str) {
        if self.syntax == Some(Syntax::Table) && shef::opens_message(line) {
            self.syntax = None;
        }
        let is_other = self.is_river_product || self.has_vtec || self.shef.found_message();
        if is_other || self.syntax.is_some() || self.titles > limits::TITLE_ROWS {
            return;
        }
        if !table::is_aside(line) {
            self.titles += 1;
            let mut splits = table::splits(line);
            if !self.overflowed && splits.any(|(_, cells)| format::is_readings_header(&cells)) {
                self.syntax = Some(Syntax::Table);
            }
        }
    }

    fn keep(&mut self, line: &str) {
        self.overflowed |= self.text.len() + line.len() > limits::PRODUCT_BYTES;
        if !self.overflowed {
            self.text.push_str(line);
            self.text.push('\n');
        }
    }

    /// The error says why the bulletin is in no known format.
    fn close(mut self, file: &mut File<'_>) -> Result<(), Finding> {
        let sink = &mut file.sink;
        self.shef.finish(sink);
        let opening_line = self.opening_line.unwrap_or(self.first_line);
        // Events must not be lost because their product also has a table in SHEF.
        let is_product = self.has_vtec || (self.is_river_product && !self.shef.found_message());
        match self.syntax {
            Some(Syntax::Xml) => ahps::read(&self.text, opening_line, sink),
            Some(Syntax::Json) => {
                if let Err(mut finding) = read_json(&self.text, self.options, sink) {
                    finding.line = finding.line.map(|line| line + opening_line - 1);
                    sink.finding(finding);
                }
            }
            Some(Syntax::Table) => {
                read_table(&self.text, self.first_line, self.options, file.hints, sink)
            }
            None if is_product && self.overflowed => {
                let limit = limits::PRODUCT_BYTES >> 20;
                let message = format!("the product is over {limit} MiB; give each its WMO heading");
                sink.finding(rules::TOO_LARGE.finding(message).at_line(self.first_line));
            }
            None if is_product => sink.product(without_trailer(&self.text)),
            None if self.shef.found_message() => {}
            None if self.sent.is_none() && self.opening_line.is_none() => return Ok(()),
            None => return Err(unknown(&self.text, opening_line)),
        }
        file.known = true;
        Ok(())
    }
}

fn read_json(text: &str, options: &Options, sink: &mut Sink<'_>) -> Result<(), Finding> {
    match Json::of(text)? {
        Json::Series => nwps::read_series(text, options, sink),
        Json::Stageflow => nwps::read_stageflow(text, options, sink),
        Json::Instantaneous => usgs::json::read_instantaneous(text, sink),
        Json::Features => usgs::json::read_features(text, sink),
        Json::Gauge => Err(misdirected("an NWPS gauge description")),
    }
}

fn read_table(text: &str, first_line: usize, options: &Options, hints: Hints, sink: &mut Sink<'_>) {
    // A spreadsheet's error in a row's first cell must not make the row a comment.
    let errors = ["#N/A", "#VALUE!", "#DIV/0!", "#REF!"];
    let shift = |text: String, error| text.replace(&format!("\n{error}"), &format!("\n {error}"));
    let text = &errors.into_iter().fold(text.to_owned(), shift);
    if Table::under(text, usgs::rdb::is_header).is_some() {
        usgs::rdb::read(
            text,
            first_line,
            hints.date_order.unwrap_or(crate::DateOrder::YearFirst),
            sink,
        );
    } else if let Some(mut table) = Table::under(text, sheet::is_header) {
        table.lines_before += first_line - 1;
        if let Err(finding) = sheet::read(table, options, hints, sink) {
            sink.finding(finding);
        }
    }
}

/// Drops the blank lines, and the next bulletin's sequence number, that follow a product.
fn without_trailer(text: &str) -> String {
    let text = text.trim_end();
    let own = text.rsplit_once('\n').filter(|(_, last)| bulletin::is_sequence_number(last));
    format!("{}\n", own.map_or(text, |(own, _)| own.trim_end()))
}

fn unknown(text: &str, line: usize) -> Finding {
    if format::is_office_toml(text) {
        misdirected("an office file")
    } else if format::is_template(text) {
        misdirected("a template or settings file")
    } else if crate::is_reference("", text) {
        misdirected("reference data")
    } else {
        rules::UNRECOGNISED.finding(format!("the format is not known; {EXPECTED}")).at_line(line)
    }
}

fn misdirected(what: &str) -> Finding {
    rules::MISDIRECTED
        .finding(format!("this is {what}, not readings; load it with `freshet office import`"))
}
