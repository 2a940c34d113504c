//! The readings, places and trend phrases that a product's templates will ask for.

use std::collections::{BTreeMap, BTreeSet};

use freshet_plugin_sdk::{
    Failure,
    messages::{Needs, ReadingRange, RenderRequest, TrendNeed, entry::Subject},
    time,
};

use crate::{
    library::{Library, STOCK_PREFIX},
    scope::Product,
};

pub(crate) fn of(request: &RenderRequest) -> Result<Needs, Failure> {
    let product = Product::of(request)?;
    let library = Library::of(request, &product.office.id);
    let mut ranges = BTreeMap::new();
    let mut places = BTreeSet::new();
    let mut trends = BTreeMap::new();

    for passage in &request.passages {
        for entry in &passage.entries {
            // Rendering reports a template that is not there.
            let Ok((_, template)) = library.find(entry) else { continue };
            let uses = &template.uses;
            let points = match &entry.subject {
                Some(Subject::Lid(lid)) => std::slice::from_ref(lid),
                _ => &passage.lids[..],
            };
            places.extend(uses.places.iter().chain(&uses.points));
            for element in &uses.elements {
                places.extend(&element.lid);
                let (from, to) = element.span(&product);
                let lids: Vec<_> = match &element.lid {
                    Some(lid) => vec![lid],
                    None => points.iter().chain(&uses.places).collect(),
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
        locations: places.into_iter().filter(|lid| product.point(lid).is_none()).cloned().collect(),
        trends: trends.collect(),
    })
}
