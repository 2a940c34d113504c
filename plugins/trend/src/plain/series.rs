//! Forecast sentences from the limbs of the forecast series.

use super::{
    builder::SentenceBuilder,
    limbs::{Limb, highest},
};
use crate::outlook::Level;

/// The most limbs described one by one, which is enough for two crests. More are summarised.
const MAX_LIMBS: usize = 4;

/// Adds the sentences that describe `limbs`, or a steady river if there are none.
pub(super) fn describe(builder: &mut SentenceBuilder, limbs: &[Limb]) {
    let outlook = builder.outlook;
    let (Some(&first), Some(&last)) = (outlook.levels.first(), outlook.levels.last()) else {
        return;
    };
    if !outlook.has_observation {
        let (height, when) = (builder.level_text(first.value), builder.time_text(first.time));
        let suffix = flood_level_suffix(builder, first);
        match first.time > outlook.clock.now() {
            true if first == last && outlook.ends_at_crest() => {
                builder.add_prediction(&format!("crest at {height} {when}{suffix}"));
            }
            true => builder.add_prediction(&format!("be near {height} {when}{suffix}")),
            false => builder.add_statement(&format!("is thought to be near {height} now{suffix}")),
        }
    }

    match limbs {
        [] if first == last => {}
        [] if outlook.has_observation => {
            let (height, when) = (builder.level_text(first.value), outlook.clock.plain(last.time));
            builder.add_prediction(&format!(
                "remain near {height} through {when}{}",
                flood_level_suffix(builder, first)
            ));
        }
        [] => predict_steady(builder, first, last),
        _ if limbs.len() > MAX_LIMBS => summarise(builder, limbs, last),
        [.., last_limb] => {
            let is_unfinished = |limb: &Limb| limb.end == last && !outlook.ends_at_crest();
            for (index, limb) in limbs.iter().enumerate() {
                let action = match limb.rising {
                    true => rise_clause(builder, limb, &limbs[..index], is_unfinished(limb)),
                    false => fall_clause(builder, limb, index == 0, index + 1 == limbs.len()),
                };
                builder.add_prediction(&action);
            }
            if last_limb.rising && is_unfinished(last_limb) {
                builder.add_sentence("Additional rises are possible thereafter.".into());
            } else if last_limb.rising {
                predict_steady(builder, last_limb.end, last);
            }
        }
    }

    let stays_low = !outlook.levels.iter().any(|level| outlook.in_flood(level.value));
    if builder.has_live_event("A") && outlook.flood.is_some() && stays_low {
        let sentence = format!("A greater rise could bring it to {}.", builder.flood_level_name());
        builder.add_sentence(sentence);
    }
}

/// The clause for a rising limb that follows the `earlier` limbs. `unfinished` means that the river
/// is still rising when the forecast ends, so the limb has no crest.
fn rise_clause(
    builder: &SentenceBuilder,
    limb: &Limb,
    earlier: &[Limb],
    unfinished: bool,
) -> String {
    let outlook = builder.outlook;
    let (height, flood) = (builder.level_text(limb.end.value), builder.flood_level_name());
    let crested_before = earlier.iter().any(|limb| limb.rising);
    let crest = if crested_before { "a second crest" } else { "a crest" };

    let Some(crossing) = limb.crossing else {
        let when = builder.time_text(limb.end.time);
        return match unfinished {
            true if crested_before => format!("rise again to {height} {when}"),
            true => format!("rise to {height} {when}"),
            false if outlook.in_flood(limb.end.value) => {
                format!("rise to {crest} of {height} {when}")
            }
            false => format!(
                "rise to {crest} of {height} {when}{}",
                flood_level_suffix(builder, limb.end)
            ),
        };
    };
    let flooded_before = earlier.iter().any(|limb| limb.crossing.is_some())
        || outlook.hvtec.rise.is_some_and(|rise| rise < outlook.levels[0].time);
    let again = if flooded_before { " again" } else { "" };
    let when = builder.time_text(crossing);
    // A river that only reaches the flood level does one thing, so it is given one time.
    let top = match (builder.prints_as_flood_level(limb.end.value), unfinished) {
        (true, true) => return format!("reach {flood}, {height},{again} {when}"),
        (true, false) => return format!("reach {flood}{again} {when} with {crest} of {height}"),
        (false, true) => format!("and continue rising to {height}"),
        (false, false) => format!("to {crest} of {height}"),
    };
    builder.join_clauses(&format!("rise above {flood}{again}"), crossing, &top, limb.end.time)
}

