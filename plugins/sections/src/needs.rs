//! Works out which readings, locations and trend phrases a product's templates will use.

use std::collections::{BTreeMap, BTreeSet};

use freshet_plugin_sdk::{
    messages::{Needs, ReadingRange, RenderRequest, TrendNeed, entry::Subject},
    time,
};

use crate::{
    error::Error,
    library::{Library, STOCK_PREFIX},
    scope::Product,
};

/// Lists what the server must add to the facts before it asks for `request` to be rendered.
pub(crate) fn collect(request: &RenderRequest) -> Result<Needs, Error> {
    let product = Product::from_request(request)?;
    let library = Library::for_request(request, &product.office.id);
    let mut ranges = BTreeMap::new();
    let mut locations = BTreeSet::new();
    let mut trends = BTreeMap::new();
    let mut issuance_number = false;

    for passage in &request.passages {
        for entry in &passage.entries {
            // A missing template is skipped here, and reported when the product is rendered.
            let Ok((_, template)) = library.find(entry) else { continue };
            let uses = &template.uses;
            issuance_number |= uses.issuance_number;
            let points = match &entry.subject {
                Some(Subject::Lid(lid)) => std::slice::from_ref(lid),
                _ => &passage.lids[..],
            };
            locations.extend(uses.locations.iter().chain(&uses.points));
            for element in &uses.elements {
                locations.extend(&element.lid);
                let (from, to) = element.time_range(&product);
                let lids: Vec<_> = match &element.lid {
                    Some(lid) => vec![lid],
                    None => points.iter().chain(&uses.locations).collect(),
                };
                for lid in lids {
                    let range = ranges.entry((lid, &element.code)).or_insert((from, to));
                    *range = (range.0.min(from), range.1.max(to));
                }
            }
            if uses.trend {
                let stock = template.name.starts_with(STOCK_PREFIX);
                for lid in points {
                    trends.entry(lid).or_insert(if stock { "plain" } else { "riverpro" });
                }
            }
        }
    }

    let readings = ranges.into_iter().map(|((lid, element), (from, to))| ReadingRange {
        lid: lid.clone(),
        element: element.clone(),
        from: Some(time::stamp(from)),
        to: Some(time::stamp(to)),
    });
    let trends = trends
        .into_iter()
        .map(|(lid, variant)| TrendNeed { lid: lid.clone(), default_variant: variant.into() });
    Ok(Needs {
        readings: readings.collect(),
        locations: locations
            .into_iter()
            .filter(|lid| product.point(lid).is_none())
            .cloned()
            .collect(),
        trends: trends.collect(),
        issuance_number,
    })
}
