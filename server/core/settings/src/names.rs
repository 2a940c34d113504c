//! How values are spelt in a file. Of several spellings for one value, the first is written.

use freshet_codes::{AreaKind, Class, Significance};
use freshet_river::{CrestSearch, ImpactSearch, ReferenceLevel};

use crate::{PointOrder, Section, Segmenting, Subsection};

/// A table of spellings, each with the value that it stands for.
pub(crate) type Names<T> = &'static [(&'static str, T)];

pub(crate) const YES_NO: Names<bool> = &[("YES", true), ("NO", false)];

pub(crate) const SEGMENTING: Names<Segmenting> = &[
    ("NONE", Segmenting::None),
    ("POINT", Segmenting::Point),
    ("GROUP", Segmenting::Group),
    ("COUNTY", Segmenting::County),
];

pub(crate) const CLASS: Names<Class> = &[
    ("O", Class::Operational),
    ("T", Class::Test),
    ("E", Class::Experimental),
    ("X", Class::ExperimentalVtec),
];

pub(crate) const SIGNIFICANCE: Names<Significance> =
    &[("W", Significance::Warning), ("A", Significance::Watch), ("Y", Significance::Advisory)];

/// The RiverPro manual spells the zone mode `GROUP`.
pub(crate) const AREAS: Names<AreaKind> =
    &[("COUNTY", AreaKind::County), ("ZONE", AreaKind::Zone), ("GROUP", AreaKind::Zone)];

pub(crate) const ORDER: Names<PointOrder> = &[
    ("DEFAULT", PointOrder::Default),
    ("GROUP_DEFAULT", PointOrder::WorstGroup),
    ("GROUP_FP", PointOrder::WorstGroupAndPoint),
    ("ACTION_ORDER", PointOrder::Action),
    ("ALPHA", PointOrder::Default),
    ("GROUP_ALPHA", PointOrder::WorstGroup),
];

pub(crate) const UPPER_CASE: Names<bool> = &[("FORCEUPPER", true), ("MIXED", false)];

pub(crate) const REFERENCE: Names<ReferenceLevel> = &[
    ("OBS", ReferenceLevel::Observed),
    ("MAXFCST", ReferenceLevel::Forecast),
    ("MAX", ReferenceLevel::Highest),
    ("CUROBS", ReferenceLevel::Observed),
    ("MAXOBS", ReferenceLevel::Observed),
];

pub(crate) const IMPACT_SEARCH: Names<ImpactSearch> = &[
    ("CLOSEST_IN_STGWINDOW", ImpactSearch::Closest),
    ("HIGHEST_IN_STGWINDOW", ImpactSearch::Highest),
    ("BELOW_UPPER_STGWINDOW", ImpactSearch::AllBelowTop),
    ("HIGHEST_REACHED", ImpactSearch::HighestReached),
];

pub(crate) const CREST_SEARCH: Names<CrestSearch> = &[
    ("RECENT_IN_WINDOWS", CrestSearch::RecentWithinYears),
    ("CLOSEST_IN_WINDOWS", CrestSearch::ClosestWithinYears),
    ("RECENT_IN_STGWINDOW", CrestSearch::Recent),
    ("CLOSEST_IN_STGWINDOW", CrestSearch::Closest),
    ("HIGHEST_IN_STGWINDOW", CrestSearch::Highest),
];

/// The stock sections. The short names are those of the template files, and are listed so that no
/// plugin's section can take one.
pub(crate) const SECTIONS: Names<Section> = &[
    ("HEADLINE", Section::Headline),
    ("SUMMARY", Section::Summary),
    ("BASIS", Section::Basis),
    ("TABULAR", Section::Tabular),
    ("POINT_SPECIFIC", Section::PointSpecific),
    ("CALL_TO_ACTION", Section::CallToAction),
    ("CTA", Section::CallToAction),
];

pub(crate) const SUBSECTIONS: Names<Subsection> = &[
    ("DATA_ROUNDUP", Subsection::Roundup),
    ("IMPACT_STATEMENT", Subsection::Impact),
    ("HISTORICAL_COMPARISON", Subsection::Comparison),
    ("ROUNDUP", Subsection::Roundup),
    ("IMPACT", Subsection::Impact),
    ("COMPARE", Subsection::Comparison),
    ("COMPARISON", Subsection::Comparison),
];

pub(crate) const RADIO_FORMAT: Names<&str> = &[("T_ENG", "T_ENG")];
pub(crate) const RADIO_ACTIVE: Names<char> = &[("A", 'A'), ("I", 'I'), ("X", 'X')];
pub(crate) const RADIO_STORAGE: Names<char> = &[("D", 'D'), ("S", 'S')];
pub(crate) const SWITCH: Names<bool> = &[("0", false), ("1", true)];

/// Whether the SAME tone is sent, and whether the alert tone is.
pub(crate) const TONES: Names<(bool, bool)> =
    &[("NEITHER", (false, false)), ("SAME_ONLY", (true, false)), ("BOTH", (true, true))];

/// The value that a spelling stands for.
pub(crate) fn value_of<T: Clone>(names: Names<T>, name: &str) -> Option<T> {
    names.iter().find(|(known, _)| *known == name).map(|(_, value)| value.clone())
}

/// The spelling that is written for a value.
pub(crate) fn spelling<T: PartialEq>(names: Names<T>, value: &T) -> Option<&'static str> {
    names.iter().find(|(_, known)| known == value).map(|(name, _)| *name)
}

pub(crate) fn spellings<T>(names: Names<T>) -> impl Iterator<Item = &'static str> {
    names.iter().map(|(name, _)| *name)
}
