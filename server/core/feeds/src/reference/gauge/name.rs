//! Splits a gauge's full name into its river and its place.

/// The parts of a gauge's full name.
pub(super) struct NameParts {
    /// Empty for a name such as `near Millbrook`.
    pub(super) river: String,
    /// The word that joins the river to the place, such as `at` or `near`.
    pub(super) proximity: &'static str,
    pub(super) place: String,
}

/// The usual spelling of a word that joins a river to a place.
pub(crate) fn proximity(word: &str) -> Option<&'static str> {
    Some(match word.to_ascii_lowercase().as_str() {
        "at" => "at",
        "near" | "nr" => "near",
        "above" | "abv" => "above",
        "below" | "blw" => "below",
        "in" => "in",
        _ => return None,
    })
}

/// The proximity that some words begin with, and how many of them it takes.
fn opening_proximity(words: &[&str]) -> Option<(&'static str, usize)> {
    let is_bearing =
        |word: &str| (1..=3).contains(&word.len()) && word.chars().all(|c| "NSEW".contains(c));
    let &[first, second, ..] = words else { return None };
    if first.parse::<u8>().is_ok() && is_bearing(second) {
        return Some((if first == "0" { "at" } else { "near" }, 2));
    }
    // The miles and the bearing may be run together, as in "30SW".
    let bearing = first.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_distance = bearing.len() < first.len() && is_bearing(bearing);
    Some((if is_distance { "near" } else { proximity(first)? }, 1))
}

/// Splits a name such as `Alder River AT Millbrook` or `Alder River 2 SW Millbrook` at its first
/// proximity.
pub(super) fn split(name: &str) -> Option<NameParts> {
    let words: Vec<&str> = name.split(' ').collect();
    // A distance that opens a name may be a river's own, as in "3N Canal at Dale".
    let first = usize::from(proximity(words[0]).is_none());
    let (index, (proximity, length)) = ((first..words.len()).chain([0]))
        .find_map(|index| Some((index, opening_proximity(&words[index..])?)))?;
    // NWPS tells rivers of one name apart by state, as in "Green River (WA)" or "(OH/IN)".
    let is_states = |word: &str| {
        let states = word.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        states.is_some_and(|states| states.split('/').all(|state| state.len() == 2))
    };
    let river = match &words[..index] {
        [river @ .., states] if is_states(states) => river,
        river => river,
    };
    let place = &words[index + length..];
    (!place.is_empty()).then(|| NameParts {
        river: river.join(" "),
        proximity,
        place: place.join(" "),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reference::fields::one_line;

    #[test]
    fn a_name_is_split_at_its_first_proximity() {
        let split = |name| {
            split(&one_line(name))
                .map(|NameParts { river, proximity, place }| format!("{river}|{proximity}|{place}"))
        };
        for (name, parts) in [
            ("Alder River  AT Millbrook", "Alder River|at|Millbrook"),
            ("Alder River (WA) nr Millbrook", "Alder River|near|Millbrook"),
            ("Alder River (OH/IN) near Millbrook", "Alder River|near|Millbrook"),
            ("Alder Creek at Mill Road at Dale", "Alder Creek|at|Mill Road at Dale"),
            ("Alder River 2 WSW Millbrook", "Alder River|near|Millbrook"),
            ("Alder Creek 30SW Dale", "Alder Creek|near|Dale"),
            ("Alder River 0 NW Millbrook", "Alder River|at|Millbrook"),
            ("North 10 Mile Creek below Dale Dam", "North 10 Mile Creek|below|Dale Dam"),
            ("3N Canal at Dale", "3N Canal|at|Dale"),
            ("near Millbrook at Mill Road", "|near|Millbrook at Mill Road"),
            ("2 SW Millbrook", "|near|Millbrook"),
        ] {
            assert_eq!(split(name).as_deref(), Some(parts));
        }
        assert_eq!([split("Lake Alder"), split("Alder River 2 W"), split("")], [None, None, None]);
    }
}