/// The clause for a falling limb. `is_first` and `is_last` give its place among the limbs.
fn fall_clause(builder: &SentenceBuilder, limb: &Limb, is_first: bool, is_last: bool) -> String {
    let (height, flood) = (builder.level_text(limb.end.value), builder.flood_level_name());
    let (below, when) = (format!("fall below {flood}"), builder.time_text(limb.end.time));
    match limb.crossing {
        Some(at) if is_first && is_last => builder.join_clauses(
            &below,
            at,
            &format!("and continue falling to {height}"),
            limb.end.time,
        ),
        Some(at) => format!("{below} {}", builder.time_text(at)),
        None if is_last && builder.outlook.in_flood(limb.end.value) => {
            let side = if builder.prints_as_flood_level(limb.end.value) { "at" } else { "above" };
            format!("fall to {height} {when} but remain {side} {flood}")
        }
        None => format!("fall to {height} {when}"),
    }
}

/// Adds a sentence saying that the river stays near `level` until the forecast ends, unless that is
/// in the same part of the day.
fn predict_steady(builder: &mut SentenceBuilder, level: Level, last: Level) {
    let when = builder.outlook.clock.plain(last.time);
    if when != builder.time_text(level.time) {
        builder.add_prediction(&format!("remain near that level through {when}"));
    }
}

/// Describes only the first rise, the highest crest and the last fall, as suits a tidal gauge.
fn summarise(builder: &mut SentenceBuilder, limbs: &[Limb], last: Level) {
    let (outlook, flood) = (builder.outlook, builder.flood_level_name());
    let crossings: Vec<_> =
        limbs.iter().filter_map(|limb| Some((limb.rising, limb.crossing?))).collect();
    if let Some(&(true, at)) = crossings.first() {
        builder.add_prediction(&format!("reach {flood} {}", builder.time_text(at)));
    }
    if let Some(top) = highest(limbs.iter().filter(|limb| limb.rising).map(|limb| limb.end)) {
        let (height, when) = (builder.level_text(top.value), builder.time_text(top.time));
        let around = if crossings.len() > 2 { format!(" around {flood}") } else { String::new() };
        let side =
            if crossings.is_empty() { flood_level_suffix(builder, top) } else { String::new() };
        builder.add_prediction(&format!(
            "rise and fall several times{around}, reaching as high as {height} {when}{side}"
        ));
    }
    match crossings.last() {
        Some(&(false, at)) if crossings.len() > 2 => {
            builder.add_prediction(&format!(
                "fall below {flood} {} and stay there",
                builder.time_text(at)
            ));
        }
        Some(&(false, at)) => {
            builder.add_prediction(&format!("fall below {flood} {}", builder.time_text(at)))
        }
        Some(_) => {
            builder.add_statement(&format!(
                "may still be in flood {}",
                outlook.clock.plain(last.time)
            ));
        }
        None => {}
    }
}

/// The end of a clause that relates `level` to the flood level, such as `, above flood stage`.
/// Empty if there is no flood level, or if it would reassure during a watch or warning.
fn flood_level_suffix(builder: &SentenceBuilder, level: Level) -> String {
    let side = match builder.outlook.in_flood(level.value) {
        true if builder.prints_as_flood_level(level.value) => "at",
        true => "above",
        // Under a watch or warning the forecaster expects worse, so give no reassurance.
        _ if builder.outlook.flood.is_none()
            || builder.has_live_event("W")
            || builder.has_live_event("A") =>
        {
            return String::new();
        }
        false => "below",
    };
    format!(", {side} {}", builder.flood_level_name())
}
