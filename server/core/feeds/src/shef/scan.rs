//! Splits a line of SHEF into fields and words.

/// Copies a line into `plain` in upper-case ASCII. Comments become blanks, so that column numbers
/// do not change.
pub(super) fn strip_comments(line: &str, plain: &mut String) {
    /// A retained comment that is never closed ends after this many blanks.
    const BLANKS: usize = 15;
    // Most lines need no more than a copy, up to any comment at their end.
    let is_special = |byte| matches!(byte, b':' | b'"' | b'\'' | ..b' ' | 0x7f..);
    let (simple, rest) = line.split_at(line.bytes().position(is_special).unwrap_or(line.len()));
    simple.clone_into(plain);
    plain.make_ascii_uppercase();
    if rest.strip_prefix(':').is_some_and(|comment| !comment.contains(':')) {
        return;
    }
    let (mut after_colon, mut open_quote, mut blanks) = (false, None, 0);
    for character in rest.chars() {
        let mut kept = ' ';
        if let Some(quote) = open_quote {
            blanks = if character == ' ' { blanks + 1 } else { 0 };
            if character == quote || blanks == BLANKS {
                open_quote = None;
            }
        } else if character == ':' {
            after_colon = !after_colon;
        } else if !after_colon {
            match character {
                '"' | '\'' => (open_quote, blanks) = (Some(character), 0),
                '!'..='~' => kept = character.to_ascii_uppercase(),
                _ if character.is_whitespace() => {}
                _ => kept = '?',
            }
        }
        plain.push(kept);
    }
}

/// A piece of a stripped line, and the column where it starts.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span<'a> {
    pub(super) text: &'a str,
    pub(super) column: usize,
}

impl<'a> Span<'a> {
    pub(super) fn line(text: &'a str) -> Self {
        Self { text, column: 1 }
    }

    pub(super) fn is_empty(self) -> bool {
        self.text.is_empty()
    }

    pub(super) fn split_at(self, index: usize) -> (Self, Self) {
        let (before, after) = self.text.split_at_checked(index).unwrap_or((self.text, ""));
        (Self { text: before, ..self }, Self { text: after, column: self.column + before.len() })
    }

    pub(super) fn trim(self) -> Self {
        let text = self.text.trim_ascii_start();
        Self { text: text.trim_ascii_end(), column: self.column + self.text.len() - text.len() }
    }

    /// The text up to the first blank or slash, and the rest, both trimmed.
    pub(super) fn first_word(self) -> (Self, Self) {
        let span = self.trim();
        let end = span.text.bytes().position(|byte| matches!(byte, b' ' | b'/'));
        let (word, rest) = span.split_at(end.unwrap_or(span.text.len()));
        (word, rest.trim())
    }

    /// The trimmed text before, between and after slashes.
    pub(super) fn fields(self) -> impl Iterator<Item = Self> {
        let mut rest = Some(self);
        std::iter::from_fn(move || {
            let span = rest?;
            let slash = span.text.bytes().position(|byte| byte == b'/');
            rest = slash.map(|slash| span.split_at(slash + 1).1);
            Some(span.split_at(slash.unwrap_or(span.text.len())).0.trim())
        })
    }

    /// The fields of one line of a message that may have continuation lines. At a line break, a
    /// null field needs a slash on both sides; `after_slash` tracks whether the previous line ended
    /// in one.
    pub(super) fn joined_fields(
        self,
        after_slash: &mut bool,
    ) -> impl Iterator<Item = Self> + use<'a> {
        let span = self.trim();
        let mut skipped = 1;
        if !span.is_empty() {
            skipped = usize::from(span.text.starts_with('/') && !*after_slash);
            *after_slash = span.text.ends_with('/');
        }
        Self { text: span.text.strip_suffix('/').unwrap_or(span.text), ..span }
            .fields()
            .skip(skipped)
    }

    /// Takes the next word of a field.
    pub(super) fn next_word(&mut self) -> Option<Self> {
        let word;
        (word, *self) = self.first_word();
        (!word.is_empty()).then_some(word)
    }
}

/// Parses an unsigned number, refusing a leading plus sign.
pub(super) fn digits(text: &str) -> Option<u32> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}
