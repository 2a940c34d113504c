//! Decodes SHEF 2.2, a line at a time.
//!
//! A bad value loses only itself. A bad date or data element loses the rest of its message, or of
//! its station in a `.B` body. An error in one message never affects the next. The error numbers in
//! findings are those of the SHEF manual's appendix J.

mod clock;
mod code;
mod context;
mod diagnostic;
mod message;
mod roundup;
mod scan;
mod series;
mod single;
mod value;
mod zone;

use freshet_codes::{Time, product::DayTime};

pub(crate) use self::{code::parameter, message::opens_message};
use self::{
    diagnostic::{Diagnostic, Output},
    message::{Format, Header, Specifier},
    roundup::Roundup,
    scan::Span,
    series::Series,
    single::SingleStation,
};
use crate::{bulletin, item::Sink, limits, rules, text::Line};

/// Decodes the messages of one bulletin.
pub(crate) struct Decoder {
    /// The time near which a date without a year or century is taken to lie.
    reference: Time,
    sent: Option<DayTime>,
    /// The current line without its comments. The buffer is reused to avoid allocation.
    plain: String,
    open: Option<Message>,
    found_message: bool,
    /// The once-per-bulletin warnings that have already been given.
    warnings_given: Vec<&'static str>,
}

/// The message that a continuation line would add to.
struct Message {
    format: Format,
    revised: bool,
    line: usize,
    /// Whether the message's text so far ends in a slash.
    after_slash: bool,
    content: Content,
}

enum Content {
    SingleStation(SingleStation),
    Series(Series),
    Roundup(Roundup),
    /// An error has been reported for the message, and the rest of it is skipped.
    Abandoned,
}

impl Decoder {
    pub(crate) fn new(now: Time, sent: Option<DayTime>) -> Self {
        Self {
            reference: sent.and_then(|sent| bulletin::resolve_sent_time(sent, now)).unwrap_or(now),
            sent,
            plain: String::new(),
            open: None,
            found_message: false,
            warnings_given: Vec::new(),
        }
    }

    pub(crate) fn found_message(&self) -> bool {
        self.found_message
    }

    /// Decodes one line of the bulletin. Text outside any message is ignored.
    pub(crate) fn decode_line(&mut self, line: Line<'_>, sink: &mut Sink<'_>) {
        let mut warnings_given = std::mem::take(&mut self.warnings_given);
        let mut out = Output::new(sink, line.number, &mut warnings_given);
        if line.text.starts_with('.') || self.in_roundup() {
            if line.text.len() > limits::SHEF_LINE_BYTES {
                self.reject_long_line(line, &mut out);
            } else {
                let mut plain = std::mem::take(&mut self.plain);
                scan::strip_comments(line.text, &mut plain);
                self.decode_stripped(Span::line(&plain), &mut out);
                self.plain = plain;
            }
        } else if let Some(Specifier::Message(format, _) | Specifier::Continuation(format, _)) =
            message::indented_specifier(line.text)
        {
            let cause = "the dot is not in column 1, so this is not SHEF; remove the indent";
            out.report(Diagnostic::irregular(cause), Span::line(line.text));
            // Continuations of the indented line must not be added to the previous message.
            self.open = Some(Message::abandoned(format, line.number));
        }
        self.warnings_given = warnings_given;
    }

    /// Ends the bulletin, with a warning if a `.B` message is still open.
    pub(crate) fn finish(&mut self, sink: &mut Sink<'_>) {
        self.close(&mut Output::new(sink, 0, &mut Vec::new()));
    }

    fn in_roundup(&self) -> bool {
        self.open.as_ref().is_some_and(|message| message.format == Format::Roundup)
    }

    /// Reports a line that is over the length limit, and abandons any message that it starts or
    /// continues.
    fn reject_long_line(&mut self, line: Line<'_>, out: &mut Output<'_, '_>) {
        let limit = limits::SHEF_LINE_BYTES;
        let cause = format!("the line is over {limit} bytes; split it into continuation lines");
        out.report(Diagnostic::new(rules::TOO_LARGE, None, cause), Span::line(line.text));
        self.found_message = true;
        if let Some(Specifier::Message(format, _) | Specifier::Continuation(format, _)) =
            Specifier::parse(line.text.split_whitespace().next().unwrap_or_default())
        {
            self.open = Some(Message::abandoned(format, line.number));
        }
    }

