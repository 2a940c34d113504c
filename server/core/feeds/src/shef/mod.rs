//! SHEF 2.2, decoded a line at a time.
//!
//! A bad value loses only itself. A bad date or data element loses the rest of its message, or of
//! its station in a `.B` body. No message harms the next. Numbers in findings are those of the
//! SHEF manual's appendix J.

mod clock;
mod code;
mod context;
mod fault;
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
    fault::{Fault, Out},
    message::{Format, Header, Opening},
    roundup::Roundup,
    scan::Span,
    series::Series,
    single::Single,
};
use crate::{bulletin, item::Sink, limits, rules, text::Line};

/// Decodes the messages of one bulletin.
pub(crate) struct Decoder {
    /// What dates without a year or century are taken to be near.
    reference: Time,
    sent: Option<DayTime>,
    /// The line without its comments. Kept to be reused.
    plain: String,
    open: Option<Message>,
    found_message: bool,
    told: Vec<&'static str>,
}

/// The message that a continuation line would add to.
struct Message {
    format: Format,
    revised: bool,
    line: usize,
    /// Whether its text so far ends in a slash.
    after_slash: bool,
    content: Content,
}

enum Content {
    Single(Single),
    Series(Series),
    Roundup(Roundup),
    /// Its fault has been reported, and the rest of it is passed over.
    Abandoned,
}

impl Decoder {
    pub(crate) fn new(now: Time, sent: Option<DayTime>) -> Self {
        Self {
            reference: sent.and_then(|sent| bulletin::sent_as_of(sent, now)).unwrap_or(now),
            sent,
            plain: String::new(),
            open: None,
            found_message: false,
            told: Vec::new(),
        }
    }

    pub(crate) fn found_message(&self) -> bool {
        self.found_message
    }

    pub(crate) fn line(&mut self, line: Line<'_>, sink: &mut Sink<'_>) {
        let mut told = std::mem::take(&mut self.told);
        let mut out = Out::new(sink, line.number, &mut told);
        if line.text.starts_with('.') || self.in_roundup() {
            if line.text.len() > limits::SHEF_LINE_BYTES {
                self.refuse_long(line, &mut out);
            } else {
                let mut plain = std::mem::take(&mut self.plain);
                scan::strip_comments(line.text, &mut plain);
                self.decode(Span::line(&plain), &mut out);
                self.plain = plain;
            }
        } else if let Some(Opening::Message(format, _) | Opening::Continuation(format, _)) =
            message::indented(line.text)
        {
            let cause = "the dot is not in column 1, so this is not SHEF; remove the indent";
            out.report(Fault::irregular(cause), Span::line(line.text));
            // What continues it must not be added to the message before.
            self.open = Some(Message::abandoned(format, line.number));
        }
        self.told = told;
    }

    pub(crate) fn finish(&mut self, sink: &mut Sink<'_>) {
        self.close(&mut Out::new(sink, 0, &mut Vec::new()));
    }

    fn in_roundup(&self) -> bool {
        self.open.as_ref().is_some_and(|message| message.format == Format::Roundup)
    }

    fn refuse_long(&mut self, line: Line<'_>, out: &mut Out<'_, '_>) {
        let limit = limits::SHEF_LINE_BYTES;
        let cause = format!("the line is over {limit} bytes; split it into continuation lines");
        out.report(Fault::new(rules::TOO_LARGE, None, cause), Span::line(line.text));
        self.found_message = true;
        if let Some(Opening::Message(format, _) | Opening::Continuation(format, _)) =
            Opening::of(line.text.split_whitespace().next().unwrap_or_default())
        {
            self.open = Some(Message::abandoned(format, line.number));
        }
    }

    fn decode(&mut self, line: Span<'_>, out: &mut Out<'_, '_>) {
        let (first, rest) = line.first_word();
        match Opening::of(first.text) {
            Some(Opening::End) => self.open = None,
            Some(Opening::Message(format, revised)) => self.start(format, revised, rest, out),
            Some(Opening::Continuation(format, revised)) => {
                self.resume(format, revised, first, out);
                self.feed(rest, out);
            }
            None if message::is_garbled_opening(line.text) => {
                let cause = "is not .A, .B or .E, or a continuation such as .E1; correct it";
                out.report(Fault::message(None, cause).about(first), first);
                self.close(out);
            }
            None => {
                if let Some(Message { content: Content::Roundup(roundup), .. }) = &mut self.open
                    && !line.text.starts_with(['.', '$', '&'])
                {
                    roundup.body(line, out);
                }
            }
        }
    }

    fn start(&mut self, format: Format, revised: bool, text: Span<'_>, out: &mut Out<'_, '_>) {
        if !message::is_meant_as_header(text) {
            // Prose or line noise. Even so, nothing after it continues the message before.
            self.open.take_if(|message| message.format != Format::Roundup);
            return;
        }
        self.close(out);
        self.found_message = true;
        self.open = Some(Message::abandoned(format, out.line));
        match Header::read(text, revised, self.reference, self.sent) {
            Ok((header, rest)) => {
                let content = match format {
                    Format::Single => Content::Single(Single::new(header)),
                    Format::Series => Content::Series(Series::new(header)),
                    Format::Roundup => Content::Roundup(Roundup::new(header)),
                };
                let line = out.line;
                self.open = Some(Message { format, revised, line, after_slash: false, content });
                self.feed(rest, out);
            }
            Err((fault, at)) => out.report(fault.losing("the message"), at),
        }
    }

    fn resume(&mut self, format: Format, revised: bool, at: Span<'_>, out: &mut Out<'_, '_>) {
        let fault = match self.open.as_ref().filter(|message| message.format == format) {
            None => Fault::message(None, "continues no message; put its first line before it"),
            Some(message) if revised && !message.revised => {
                Fault::message(Some(10), "is a revision, but its message is not; make them agree")
            }
            Some(Message { content: Content::Roundup(roundup), .. }) if roundup.has_body() => {
                Fault::message(None, "follows the body; move it up to the header")
            }
            Some(_) => return,
        };
        self.found_message = true;
        out.report(fault.about(at).losing("the rest of the message"), at);
        self.open = Some(Message::abandoned(format, out.line));
    }

    fn feed(&mut self, text: Span<'_>, out: &mut Out<'_, '_>) {
        let Some(message) = &mut self.open else { return };
        for field in text.joined_fields(&mut message.after_slash) {
            let taken = match &mut message.content {
                Content::Single(single) => single.field(field, out),
                Content::Series(series) => series.field(field, out),
                Content::Roundup(roundup) => roundup.header_field(field, out),
                Content::Abandoned => return,
            };
            if let Err((fault, at)) = taken {
                out.report(fault.losing("the rest of the message"), at);
                message.content = Content::Abandoned;
            }
        }
        if let Content::Single(single) = &mut message.content {
            single.end_line(out);
        }
    }

    fn close(&mut self, out: &mut Out<'_, '_>) {
        if let Some(Message { content: Content::Roundup(_), line, .. }) = self.open.take() {
            let fault = Fault::irregular("this .B message has no .END; add one").numbered(46);
            out.report_at(fault, line, 1);
        }
    }
}

impl Message {
    fn abandoned(format: Format, line: usize) -> Self {
        Self { format, revised: true, line, after_slash: false, content: Content::Abandoned }
    }
}
