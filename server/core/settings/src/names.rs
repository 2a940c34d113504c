//! How values are spelt in a file. Of several spellings for one value, the first is written.

use freshet_codes::{AreaKind, Class, Significance};
use freshet_river::{CrestSearch, ImpactSearch, Reference};

use crate::{Order, Section, Segmenting, Subsection};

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

/// The manual calls zones `GROUP`.
pub(crate) const AREAS: Names<AreaKind> =
    &[("COUNTY", AreaKind::County), ("ZONE", AreaKind::Zone), ("GROUP", AreaKind::Zone)];

pub(crate) const ORDER: Names<Order> = &[
    ("DEFAULT", Order::Default),
    ("GROUP_DEFAULT", Order::WorstGroup),
    ("GROUP_FP", Order::WorstGroupAndPoint),
    ("ACTION_ORDER", Order::Action),
    ("ALPHA", Order::Default),
    ("GROUP_ALPHA", Order::WorstGroup),
];

pub(crate) const UPPER_CASE: Names<bool> = &[("FORCEUPPER", true), ("MIXED", false)];

pub(crate) const REFERENCE: Names<Reference> = &[
    ("OBS", Reference::Observed),
    ("MAXFCST", Reference::Forecast),
    ("MAX", Reference::Highest),
    ("CUROBS", Reference::Observed),
    ("MAXOBS", Reference::Observed),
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

/// The short names are those of the template files, so no added section can take one.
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

/// The SAME tone, then the alert tone.
pub(crate) const TONES: Names<(bool, bool)> =
    &[("NEITHER", (false, false)), ("SAME_ONLY", (true, false)), ("BOTH", (true, true))];

pub(crate) fn value_of<T: Clone>(names: Names<T>, name: &str) -> Option<T> {
    names.iter().find(|(known, _)| *known == name).map(|(_, value)| value.clone())
}

pub(crate) fn spelling<T: PartialEq>(names: Names<T>, value: &T) -> Option<&'static str> {
    names.iter().find(|(_, known)| known == value).map(|(name, _)| *name)
}

pub(crate) fn spellings<T>(names: Names<T>) -> impl Iterator<Item = &'static str> {
    names.iter().map(|(name, _)| *name)
}
