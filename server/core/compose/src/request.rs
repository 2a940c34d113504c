//! What the forecaster asked for. A draft keeps its request, so that it can be drafted again.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
};

use chrono::NaiveDate;
use freshet_codes::{Class, Lid, Significance, Ugc};
use freshet_events::{Changes, Mode};
use freshet_river::{Office, Point};
use freshet_settings::{Segmenting, Settings};
use serde::{Deserialize, Serialize};

use crate::{Error, Expiry, TemplateLibrary, library::DEFAULT_SETTINGS, radio::repeats_products};

/// A request for a product. Whatever is left unset follows the recommendation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DraftRequest {
    /// The stream whose events and ETNs to use.
    pub mode: Mode,
    /// The points to draft for; empty for all of the office's.
    pub lids: Vec<Lid>,
    /// Whether the settings and what is due narrow `lids` down. If false, every point is included.
    pub only_due: bool,
    /// Whether a forecaster chose `lids`. If not, they are those that the first draft found.
    #[serde(default)]
    pub has_named_points: bool,
    /// The name of a settings file.
    pub settings: Option<String>,
    /// Whether the product is about warnings, watches or advisories. The first draft fixes this.
    pub significance: Option<Significance>,
    /// The forecaster's choices, by point.
    pub amendments: BTreeMap<Lid, Amendment>,
    /// The purge time, if it is not to be that of the settings.
    pub expiry: Option<Expiry>,
    /// The names of the calls to action, if they are not to be those of the settings.
    #[serde(default)]
    pub calls_to_action: Option<Vec<String>>,
}

/// The forecaster's choices for one point.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Amendment {
    /// Changes to the VTEC.
    pub codes: Changes,
    /// The levels of the impact statements to use.
    pub impacts: Option<Vec<f64>>,
    /// The date of the crest to compare with; empty for none.
    pub comparison: Option<Vec<NaiveDate>>,
}

impl Amendment {
    /// Combines these choices with `later` ones, which win where both are set.
    pub fn then(self, later: Self) -> Self {
        Self {
            codes: self.codes.then(later.codes),
            impacts: later.impacts.or(self.impacts),
            comparison: later.comparison.or(self.comparison),
        }
    }
}

/// Lists what was chosen, for the audit trail.
impl fmt::Display for Amendment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn labelled(name: &str, value: Option<impl fmt::Display>) -> Option<String> {
            value.map(|value| format!("{name} {value}"))
        }
        let Changes { action, cause, record, begin, end, rise, crest, fall, crest_value, .. } =
            self.codes;
        let times =
            [("begin", begin), ("end", end), ("rise", rise), ("crest", crest), ("fall", fall)];
        let mut choices =
            vec![labelled("action", action), labelled("cause", cause), labelled("record", record)];
        choices.extend(times.map(|(name, when)| labelled(name, when)));
        choices.extend([
            labelled("crest value", crest_value),
            labelled("impacts", self.impacts.as_ref().map(|levels| format!("{levels:?}"))),
            labelled("comparison", self.comparison.as_ref().map(|dates| format!("{dates:?}"))),
        ]);
        f.write_str(&choices.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

impl DraftRequest {
    /// A request for these points or, if `lids` is empty, for the points that are due.
    pub fn new(mode: Mode, lids: Vec<Lid>, settings: Option<String>) -> Self {
        Self {
            mode,
            only_due: lids.is_empty(),
            has_named_points: !lids.is_empty(),
            lids,
            settings,
            significance: None,
            amendments: BTreeMap::new(),
            expiry: None,
            calls_to_action: None,
        }
    }

    /// The stream whose events the draft will use. Naming settings that have a test VTEC class
    /// makes an operational request a test.
    pub fn stream(&self, library: &TemplateLibrary) -> Result<Mode, Error> {
        let named = self.settings.as_deref().map(|name| library.settings(name)).transpose()?;
        let class = named.filter(|(settings, _)| settings.vtec).map(|(settings, _)| settings.class);
        Ok(self.mode.with_class(class.unwrap_or(Class::Operational)).0)
    }

    /// Whether the draft may be of a radio message that repeats text products.
    pub fn may_repeat_products(&self, library: &TemplateLibrary) -> bool {
        self.may_use(library, repeats_products)
    }

    /// Whether the settings that are named, or else any of the default ones, pass a test.
    fn may_use(&self, library: &TemplateLibrary, test: fn(&Settings) -> bool) -> bool {
        let passes = |name: &str| library.settings(name).is_ok_and(|(settings, _)| test(&settings));
        match &self.settings {
            Some(name) => passes(name),
            None => DEFAULT_SETTINGS.into_iter().any(passes),
        }
    }

    /// The points whose data the draft may use: those requested, the others in their groups and, if
    /// the product may be segmented by county, the others in their counties.
    pub fn rivers_needed<'a>(
        &self,
        office: &'a Office,
        library: &TemplateLibrary,
    ) -> Vec<&'a Point> {
        let by_county = self.may_use(library, |it| it.segmenting == Segmenting::County);
        let own = || office.points.iter().filter(|point| self.lids.contains(&point.lid));
        let groups: BTreeSet<&str> = own().map(Point::group_key).collect();
        let counties: BTreeSet<&Ugc> =
            own().filter(|_| by_county).flat_map(|point| &point.counties).collect();
        let related = |point: &&Point| {
            groups.contains(point.group_key())
                || point.counties.iter().any(|county| counties.contains(county))
        };
        office.points.iter().filter(|point| self.lids.is_empty() || related(point)).collect()
    }
}
