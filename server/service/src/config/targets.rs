//! The tables `[delivery]` and `[targets.NAME]`.

use std::time::Duration;

use freshet_codes::{Category, OfficeId};
use freshet_events::Mode;
use serde::{Deserialize, Deserializer, de::Error};

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Delivery {
    /// How long a delivery may be pending before the forecaster is told.
    #[serde(rename = "late_after_seconds", deserialize_with = "seconds")]
    pub(crate) late_after: Duration,
}

impl Default for Delivery {
    fn default() -> Self {
        Self { late_after: Duration::from_secs(60) }
    }
}

#[derive(Clone, Deserialize)]
#[serde(default, expecting = "a table such as [targets.NAME]")]
pub(crate) struct Target {
    /// By default, the target's name.
    pub(crate) kind: Option<String>,
    pub(crate) enabled: bool,
    #[serde(rename = "time_limit_seconds", deserialize_with = "seconds")]
    pub(crate) time_limit: Duration,
    /// A product goes to the target if any of them takes it.
    #[serde(deserialize_with = "some")]
    pub(crate) routes: Vec<Route>,
    /// The rest are the adapter's to read.
    #[serde(flatten)]
    pub(crate) options: toml::Table,
}

impl Target {
    /// The keys that every kind of target has.
    pub(crate) const KEYS: [&str; 4] = ["kind", "enabled", "time_limit_seconds", "routes"];
}

impl Default for Target {
    fn default() -> Self {
        Self {
            kind: None,
            enabled: true,
            time_limit: Duration::from_secs(30),
            routes: vec![Route::default()],
            options: toml::Table::new(),
        }
    }
}

/// Some products. A list that is left out takes all.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a route such as { offices = [\"XYZ\"] }")]
pub(crate) struct Route {
    #[serde(deserialize_with = "some")]
    offices: Vec<OfficeId>,
    #[serde(deserialize_with = "some")]
    categories: Vec<Category>,
    #[serde(deserialize_with = "modes")]
    modes: Vec<Mode>,
}

impl Route {
    /// What it names that matches no known office or usual hydrologic product.
    pub(crate) fn doubts(&self, known: &[OfficeId]) -> Vec<String> {
        const USUAL: [&str; 12] =
            ["FLW", "FLS", "FFA", "RVS", "RVA", "RVD", "RVF", "ESF", "FFG", "FFH", "RAL", "FAB"];
        let offices = self.offices.iter().filter(|id| !known.is_empty() && !known.contains(id));
        let categories =
            self.categories.iter().filter(|category| !USUAL.contains(&category.as_str()));
        (offices.map(|id| format!("office {id}, which is not set up")))
            .chain(categories.map(|category| format!("{category}, which is no usual product")))
            .collect()
    }

    /// Whether it asks for a category by name, and not just by naming none.
    pub(crate) fn names(&self, category: Category) -> bool {
        self.categories.contains(&category)
    }

    /// With no office, whether it takes such a product from any.
    pub(crate) fn takes(&self, office: Option<OfficeId>, category: Category, mode: Mode) -> bool {
        fn allows<T: PartialEq>(list: &[T], value: T) -> bool {
            list.is_empty() || list.contains(&value)
        }
        office.is_none_or(|office| allows(&self.offices, office))
            && allows(&self.categories, category)
            && allows(&self.modes, mode)
    }
}

pub(crate) fn seconds<'de, D: Deserializer<'de>>(from: D) -> Result<Duration, D::Error> {
    let seconds =
        f64::deserialize(from).ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| Error::custom("give a number of seconds above 0, and at most 86400"))
}

/// An empty list could mean all or none, and a wrong guess would lose warnings.
fn some<'de, D: Deserializer<'de>, T: Deserialize<'de>>(from: D) -> Result<Vec<T>, D::Error> {
    Some(Vec::deserialize(from)?).filter(|list| !list.is_empty()).ok_or_else(|| {
        Error::custom("this list is empty; leave it out to take all, or set `enabled = false`")
    })
}

fn modes<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Mode>, D::Error> {
    Some(some(from)?)
        .filter(|modes| !modes.contains(&Mode::Practice))
        .ok_or_else(|| Error::custom("practice is never delivered; use `operational` or `test`"))
}
