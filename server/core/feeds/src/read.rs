//! Splits a file into bulletins, and hands each to the reader of its format.

use std::{io::Read, ops::ControlFlow};

use freshet_codes::{Category, Finding, product::DayTime};

use crate::{
    Hints, Item, Options, ahps, bulletin, cut,
    findings::not_readings,
    format::{self, JsonKind, Syntax},
    hints::DateOrder,
    item::Sink,
    limits, nwps, rules, shef, spreadsheet,
    table::{
        self, Table,
        dates::{self, ParsedDateTime},
    },
    text::{self, Input, Line, Lines},
    usgs, workbook,
};

const EXPECTED: &str = "expected SHEF, NWPS series JSON, AHPS XML, HML, USGS RDB or JSON, \
    an issued flood product, or CSV or a workbook with a header such as lid,time,stage";

/// Calls `each` with the values, products and findings in a file, until `each` returns `Break`.
///
/// SHEF is streamed, and an error in it loses as little as possible. A malformed JSON or XML document
/// gives no values. A file that gives no value or product always gives a finding.
pub fn read(
    name: &str,
    input: impl Read,
    options: &Options,
    each: &mut dyn FnMut(Item) -> ControlFlow<()>,
) {
    read_with(name, input, options, Hints::default(), each);
}

/// Reads a file as [`read`] does, using `hints` for whatever a CSV file leaves ambiguous.
pub fn read_with(
    name: &str,
    input: impl Read,
    options: &Options,
    hints: Hints,
    each: &mut dyn FnMut(Item) -> ControlFlow<()>,
) {
    let mut sink = Sink::new(name, options.lid, each);
    let read = Input::open(input).and_then(|input| {
        if !input.is_zip() {
            return read_text(input, options, hints, &mut sink);
        }
        let sheets = workbook::open(input.bytes)?;
        let read_sheet = |text: &str, options: &Options| {
            collect(|sink| {
                let read = Input::open(text.as_bytes())
                    .and_then(|input| read_text(input, options, hints, sink));
                read.unwrap_or_else(|finding| sink.finding(finding));
            })
        };
        forward(workbook::read_sheets(&sheets, options, read_sheet), &mut sink);
        Ok(())
    });
    read.unwrap_or_else(|finding| sink.finding(finding));
}

fn read_text(
    input: Input<'_>,
    options: &Options,
    hints: Hints,
    sink: &mut Sink<'_>,
) -> Result<(), Finding> {
    let mut file = FileReader { sink, hints, has_known_format: false, unknown: None };
    file.read(Lines::new(input)?, options)?;
    file.report_summary();
    Ok(())
}

/// The items that `read` gives, held back so that they can be changed.
fn collect(read: impl FnOnce(&mut Sink<'_>)) -> Vec<Item> {
    let mut items = Vec::new();
    read(&mut Sink::new("", None, &mut |item| {
        items.push(item);
        ControlFlow::Continue(())
    }));
    items
}

fn forward(items: Vec<Item>, sink: &mut Sink<'_>) {
    for item in items {
        match item {
            Item::Value(value) => sink.value(value),
            Item::Withdrawn(gap) => sink.value_or_withdrawal(gap),
            Item::Product(text) => sink.product(text),
            Item::Finding(finding) => sink.finding(finding),
        }
    }
}

/// The state of reading one file, across all of its bulletins.
struct FileReader<'a, 'b> {
    sink: &'a mut Sink<'b>,
    hints: Hints,
    /// Whether any bulletin was in a known format.
    has_known_format: bool,
    /// The finding for the first bulletin in no known format, and the number of such bulletins.
    unknown: Option<(Finding, usize)>,
}

/// The text from one WMO heading to the next, or before the first.
struct Bulletin<'a> {
    options: &'a Options,
    /// The day and time in the WMO heading, if there is one.
    sent: Option<DayTime>,
    first_line: usize,
    /// The first line that is neither blank nor a part of the heading.
    opening_line: Option<usize>,
    syntax: Option<Syntax>,
    /// The number of lines tried so far as the header of a table.
    header_attempts: usize,
    /// The whole text of a JSON, XML or table document. Other text is kept up to the size limit of
    /// a product.
    text: String,
    /// Whether text was dropped for being over the size limit of a product.
    overflowed: bool,
    /// Whether the latest line of a table had its line end.
    is_ended: bool,
    is_river_product: bool,
    has_vtec: bool,
    shef: shef::Decoder,
}

