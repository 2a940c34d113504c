//! The nine sections, and the files that hold their templates.

/// A part of a product that has templates of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Section {
    Header,
    Headline,
    Summary,
    Basis,
    Tabular,
    Roundup,
    Impact,
    Compare,
    CallToAction,
}

impl Section {
    pub(crate) const ALL: [Self; 9] = [
        Self::Header,
        Self::Headline,
        Self::Summary,
        Self::Basis,
        Self::Tabular,
        Self::Roundup,
        Self::Impact,
        Self::Compare,
        Self::CallToAction,
    ];

    /// The section's name in requests and in template file names.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Header => "header",
            Self::Headline => "headline",
            Self::Summary => "summary",
            Self::Basis => "basis",
            Self::Tabular => "tabular",
            Self::Roundup => "roundup",
            Self::Impact => "impact",
            Self::Compare => "compare",
            Self::CallToAction => "cta",
        }
    }

    /// The section's letter in the tables of variables and keywords. `B` and `A` are Freshet's own;
    /// the rest are from the RiverPro manual.
    pub(crate) fn letter(self) -> char {
        match self {
            Self::Header => 'H',
            Self::Headline => 'L',
            Self::Summary => 'S',
            Self::Basis => 'B',
            Self::Tabular => 'T',
            Self::Roundup => 'R',
            Self::Impact => 'I',
            Self::Compare => 'C',
            Self::CallToAction => 'A',
        }
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|section| section.name().eq_ignore_ascii_case(name))
    }

    /// The section whose templates a file holds. Both RiverPro's file names and its manual's count.
    pub(crate) fn of_file(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().split('.').collect::<Vec<_>>()[..] {
            ["comparison", "tpl", ..] => Some(Self::Compare),
            [section, "tpl", ..] => Self::from_name(section),
            ["cta", office] if office != "pcc" => Some(Self::CallToAction),
            _ => None,
        }
    }

    /// The names of the sections with these letters, for a message.
    pub(crate) fn names_for_letters(letters: &str) -> String {
        let sections = Self::ALL.into_iter().filter(|section| letters.contains(section.letter()));
        sections.map(Self::name).collect::<Vec<_>>().join(", ")
    }

    /// Whether RiverPro had no variables in this section, and printed `<...>` literally.
    pub(crate) fn is_fixed_text(self) -> bool {
        matches!(self, Self::Basis | Self::CallToAction)
    }
}
