//! Joins phrases into paragraphs, and wraps the paragraphs into lines of the product's width.

use freshet_plugin_sdk::messages::{Code, Line, line::Content};

use crate::syntax::Style;

/// Builds the lines of one passage.
pub(super) struct Layout {
    width: usize,
    upper_case: bool,
    lines: Vec<Content>,
    /// The last paragraph, which is not yet wrapped because more phrases may join it.
    open: Option<Paragraph>,
}

struct Paragraph {
    style: Style,
    /// Whether the next plain phrase continues this paragraph.
    flows: bool,
    /// The paragraph's text, in printable ASCII and line feeds. A line may break between two
    /// phrases.
    phrases: Vec<String>,
}

impl Layout {
    pub(super) fn new(width: usize, upper_case: bool) -> Self {
        Self { width: width.max(1), upper_case, lines: Vec::new(), open: None }
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// Adds a phrase. A plain phrase continues the previous plain one unless `own_line` is set.
    pub(super) fn write(&mut self, style: Style, mut text: String, own_line: bool) {
        if self.upper_case {
            text.make_ascii_uppercase();
        }
        let flows = matches!(style, Style::Plain | Style::Append) && !own_line;
        if flows && text.is_empty() && style == Style::Plain {
            text.push('\n');
        }
        match &mut self.open {
            Some(open) if style == Style::Append => match open.phrases.last_mut() {
                Some(last) => last.push_str(&text),
                None => open.phrases.push(text),
            },
            Some(open) if flows && open.flows => open.phrases.push(text),
            _ => {
                self.close();
                self.open = Some(Paragraph { style, flows, phrases: vec![text] });
            }
        }
    }

    /// Adds the placeholder for a coded line that the server will write.
    pub(super) fn code(&mut self, code: Code) {
        self.close();
        self.lines.push(Content::Code(code.into()));
    }

    pub(super) fn blank_line(&mut self) {
        self.close();
        self.lines.push(Content::Text(String::new()));
    }

    /// Wraps the open paragraph, if any, and appends its lines.
    fn close(&mut self) {
        let Some(paragraph) = self.open.take() else { return };
        let mut titled = paragraph.style != Style::Title;
        for line in paragraph.wrap(self.width) {
            let is_title = !titled && !line.is_empty();
            titled |= is_title;
            self.lines.push(if is_title { Content::Title(line) } else { Content::Text(line) });
        }
    }

    /// Marks the line most likely to be the product's name, unless the header has a `titlestr`.
    pub(super) fn guess_title(&mut self) {
        self.close();
        if self.lines.iter().any(|line| matches!(line, Content::Title(_))) {
            return;
        }
        let likeliest = self.lines.iter_mut().filter_map(|line| match line {
            Content::Text(text) => Some((title_rank(text)?, text.clone(), line)),
            _ => None,
        });
        if let Some((_, text, line)) = likeliest.min_by_key(|(rank, ..)| *rank) {
            *line = Content::Title(text);
        }
    }

    /// Returns the lines, with no blank line at either end and never two blank lines together.
    pub(super) fn finish(mut self) -> Vec<Line> {
        self.close();
        let is_blank = |line: &Content| matches!(line, Content::Text(text) if text.is_empty());
        self.lines.dedup_by(|a, b| is_blank(a) && is_blank(b));
        self.lines.pop_if(|line| is_blank(line));
        let lines = self.lines.into_iter().skip_while(is_blank);
        lines.map(|content| Line { content: Some(content) }).collect()
    }
}

/// Ranks a header line as a title: lower is likelier, and `None` means that it cannot be one.
fn title_rank(line: &str) -> Option<u8> {
    const OTHER_LINES: [&str; 4] = ["BULLETIN", "URGENT", "NATIONAL WEATHER", "ISSUED BY"];
    const PRODUCTS: [&str; 7] =
        ["WARNING", "STATEMENT", "WATCH", "ADVISORY", "SUMMARY", "OUTLOOK", "FORECAST"];
    let line = line.trim().to_ascii_uppercase();
    let typed_ugc = line.get(3..6).is_some_and(|code| code.bytes().all(|b| b.is_ascii_digit()));
    let other = OTHER_LINES.iter().any(|start| line.starts_with(start));
    (!line.is_empty() && !typed_ugc && !other)
        .then(|| u8::from(!PRODUCTS.iter().any(|product| line.contains(product))))
}

impl Paragraph {
    /// Breaks the paragraph into lines of at most `width`, with its bullet and hanging indent.
    fn wrap(&self, width: usize) -> Vec<String> {
        let marker = match self.style {
            Style::Bullet => "* ",
            Style::SubBullet => "  - ",
            Style::Indent => "  ",
            Style::Plain | Style::Title | Style::Append => "",
        };
        let marker = if marker.len() < width { marker } else { "" };
        let indent = marker.len();
        let mut lines = Vec::new();
        let mut line = String::from(marker);
        let mut end_line = |line: &mut String| {
            lines.push(line.trim_end().to_owned());
            *line = " ".repeat(indent);
        };

        for mut piece in self.phrases.iter().flat_map(|phrase| pieces(phrase)) {
            if piece == "\n" {
                end_line(&mut line);
            } else if piece.starts_with(' ') {
                // A bullet drops blanks at its start and after `...`.
                if indent == 0 || (line.len() > indent && !line.ends_with("...")) {
                    line.push_str(piece);
                }
            } else {
                if line.len() + piece.len() > width {
                    if line[indent..].trim().is_empty() {
                        line.truncate(indent);
                    } else {
                        end_line(&mut line);
                    }
                }
                // Only a word wider than a line is split.
                while line.len() + piece.len() > width {
                    let head;
                    (head, piece) = piece.split_at(width - line.len());
                    line.push_str(head);
                    end_line(&mut line);
                }
                line.push_str(piece);
            }
        }
        if !self.flows || !line.is_empty() {
            end_line(&mut line);
        }
        lines
    }
}

/// Splits text into line feeds, runs of blanks, and words. A word also ends after `...`.
fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let bytes = text.as_bytes();
        let ends_before = |at: usize| match (bytes[0], bytes[at]) {
            (b'\n', _) => true,
            (b' ', next) => next != b' ',
            (_, b' ' | b'\n') => true,
            (_, next) => next != b'.' && bytes[..at].ends_with(b"..."),
        };
        let end = (1..bytes.len()).find(|&at| ends_before(at)).unwrap_or(bytes.len());
        let piece;
        (piece, text) = text.split_at(end);
        (!piece.is_empty()).then_some(piece)
    })
}
