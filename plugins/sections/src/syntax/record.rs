//! Splits a template file into records: lines with their `&` continuations joined on.

use freshet_phrasing::closest_name;

use super::{ast::Style, keyword::Keyword};
use crate::{
    ascii::printable,
    diagnostic::{self, Diagnostic, SourcePos},
    span::Span,
};

/// A line with its continuations. The text is printable ASCII, so any offset can be sliced at.
#[derive(Debug)]
pub(crate) struct Record {
    pub keyword: Result<Keyword, Diagnostic>,
    text: String,
    /// The offset in `text` at which the value starts; 0 if the line has no keyword.
    value: usize,
    /// The offset and number of each line in `text`.
    lines: Vec<(usize, u32)>,
}

/// Splits a file into records, dropping comments and warning of suspect continuations.
pub(crate) fn split(text: &str, diagnostics: &mut Vec<Diagnostic>) -> Vec<Record> {
    let mut records = Vec::new();
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    let lines = text.trim_start_matches('\u{feff}').split_terminator(line_end);
    let mut lines = (1..=u32::MAX).zip(lines).peekable();
    while lines.peek().is_some() {
        let (mut text, mut starts) = (String::new(), Vec::new());
        while let Some((number, line)) = lines.next() {
            let line = printable(line.trim_end_matches('\r'));
            starts.push((text.len(), number));
            text.push_str(&line);
            let words = line.trim_end();
            // `&&` is a product's section delimiter, and does not continue the line.
            if !words.ends_with('&') || (words.ends_with("&&") && !words.ends_with("&&&")) {
                break;
            }
            let column = u32::try_from(words.len()).unwrap_or(u32::MAX);
            let mut warn = |message, help| {
                diagnostics.push(diagnostic::CONTINUATION.at(
                    SourcePos { line: number, column },
                    message,
                    help,
                ));
            };
            if words.len() < line.len() {
                if !text.starts_with('#') {
                    warn("blanks follow this `&`, so the line is not continued", "remove them");
                }
                break;
            }
            let comment_follows = lines.peek().is_none_or(|(_, next)| next.starts_with('#'));
            if text.starts_with('#') && !comment_follows {
                warn("this comment also hides the next line", "remove the `&`");
            }
            text.pop();
        }
        if !text.starts_with('#') {
            records.push(Record::new(text, starts));
        }
    }
    records
}

impl Record {
    fn new(text: String, lines: Vec<(usize, u32)>) -> Self {
        let whole = Span::new(&text, &lines);
        let (keyword, value) = match (text.find(':'), whole.words().next()) {
            (Some(colon), _) => (keyword(whole.slice(0..colon)), colon + 1),
            // The RiverPro manual's headline outline writes `template_name` without a colon.
            (None, Some(word)) if word.text.eq_ignore_ascii_case("template_name") => {
                (Ok(Keyword::Name), word.end_offset())
            }
            (None, _) => (Ok(Keyword::Phrase(Style::Plain)), 0),
        };
        Self { keyword, text, value, lines }
    }

    fn whole(&self) -> Span<'_> {
        Span::new(&self.text, &self.lines)
    }

    /// Everything after the keyword and its colon, blanks included.
    pub(crate) fn value(&self) -> Span<'_> {
        self.whole().slice(self.value..self.text.len())
    }

    /// The position of the record's first word.
    pub(crate) fn pos(&self) -> SourcePos {
        self.whole().words().next().unwrap_or(self.whole()).pos()
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    pub(crate) fn has_keyword(&self) -> bool {
        self.value > 0
    }
}

/// Parses the text before a record's colon as a keyword.
fn keyword(head: Span) -> Result<Keyword, Diagnostic> {
    let first = head.words().next().unwrap_or(head);
    let joined = head.text.split_whitespace().collect::<Vec<_>>().join("_");
    Keyword::from_spelling(&joined).or_else(|| Keyword::from_spelling(first.text)).ok_or_else(
        || {
            let help = match closest_name(first.text, Keyword::names()) {
                Some(name) => format!("did you mean `{name}:`?"),
                None => "to print this line, start it with `phrasestr:`".into(),
            };
            first.diagnostic(
                diagnostic::UNKNOWN_KEYWORD,
                format!("`{}` is not a keyword", first.text),
                help,
            )
        },
    )
}
