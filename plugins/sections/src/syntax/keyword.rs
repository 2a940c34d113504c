//! The words that open a record.

use super::ast::Style;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keyword {
    Name,
    Condition,
    Phrase(Style),
    Paragraph,
    Formats,
    Varlist,
    SpecTime,
    Literal,
    PointRow,
    LocationRow,
    MiscRow,
    GroupNames,
    MissingData,
    Begin(Block),
    ElseIf,
    Else,
    End(Block),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Block {
    If,
    Action,
    Alike,
    Event,
    Impact,
}

/// The letters (see `Section::letter`) of every section but the tabular one.
const PROSE: &str = "HLSBRICA";
const ANYWHERE: &str = "HLSBTRICA";

/// Each keyword, its spellings (RiverPro's own before its manual's), and the sections that take it.
const KEYWORDS: &[(Keyword, &[&str], &str)] = &[
    (Keyword::Name, &["name", "template_name"], ANYWHERE),
    (Keyword::Condition, &["condition", "conditionstr"], PROSE),
    (Keyword::Phrase(Style::Plain), &["phrasestr", "phrase"], PROSE),
    (Keyword::Phrase(Style::Bullet), &["bulletstr"], PROSE),
    (Keyword::Phrase(Style::Indent), &["indentstr", "identstr"], PROSE),
    (Keyword::Phrase(Style::SubBullet), &["subbulletstr"], PROSE),
    (Keyword::Phrase(Style::Append), &["appendstr"], PROSE),
    (Keyword::Phrase(Style::Title), &["titlestr"], "H"),
    (Keyword::Paragraph, &["paragraph"], ANYWHERE),
    (Keyword::Formats, &["formats", "format"], ANYWHERE),
    (Keyword::Varlist, &["varlist", "variable"], ANYWHERE),
    (Keyword::SpecTime, &["spectime", "specstagetime"], "TR"),
    (Keyword::Literal, &["literal"], "T"),
    (Keyword::PointRow, &["fp_id"], "T"),
    (Keyword::LocationRow, &["locid", "id"], "T"),
    (Keyword::MiscRow, &["miscwrt"], "T"),
    (Keyword::GroupNames, &["grpname"], "T"),
    (Keyword::MissingData, &["msgdata"], "T"),
    (Keyword::Begin(Block::If), &["if"], PROSE),
    (Keyword::ElseIf, &["elseif"], PROSE),
    (Keyword::Else, &["else"], PROSE),
    (Keyword::End(Block::If), &["endif"], PROSE),
    (Keyword::Begin(Block::Action), &["action_begin", "actionbegin"], "L"),
    (Keyword::End(Block::Action), &["action_end", "actionend"], "L"),
    (Keyword::Begin(Block::Alike), &["alike_begin"], "L"),
    (Keyword::End(Block::Alike), &["alike_end"], "L"),
    (Keyword::Begin(Block::Event), &["event_begin", "eventbegin"], "L"),
    (Keyword::End(Block::Event), &["event_end", "eventend"], "L"),
    (Keyword::Begin(Block::Impact), &["impact_begin"], "LR"),
    (Keyword::End(Block::Impact), &["impact_end"], "LR"),
];

impl Keyword {
    /// The keyword with this spelling, in any letter case.
    pub(crate) fn from_spelling(word: &str) -> Option<Self> {
        let matches = |spelling: &&str| spelling.eq_ignore_ascii_case(word);
        KEYWORDS.iter().find(|(_, spellings, _)| spellings.iter().any(matches)).map(|row| row.0)
    }

    /// The usual spelling of every keyword.
    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        KEYWORDS.iter().map(|(_, spellings, _)| spellings[0])
    }

    pub(crate) fn name(self) -> &'static str {
        KEYWORDS.iter().find(|row| row.0 == self).map_or("", |(_, spellings, _)| spellings[0])
    }

    /// The letters of the sections that accept this keyword.
    pub(crate) fn sections(self) -> &'static str {
        KEYWORDS.iter().find(|row| row.0 == self).map_or("", |row| row.2)
    }

    /// The kind of block whose body ends at this record.
    pub(crate) fn closes(self) -> Option<Block> {
        match self {
            Self::End(block) => Some(block),
            Self::ElseIf | Self::Else => Some(Block::If),
            _ => None,
        }
    }
}
