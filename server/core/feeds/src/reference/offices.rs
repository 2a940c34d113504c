//! The forecast offices by name, since the weather radio list gives no ids.

use freshet_codes::OfficeId;

use crate::table::column_name;

/// Each line is an id, a state, and the places that the office goes by, the usual one first.
const OFFICES: &str = include_str!("offices.txt");

fn offices() -> impl Iterator<Item = (OfficeId, &'static str, &'static str)> {
    OFFICES.lines().filter_map(|line| {
        let (id, rest) = line.split_once(' ')?;
        let (state, places) = rest.split_once(' ')?;
        Some((id.parse().ok()?, state, places))
    })
}

/// From a name such as `Quad Cities|IA`. The state only settles a tie, as between the Portlands.
pub(super) fn id(name: &str) -> Option<OfficeId> {
    let (place, state) = name.rsplit_once(['|', ',']).unwrap_or((name, ""));
    let parts: Vec<String> = place.split('/').chain([place]).map(column_name).collect();
    let goes_by = |places: &str| {
        let mut known = places.split([';', '/']).map(column_name);
        known.any(|known| parts.contains(&known))
    };
    let named: Vec<_> = offices().filter(|office| goes_by(office.2)).collect();
    let in_state = named.iter().find(|office| office.1.eq_ignore_ascii_case(state.trim()));
    in_state.or(named.first().filter(|_| named.len() == 1)).map(|office| office.0)
}

/// As it follows "National Weather Service", such as `La Crosse WI`.
pub(super) fn name(id: OfficeId) -> Option<String> {
    let (_, state, places) = offices().find(|office| office.0 == id)?;
    Some(format!("{} {state}", places.split(';').next()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_office_is_found_by_its_own_name() {
        assert_eq!(offices().count(), OFFICES.lines().count());
        for (office, state, places) in offices() {
            for place in places.split(';') {
                assert_eq!(id(&format!("{place}|{state}")), Some(office), "{place}");
            }
        }
        assert_eq!([id("Portland"), id("Nowhere|TX")], [None, None]);
    }
}
