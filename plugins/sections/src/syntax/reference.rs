//! Parses the text between `<` and `>`: a variable and its options.

use freshet_phrasing::closest_name;

use super::format::{self, Format};
use crate::{
    diagnostic::{self, Diagnostic, SourcePos},
    element::Element,
    section::Section,
    span::Span,
    variables::{self, Subject, Type, Variable},
};

/// One use of a variable.
#[derive(Debug, Clone)]
pub(crate) struct Reference {
    pub target: Target,
    /// The variable as the template wrote it, brackets included.
    pub written: String,
    pub pos: SourcePos,
    /// The amount that options such as `+3.0` add to the value.
    pub added: f64,
    pub metric: bool,
    pub units: bool,
    pub case: Option<Case>,
    /// The format given as an option, else the one that the template's `varlist` pairs it with.
    pub format: Option<Format>,
}

#[derive(Debug, Clone)]
pub(crate) enum Target {
    Named(&'static Variable),
    Element(Box<Element>),
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Case {
    Upper,
    Lower,
    /// The first letter in upper case.
    Capital,
}

/// The part of a template that a variable is in, which decides whether it is allowed.
#[derive(Debug, Clone, Copy)]
pub(super) struct Context {
    pub section: Section,
    /// Whether the variable is inside a headline's action or alike block.
    pub in_point_block: bool,
}

const OPTIONS: [&str; 5] = ["MET", "UNITS", "UPPER", "LOWER", "CAP"];

impl Reference {
    /// Parses `<...>`, brackets included.
    pub(super) fn parse(word: Span) -> Result<Self, Diagnostic> {
        let inside = word.between('<', '>').ok_or_else(|| not_a_variable(word))?;
        let fields: Vec<_> = inside.fields().collect();
        let (target, options) = match variables::find(fields[0].text) {
            Some(variable) => (Target::Named(variable), fields[1..].to_vec()),
            None if fields.len() > 3 => {
                let (element, options) = Element::parse(word, &fields)?;
                (Target::Element(Box::new(element)), options)
            }
            None => return Err(unknown(word, fields[0].text)),
        };
        let mut reference = Self {
            target,
            written: word.text.into(),
            pos: word.pos(),
            added: 0.0,
            metric: false,
            units: false,
            case: None,
            format: None,
        };
        options.into_iter().try_for_each(|option| reference.apply_option(option))?;
        Ok(reference)
    }

    fn apply_option(&mut self, option: Span) -> Result<(), Diagnostic> {
        let kind = self.kind();
        let sum = if option.text.starts_with("MATH") { option.after(4) } else { option };
        let mut suits = true;
        match (option.text, sum.number().filter(|_| sum.text.starts_with(['+', '-']))) {
            ("MET", _) => self.metric = true,
            ("UPPER", _) => self.case = Some(Case::Upper),
            ("LOWER", _) => self.case = Some(Case::Lower),
            ("CAP", _) => self.case = Some(Case::Capital),
            ("UNITS", _) => (self.units, suits) = (true, kind == Type::Float),
            (_, Some(added)) => {
                self.added += added;
                // A time is often written beside its value with the same options.
                suits = matches!(self.target, Target::Element(_)) || kind.is_number();
            }
            (name, _) if name.starts_with("T_") => {
                self.format = Some(Format::Time(format::time(option)?));
                suits = kind.is_time();
            }
            (name, _) => {
                let help = match closest_name(name, OPTIONS.into_iter().chain(Element::OPTIONS)) {
                    Some(near) if near != name => format!("did you mean {near}?"),
                    _ => format!("use {}, a time format, or a sum like +3.0", OPTIONS.join(", ")),
                };
                let message = format!("`{name}` is not an option of {}", self.written);
                return Err(option.diagnostic(diagnostic::BAD_OPTION, message, help));
            }
        }
        if suits {
            return Ok(());
        }
        let message = format!("`{}` does not suit {}", option.text, kind.in_words());
        Err(option.diagnostic(diagnostic::BAD_OPTION, message, "remove the option"))
    }

    pub(crate) fn kind(&self) -> Type {
        match &self.target {
            Target::Named(variable) => variable.kind,
            Target::Element(element) if element.wants_time => Type::Time,
            Target::Element(_) => Type::Float,
        }
    }

    pub(crate) fn variable(&self) -> Option<&'static Variable> {
        match self.target {
            Target::Named(variable) => Some(variable),
            Target::Element(_) => None,
        }
    }

    /// Whether this variable uses up one of the `spectime` record's times.
    pub(crate) fn takes_window(&self) -> bool {
        self.variable().is_some_and(Variable::takes_window)
    }

    /// Whether one `varlist` entry governs both variables. All element values share one entry, and
    /// so do all element times.
    pub(super) fn shares_format(&self, other: &Self) -> bool {
        let name = |reference: &Self| reference.variable().map(|variable| variable.name);
        name(self) == name(other) && self.kind() == other.kind()
    }

    /// Whether RiverPro lets a `condition` record test this variable.
    pub(super) fn is_testable(&self) -> bool {
        self.variable().map_or(self.kind() == Type::Float, |variable| variable.testable)
    }

    /// Returns the reference if its variable may be used in `context`, else a diagnostic.
    pub(super) fn allowed_at(self, context: Context) -> Result<Self, Diagnostic> {
        let Context { section, in_point_block } = context;
        let (subject, sections) =
            self.variable().map_or((Subject::Point, "TR"), |found| (found.subject, found.sections));
        let misplaced =
            |message, help| Err(diagnostic::MISPLACED_VARIABLE.at(self.pos, message, help));
        let written = &self.written;
        let always_allowed = section.is_fixed_text() && subject == Subject::Product;
        if !always_allowed && !sections.contains(section.letter()) {
            let message = format!("{written} cannot be used in a {} template", section.name());
            return misplaced(
                message,
                format!("it belongs in: {}", Section::names_for_letters(sections)),
            );
        }
        if section == Section::Headline && subject != Subject::Product && !in_point_block {
            let message = format!("{written} has no point to describe here");
            return misplaced(message, "move it inside an `action_begin:` block".into());
        }
        Ok(self)
    }
}

fn not_a_variable(word: Span) -> Diagnostic {
    let help = match word.text {
        "&" => "`&` continues a line only as its last character",
        _ => "write each variable as <Name>, with blanks between them",
    };
    word.diagnostic(
        diagnostic::UNKNOWN_VARIABLE,
        format!("`{}` is not a variable", word.text),
        help,
    )
}

fn unknown(word: Span, name: &str) -> Diagnostic {
    let help = match closest_name(name, variables::all().map(|variable| variable.name)) {
        Some(near) => format!("did you mean <{near}>?"),
        None => "the manual's page on variables lists them all".into(),
    };
    word.diagnostic(diagnostic::UNKNOWN_VARIABLE, format!("no variable is called <{name}>"), help)
}
