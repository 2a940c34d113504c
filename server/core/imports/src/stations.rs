//! Keeps two offices from issuing under one station, as both would use the same event numbers.

use std::collections::BTreeMap;

use freshet_codes::{Finding, Level, OfficeId, Station};
use freshet_river::Office;

use crate::{Error, rules};

/// Refuses `updated` offices if one would take a station that another office has, among them or
/// among the `stored`. A pair that is stored already only gets a warning, so that it can be mended.
pub fn check_stations(
    stored: &BTreeMap<OfficeId, Station>,
    updated: &[&Office],
) -> Result<Vec<Finding>, Error> {
    let mut stations = stored.clone();
    stations.extend(updated.iter().map(|office| (office.id, office.station)));
    let (mut errors, mut warnings) = (Vec::new(), Vec::new());
    for &&Office { id, station, .. } in updated {
        let sharing = stations.iter().find(|(other, theirs)| **other != id && **theirs == station);
        let Some((other, _)) = sharing else { continue };
        let finding = rules::SHARED_STATION.finding(format!(
            "{id} and {other} cannot both issue under {station}, as they would use the same \
             event numbers; give each its own `station` under [office]"
        ));
        match stored.get(&id) == Some(&station) {
            true => warnings.push(finding.as_level(Level::Warning)),
            false => errors.push(finding),
        }
    }
    if errors.is_empty() { Ok(warnings) } else { Err(Error::BadFiles(errors)) }
}
