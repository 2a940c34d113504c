//! Diagnostics: the mistakes that a template can contain, and where in the file each one is.

use freshet_plugin_sdk::messages;

/// A kind of diagnostic, with the stable code that users may rely on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Kind {
    pub code: &'static str,
    /// True for an error, false for a warning. An error changes or loses wording, so each product
    /// that reaches it reports it again.
    pub error: bool,
}

macro_rules! kinds {
    ($($name:ident = $code:literal, $error:expr, $summary:literal;)+) => {
        $(
            #[doc = $summary]
            pub(crate) const $name: Kind = Kind { code: $code, error: $error };
        )+

        /// Every kind with its summary, from which the list in `docs/templates.md` is generated.
        #[cfg(test)]
        pub(crate) const ALL: &[(Kind, &str)] = &[$(($name, $summary)),+];
    };
}

const ERROR: bool = true;
const WARNING: bool = false;

kinds! {
    UNKNOWN_TEMPLATE = "unknown-template", ERROR, "The settings name a template that exists nowhere";
    MISSING_VALUE = "missing-value", ERROR, "A sentence printed a value that is missing";
    EMPTY_UGC = "empty-ugc", ERROR, "A UGC list is printed, but no point has such areas";
    TOO_LONG = "wording-too-long", ERROR, "The templates did more work than any real product needs, and were stopped";
    WRAPPED_SHEF = "wrapped-shef", ERROR, "A line of a SHEF report is wider than the product, and a decoder would lose its end";
    UNKNOWN_KEYWORD = "unknown-keyword", ERROR, "The word before the colon is no keyword; the line is dropped";
    MISPLACED_RECORD = "misplaced-record", ERROR, "The record does not belong in this section or block; it is dropped";
    BAD_RECORD = "bad-record", ERROR, "A record lacks its value, or has one that it cannot take";
    UNBALANCED_BLOCK = "unbalanced-block", ERROR, "A block is not closed, not opened, or nested too deeply";
    UNKNOWN_VARIABLE = "unknown-variable", ERROR, "No variable has this name; it prints nothing";
    UNCLOSED_VARIABLE = "unclosed-variable", ERROR, "A `<` has no `>`; the text prints as it stands";
    MISPLACED_VARIABLE = "misplaced-variable", ERROR, "The variable cannot be used in this section, block or condition";
    BAD_OPTION = "bad-variable-option", ERROR, "An option after a variable's name is unknown or does not suit it";
    BAD_ELEMENT = "bad-element-variable", ERROR, "A physical-element variable is malformed";
    BAD_CONDITION = "bad-condition", ERROR, "A condition cannot be read, or compares text with a number; it is false";
    UNPAIRED_PHRASE = "phrase-without-condition", ERROR, "A summary or roundup phrase has no condition, so it never prints";
    DOUBLE_CONDITION = "double-condition", ERROR, "Two conditions come before one phrase; the second is dropped";
    BAD_FORMAT = "bad-format", ERROR, "A format is invalid, which voids its record";
    BAD_SPECTIME = "bad-spectime", ERROR, "A `spectime` record is invalid, which voids it";
    NO_KEYWORD = "no-keyword", WARNING, "A line has no keyword, and is taken for a phrase";
    OUTSIDE_TEMPLATE = "outside-template", WARNING, "Text comes before the first `name` record, or the file has none";
    DUPLICATE_TEMPLATE = "duplicate-template", WARNING, "Two templates share a name; the first is used";
    CONTINUATION = "suspect-continuation", WARNING, "An `&` near the end of a line does not continue it, or one in a comment hides the next line";
    UNUSED_RECORD = "unused-record", WARNING, "A condition, phrase or format has no effect";
    DOUBTFUL_CONDITION = "doubtful-condition", WARNING, "A comparison always comes out the same, or the outer parentheses are missing";
    FORMAT_MISMATCH = "format-mismatch", WARNING, "Formats and variables differ in number or type";
    FEW_SPECTIMES = "too-few-spectimes", WARNING, "A `<Spec...>` variable has no time left to use, so it is always missing";
    UNKNOWN_POINT = "unknown-point", WARNING, "An `fp_id` names no point of the office; reported when drafting";
    LITERAL_VARIABLE = "literal-variable", WARNING, "A variable in a basis or call to action prints as its name";
}

/// A line and column in a template file, both counted from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SourcePos {
    pub line: u32,
    pub column: u32,
}

/// One mistake in a template.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub kind: Kind,
    pub pos: SourcePos,
    pub message: String,
    /// The likely fix.
    pub help: String,
}

impl Kind {
    /// Makes a diagnostic of this kind at `pos`.
    pub(crate) fn at(
        self,
        pos: SourcePos,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic { kind: self, pos, message: message.into(), help: help.into() }
    }
}

impl Diagnostic {
    /// Converts the diagnostic to the SDK's message, naming `file` as its source.
    pub(crate) fn to_message(&self, file: &str) -> messages::Diagnostic {
        messages::Diagnostic {
            error: self.kind.error,
            code: self.kind.code.into(),
            message: self.message.clone(),
            file: file.into(),
            line: self.pos.line,
            column: self.pos.column,
            help: self.help.clone(),
            ..Default::default()
        }
    }
}
