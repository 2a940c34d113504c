//! Forecast sentences from the H-VTEC times, for when the forecast series disagrees with them.

use super::builder::SentenceBuilder;

/// Adds sentences for the H-VTEC rise, crest and fall, in the past tense for those that have
/// passed.
pub(super) fn describe(builder: &mut SentenceBuilder) {
    let outlook = builder.outlook;
    let (hvtec, clock, flood) = (outlook.hvtec, outlook.clock, builder.flood_level_name());
    let height = hvtec.crest_value.map(|value| builder.level_text(value));
    let at_height = height.as_ref().map(|height| format!(" at {height}")).unwrap_or_default();
    let rise = format!("rise above {flood}");
    let mut observed = outlook.point.observed.iter();
    let unreached = hvtec.crest_value.is_some_and(|crest| observed.all(|seen| seen.value < crest));
    let only_reaches = hvtec.crest_value.is_some_and(|it| builder.prints_as_flood_level(it));

    match (outlook.if_future(hvtec.rise), hvtec.crest, &height) {
        (Some(at), _, Some(height)) if only_reaches => {
            let when = builder.time_text(at);
            builder.add_prediction(&format!("reach {flood} {when} with a crest of {height}"));
        }
        (Some(at), Some(crest), _) if crest >= at => {
            let top = height.map_or("and crest".into(), |height| format!("to a crest of {height}"));
            builder.add_prediction(&builder.join_clauses(&rise, at, &top, crest));
        }
        (Some(at), None, Some(height)) => {
            builder.add_prediction(&format!(
                "{rise} {} to a crest of {height}",
                builder.time_text(at)
            ));
        }
        (Some(at), _, _) => builder.add_prediction(&format!("{rise} {}", builder.time_text(at))),
        (None, Some(crest), _) if crest > clock.now() => {
            builder.add_prediction(&format!("crest{at_height} {}", builder.time_text(crest)));
        }
        (None, Some(crest), _) => {
            builder.add_statement(&format!("crested{at_height} {}", clock.plain(crest)))
        }
        // A watch or advisory has no times. A crest that has not been observed is still to come.
        (None, None, Some(_)) if unreached => builder.add_prediction(&format!("crest{at_height}")),
        (None, None, Some(height)) => {
            builder.add_statement(&format!("has been as high as {height}"))
        }
        (None, None, None) => {
            if let Some(at) = hvtec.rise {
                builder.add_statement(&format!("rose above {flood} {}", clock.plain(at)));
            }
        }
    }

    match hvtec.fall {
        Some(at) if at > clock.now() => {
            builder.add_prediction(&format!("fall below {flood} {}", builder.time_text(at)));
        }
        Some(at) => builder.add_statement(&format!("fell below {flood} {}", clock.plain(at))),
        None if builder.has_live_event("W") && outlook.flood.is_some() => {
            let sentence = format!("It is not yet known when the water will fall below {flood}.");
            builder.add_sentence(sentence);
        }
        None => {}
    }
}