impl FileReader<'_, '_> {
    /// Feeds each line to the current bulletin, and starts a new bulletin at each WMO heading.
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
                bulletin.buffer_line(line.text);
            } else {
                bulletin.push_line(line, self.sink)?;
            }
        }
        self.close(bulletin);
        Ok(())
    }

    /// Finishes a bulletin, and counts it if it is in no known format.
    fn close(&mut self, bulletin: Bulletin<'_>) {
        if let Err(finding) = bulletin.close(self) {
            self.unknown.get_or_insert((finding, 0)).1 += 1;
        }
    }

    /// Reports bulletins in no known format, or that the file was empty or held no readings.
    fn report_summary(&mut self) {
        let finding = match self.unknown.take() {
            Some((finding, _)) if !self.has_known_format => finding,
            None if !self.has_known_format => {
                rules::UNRECOGNISED.finding(format!("the file is empty; {EXPECTED}"))
            }
            Some((first, count)) => Finding {
                line: first.line,
                ..rules::SKIPPED.finding(format!(
                    "skipped text in no known format, here and in {} more bulletins; {EXPECTED}",
                    count - 1
                ))
            },
            None if self.sink.emitted_data || self.sink.emitted_error => return,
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
            header_attempts: 0,
            text: String::new(),
            overflowed: false,
            is_ended: true,
            is_river_product: false,
            has_vtec: false,
            shef: shef::Decoder::new(options.now, sent),
        }
    }

    /// Takes one line: buffers it, and also decodes it at once if it may be SHEF.
    fn push_line(&mut self, line: Line<'_>, sink: &mut Sink<'_>) -> Result<(), Finding> {
        if self.opening_line.is_none() {
            self.look_for_opening(line);
        }
        self.look_for_table(line.text);
        if self.syntax.is_some() {
            self.is_ended = line.is_ended;
            return text::append(&mut self.text, line.text);
        }
        self.buffer_line(line.text);
        self.has_vtec |= bulletin::is_vtec(line.text);
        // A product's synopsis may begin ".A slow front", which must not be decoded as SHEF.
        let is_prose = (self.is_river_product || self.has_vtec)
            && !self.shef.found_message()
            && !shef::opens_message(line.text);
        if !is_prose {
            self.decode_shef(line, sink);
        }
        Ok(())
    }

    /// Decodes a line of SHEF. If it may be cut inside its last value, that value is doubted.
    fn decode_shef(&mut self, line: Line<'_>, sink: &mut Sink<'_>) {
        let last = (!line.is_ended).then(|| cut::doubtful_shef_number(line.text)).flatten();
        let Some(last) = last else { return self.shef.decode_line(line, sink) };
        let mut items = collect(|sink| self.shef.decode_line(line, sink));
        if let Some(Item::Value(value)) = items.last_mut() {
            let finding = cut::judge_shef_value(value, last, line.number);
            items.push(Item::Finding(finding));
        }
        forward(items, sink);
    }

    /// Whether this bulletin is only a heading that the next `heading` repeats, which is how flash
    /// flood guidance is sent. Any other empty bulletin means that text was lost.
    fn is_repeated_by(&self, heading: &str) -> bool {
        self.opening_line.is_none()
            && !self.is_river_product
            && !self.text.lines().any(bulletin::is_sequence_number)
            && self.text.split_whitespace().take(2).eq(heading.split_whitespace().take(2))
    }

    /// Notes an AWIPS id, or the first line of content and the syntax that it starts.
    fn look_for_opening(&mut self, line: Line<'_>) {
        if let Some(category) = self.sent.and_then(|_| bulletin::awips_category(line.text)) {
            self.is_river_product |=
                [Category::FLW, Category::FLS, Category::FFA, Category::RVS].contains(&category);
        } else if !line.text.trim().is_empty() && !bulletin::is_sequence_number(line.text) {
            self.opening_line = Some(line.number);
            self.syntax = Syntax::detect(line.text);
            if self.syntax.is_some() {
                self.text.clear();
            }
        }
    }

    /// Marks the bulletin as a table if `line` is a header of readings. Free text above SHEF may
    /// look like a header, so a later SHEF message removes the mark.
    fn look_for_table(&mut self, line: &str) {
        if self.syntax == Some(Syntax::Table) && shef::opens_message(line) {
            self.syntax = None;
        }
        let is_other = self.is_river_product || self.has_vtec || self.shef.found_message();
        if is_other || self.syntax.is_some() || self.header_attempts > limits::TITLE_ROWS {
            return;
        }
        if !table::is_blank_or_comment(line) {
            self.header_attempts += 1;
            let mut candidate_splits = table::candidate_splits(line);
            if !self.overflowed
                && candidate_splits.any(|(_, cells)| format::is_readings_header(&cells))
            {
                self.syntax = Some(Syntax::Table);
            }
        }
    }

    /// Buffers a line of what may be a product, up to the size limit of a product.
    fn buffer_line(&mut self, line: &str) {
        self.overflowed |= self.text.len() + line.len() > limits::PRODUCT_BYTES;
        if !self.overflowed {
            self.text.push_str(line);
            self.text.push('\n');
        }
    }

    /// Sends the buffered text to the reader of its format. The error says why the bulletin is in
    /// no known format.
    fn close(mut self, file: &mut FileReader<'_, '_>) -> Result<(), Finding> {
        let sink = &mut *file.sink;
        self.shef.finish(sink);
        let opening_line = self.opening_line.unwrap_or(self.first_line);
        // Events must not be lost because their product also has a table in SHEF.
        let is_product = self.has_vtec || (self.is_river_product && !self.shef.found_message());
        match self.syntax {
            Some(Syntax::Xml) if self.text.contains("nwws-oi") => {
                let message =
                    "this is a whole NWWS-OI message; save only the text of its <x> element";
                sink.finding(rules::UNRECOGNISED.finding(message).at_line(opening_line));
            }
            Some(Syntax::Xml) => ahps::read(&self.text, opening_line, sink),
            Some(Syntax::Json) => {
                if let Err(mut finding) = read_json(&self.text, self.options, sink) {
                    finding.line = finding.line.map(|line| line + opening_line - 1);
                    sink.finding(finding);
                }
            }
            Some(Syntax::Table) => {
                self.text.truncate(self.text.len() - usize::from(!self.is_ended));
                read_table(&self.text, self.first_line, self.options, file.hints, sink)
            }
            None if is_product && self.overflowed => {
                let limit = limits::PRODUCT_BYTES >> 20;
                let message = format!("the product is over {limit} MiB; give each its WMO heading");
                sink.finding(rules::TOO_LARGE.finding(message).at_line(self.first_line));
            }
            None if is_product => {
                sink.product(bulletin::undouble_line_ends(&without_trailer(&self.text)))
            }
            None if self.shef.found_message() => {}
            None if self.sent.is_none() && self.opening_line.is_none() => return Ok(()),
            None => return Err(unrecognised(&self.text, opening_line)),
        }
        file.has_known_format = true;
        Ok(())
    }
}

