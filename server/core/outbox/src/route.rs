//! Routes: which products go to a target.

use freshet_codes::{Category, OfficeId};
use freshet_events::Mode;
use serde::{Deserialize, Deserializer, de::Error};

const USUAL_CATEGORIES: [&str; 12] =
    ["FLW", "FLS", "FFA", "RVS", "RVA", "RVD", "RVF", "ESF", "FFG", "FFH", "RAL", "FAB"];

/// A filter on products, as `freshet.toml` gives it. A list that is left out matches everything.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a route such as { offices = [\"XYZ\"] }")]
pub struct Route {
    #[serde(deserialize_with = "non_empty_list")]
    offices: Vec<OfficeId>,
    #[serde(deserialize_with = "non_empty_list")]
    categories: Vec<Category>,
    #[serde(deserialize_with = "delivered_modes")]
    modes: Vec<Mode>,
}

impl Route {
    /// Whether the route takes such a product from this office, or with `None` from any office.
    pub fn takes(&self, office: Option<OfficeId>, category: Category, mode: Mode) -> bool {
        fn allows<T: PartialEq>(list: &[T], value: T) -> bool {
            list.is_empty() || list.contains(&value)
        }
        office.is_none_or(|office| allows(&self.offices, office))
            && allows(&self.categories, category)
            && allows(&self.modes, mode)
    }

    /// Whether the route takes a rainfall alert. Alerts are not for the public, so the route must
    /// list their category.
    pub fn takes_alert(&self, office: OfficeId, category: Category, mode: Mode) -> bool {
        self.categories.contains(&category) && self.takes(Some(office), category, mode)
    }

    /// Describes each office in the route that is not `known`, and each unusual product category.
    pub fn likely_misspellings(&self, known: &[OfficeId]) -> Vec<String> {
        let offices = self.offices.iter().filter(|id| !known.is_empty() && !known.contains(id));
        let categories = self
            .categories
            .iter()
            .filter(|category| !USUAL_CATEGORIES.contains(&category.as_str()));
        (offices.map(|id| format!("office {id}, which is not set up")))
            .chain(categories.map(|category| format!("{category}, which is no usual product")))
            .collect()
    }
}

/// Reads a list, refusing an empty one: that could mean all or none, and a wrong guess would lose
/// warnings.
pub fn non_empty_list<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    from: D,
) -> Result<Vec<T>, D::Error> {
    Some(Vec::deserialize(from)?).filter(|list| !list.is_empty()).ok_or_else(|| {
        Error::custom("this list is empty; leave it out to take all, or set `enabled = false`")
    })
}

fn delivered_modes<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Mode>, D::Error> {
    Some(non_empty_list(from)?)
        .filter(|modes| !modes.contains(&Mode::Practice))
        .ok_or_else(|| Error::custom("practice is never delivered; use `operational` or `test`"))
}
