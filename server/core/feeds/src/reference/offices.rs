//! The names and ids of the forecast offices. The weather radio list gives only names.

use freshet_codes::OfficeId;

use crate::table::column_name;

/// Each line is an id, a state, and the places that the office goes by, the usual one first.
const OFFICES: &str = include_str!("offices.txt");

/// One line of [`OFFICES`].
struct KnownOffice {
    id: OfficeId,
    state: &'static str,
    /// The office's place names, separated by semicolons.
    places: &'static str,
}

fn offices() -> impl Iterator<Item = KnownOffice> {
    OFFICES.lines().filter_map(|line| {
        let (id, rest) = line.split_once(' ')?;
        let (state, places) = rest.split_once(' ')?;
        Some(KnownOffice { id: id.parse().ok()?, state, places })
    })
}

/// The id of the office with a name such as `Quad Cities|IA`. The state only breaks a tie, as
/// between the two Portlands.
pub(super) fn id(name: &str) -> Option<OfficeId> {
    let (place, state) = name.rsplit_once(['|', ',']).unwrap_or((name, ""));
    let parts: Vec<String> = place.split('/').chain([place]).map(column_name).collect();
    let goes_by = |places: &str| {
        let mut known = places.split([';', '/']).map(column_name);
        known.any(|known| parts.contains(&known))
    };
    let named: Vec<_> = offices().filter(|office| goes_by(office.places)).collect();
    let in_state = named.iter().find(|office| office.state.eq_ignore_ascii_case(state.trim()));
    in_state.or(named.first().filter(|_| named.len() == 1)).map(|office| office.id)
}

/// An office's name as it follows "National Weather Service", such as `La Crosse WI`.
pub(super) fn name(id: OfficeId) -> Option<String> {
    let KnownOffice { state, places, .. } = offices().find(|office| office.id == id)?;
    Some(format!("{} {state}", places.split(';').next()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_office_is_found_by_its_own_name() {
        assert_eq!(offices().count(), OFFICES.lines().count());
        for KnownOffice { id: office, state, places } in offices() {
            for place in places.split(';') {
                assert_eq!(id(&format!("{place}|{state}")), Some(office), "{place}");
            }
        }
        assert_eq!([id("Portland"), id("Nowhere|TX")], [None, None]);
    }
}