    /// Decodes a line whose comments have been removed.
    fn decode_stripped(&mut self, line: Span<'_>, out: &mut Output<'_, '_>) {
        let (first, rest) = line.first_word();
        match Specifier::parse(first.text) {
            Some(Specifier::End) => self.open = None,
            Some(Specifier::Message(format, revised)) => self.start(format, revised, rest, out),
            Some(Specifier::Continuation(format, revised)) => {
                self.check_continuation(format, revised, first, out);
                self.decode_fields(rest, out);
            }
            None if message::is_garbled_specifier(line.text) => {
                let cause = "is not .A, .B or .E, or a continuation such as .E1; correct it";
                out.report(Diagnostic::message(None, cause).quoting(first), first);
                self.close(out);
            }
            None => {
                if let Some(Message { content: Content::Roundup(roundup), .. }) = &mut self.open
                    && !line.text.starts_with(['.', '$', '&'])
                {
                    roundup.decode_body_line(line, out);
                }
            }
        }
    }

    /// Closes the open message, and starts a new one from the text after its specifier.
    fn start(&mut self, format: Format, revised: bool, text: Span<'_>, out: &mut Output<'_, '_>) {
        if !message::is_meant_as_header(text) {
            // The line is prose or noise, but it still ends an open `.A` or `.E` message.
            self.open.take_if(|message| message.format != Format::Roundup);
            return;
        }
        self.close(out);
        self.found_message = true;
        self.open = Some(Message::abandoned(format, out.line));
        match Header::read(text, revised, self.reference, self.sent) {
            Ok((header, rest)) => {
                let content = match format {
                    Format::SingleStation => Content::SingleStation(SingleStation::new(header)),
                    Format::Series => Content::Series(Series::new(header)),
                    Format::Roundup => Content::Roundup(Roundup::new(header)),
                };
                let line = out.line;
                self.open = Some(Message { format, revised, line, after_slash: false, content });
                self.decode_fields(rest, out);
            }
            Err((diagnostic, at)) => out.report(diagnostic.skipping("the message"), at),
        }
    }

    /// Checks that a continuation line fits the open message, and abandons the message if not.
    fn check_continuation(
        &mut self,
        format: Format,
        revised: bool,
        at: Span<'_>,
        out: &mut Output<'_, '_>,
    ) {
        let diagnostic = match self.open.as_ref().filter(|message| message.format == format) {
            None => Diagnostic::message(None, "continues no message; put its first line before it"),
            Some(message) if revised && !message.revised => Diagnostic::message(
                Some(10),
                "is a revision, but its message is not; make them agree",
            ),
            Some(Message { content: Content::Roundup(roundup), .. }) if roundup.has_body() => {
                Diagnostic::message(None, "follows the body; move it up to the header")
            }
            Some(_) => return,
        };
        self.found_message = true;
        out.report(diagnostic.quoting(at).skipping("the rest of the message"), at);
        self.open = Some(Message::abandoned(format, out.line));
    }

    /// Passes each field of a line to the open message.
    fn decode_fields(&mut self, text: Span<'_>, out: &mut Output<'_, '_>) {
        let Some(message) = &mut self.open else { return };
        for field in text.joined_fields(&mut message.after_slash) {
            let taken = match &mut message.content {
                Content::SingleStation(single) => single.decode_field(field, out),
                Content::Series(series) => series.decode_field(field, out),
                Content::Roundup(roundup) => roundup.decode_header_field(field, out),
                Content::Abandoned => return,
            };
            if let Err((diagnostic, at)) = taken {
                out.report(diagnostic.skipping("the rest of the message"), at);
                message.content = Content::Abandoned;
            }
        }
        if let Content::SingleStation(single) = &mut message.content {
            single.end_line(out);
        }
    }

    /// Closes the open message. A `.B` message gets a warning, because it lacked its `.END`.
    fn close(&mut self, out: &mut Output<'_, '_>) {
        if let Some(Message { content: Content::Roundup(_), line, .. }) = self.open.take() {
            let diagnostic =
                Diagnostic::irregular("this .B message has no .END; add one").with_number(46);
            out.report_at(diagnostic, line, 1);
        }
    }
}

impl Message {
    fn abandoned(format: Format, line: usize) -> Self {
        Self { format, revised: true, line, after_slash: false, content: Content::Abandoned }
    }
}