fn read_json(text: &str, options: &Options, sink: &mut Sink<'_>) -> Result<(), Finding> {
    match JsonKind::detect(text)? {
        JsonKind::Series => nwps::read_series(text, options, sink),
        JsonKind::Stageflow => nwps::read_stageflow(text, options, sink),
        JsonKind::Instantaneous => usgs::json::read_instantaneous(text, sink),
        JsonKind::Features => usgs::json::read_features(text, sink),
        JsonKind::Gauge => Err(not_readings("an NWPS gauge description")),
    }
}

/// Reads a table of readings as USGS RDB if it has that header, and otherwise as CSV. The text ends
/// in a line end only if the file did.
fn read_table(text: &str, first_line: usize, options: &Options, hints: Hints, sink: &mut Sink<'_>) {
    // A spreadsheet's error in a row's first cell must not make the row a comment.
    let errors = ["#N/A", "#VALUE!", "#DIV/0!", "#REF!"];
    let shift = |text: String, error| text.replace(&format!("\n{error}"), &format!("\n {error}"));
    let text = &errors.into_iter().fold(text.to_owned(), shift);
    if let Some(table) = Table::with_header(text, usgs::rdb::is_header) {
        let order = hints.date_order.unwrap_or_else(|| usgs_date_order(&table, "datetime"));
        usgs::rdb::read(whole_usgs_rows(text, first_line, sink), first_line, order, sink);
    } else if Table::with_header(text, usgs::csv::is_header).is_some() {
        let whole = whole_usgs_rows(text, first_line, sink);
        if let Some(mut table) = Table::with_header(whole, usgs::csv::is_header) {
            table.lines_before += first_line - 1;
            let order = hints.date_order.unwrap_or_else(|| usgs_date_order(&table, "time"));
            usgs::csv::read(&table, order, sink);
        }
    } else if let Some(mut table) = Table::with_header(text, spreadsheet::is_header) {
        table.lines_before += first_line - 1;
        if let Err(finding) = spreadsheet::read(table, options, hints, sink) {
            sink.finding(finding);
        }
    }
}

/// The text of a USGS table, less a last row that may be cut, which is reported.
fn whole_usgs_rows<'t>(text: &'t str, first_line: usize, sink: &mut Sink<'_>) -> &'t str {
    if text.ends_with('\n') {
        return text;
    }
    let (text, finding) = cut::without_cut_row(text, first_line);
    finding.into_iter().for_each(|finding| sink.finding(finding));
    text
}

/// The order of the dates in a column of a USGS table, which is USGS's own unless a spreadsheet has rewritten them
/// and they show which way.
fn usgs_date_order(table: &Table<'_>, column: &str) -> DateOrder {
    let dates = || table.column(column).filter_map(|text| ParsedDateTime::parse(&text));
    if dates().next().is_none_or(|date| date.date(DateOrder::YearFirst, None).is_some()) {
        return DateOrder::YearFirst;
    }
    dates::infer_order(&Vec::from_iter(dates()), None, |_| ()).unwrap_or(DateOrder::YearFirst)
}

/// Drops the blank lines, and the next bulletin's sequence number, that follow a product.
fn without_trailer(text: &str) -> String {
    let text = text.trim_end();
    let own = text.rsplit_once('\n').filter(|(_, last)| bulletin::is_sequence_number(last));
    format!("{}\n", own.map_or(text, |(own, _)| own.trim_end()))
}

/// The finding for text that is in no format of readings. Text meant for `office import` is named
/// as such.
fn unrecognised(text: &str, line: usize) -> Finding {
    if format::is_office_toml(text) {
        not_readings("an office file")
    } else if format::is_template(text) {
        not_readings("a template or settings file")
    } else if crate::is_reference("", text) {
        not_readings("reference data")
    } else {
        rules::UNRECOGNISED.finding(format!("the format is not known; {EXPECTED}")).at_line(line)
    }
}
