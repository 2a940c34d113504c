//! The story as the forecast series has it.

use super::{
    Story,
    legs::{Leg, summit},
};
use crate::outlook::Level;

/// Enough for two crests. A forecast with more legs is summed up.
const MOST_LEGS: usize = 4;

pub(super) fn tell(story: &mut Story, legs: &[Leg]) {
    let outlook = story.outlook;
    let (Some(&first), Some(&last)) = (outlook.levels.first(), outlook.levels.last()) else {
        return;
    };
    if !outlook.observed {
        let (amount, when) = (story.amount(first.value), story.when(first.time));
        story.expect(&format!("be near {amount} {when}{}", standing(story, first)));
    }

    match legs {
        [] if first == last => {}
        [] if outlook.observed => {
            let (amount, when) = (story.amount(last.value), outlook.clock.plain(last.time));
            story.expect(&format!("remain near {amount} through {when}{}", standing(story, last)));
        }
        [] => hold(story, last),
        _ if legs.len() > MOST_LEGS => sum_up(story, legs, last),
        [.., closing] => {
            for (index, leg) in legs.iter().enumerate() {
                let action = match leg.rising {
                    true => rise(story, leg, &legs[..index], leg.end == last),
                    false => fall(story, leg, index == 0, index + 1 == legs.len()),
                };
                story.expect(&action);
            }
            if closing.rising && closing.end == last {
                story.sentences.push("Additional rises are possible thereafter.".into());
            } else if closing.rising {
                hold(story, last);
            }
        }
    }

    let stays_low = !outlook.levels.iter().any(|level| outlook.in_flood(level.value));
    if story.live("A") && outlook.flood.is_some() && stays_low {
        let sentence = format!("A greater rise could bring it to {}.", story.flood_level());
        story.sentences.push(sentence);
    }
}

/// A rise after the `earlier` legs. One `unfinished` when the forecast ends has not crested.
fn rise(story: &Story, leg: &Leg, earlier: &[Leg], unfinished: bool) -> String {
    let outlook = story.outlook;
    let (amount, flood) = (story.amount(leg.end.value), story.flood_level());
    let crested_before = earlier.iter().any(|leg| leg.rising);
    let crest = if crested_before { "a second crest" } else { "a crest" };

    let Some(crossing) = leg.crossing else {
        let when = story.when(leg.end.time);
        return match unfinished {
            true if crested_before => format!("rise again to {amount} {when}"),
            true => format!("rise to {amount} {when}"),
            false if outlook.in_flood(leg.end.value) => {
                format!("rise to {crest} of {amount} {when}")
            }
            false => format!("rise to {crest} of {amount} {when}{}", standing(story, leg.end)),
        };
    };
    let flooded_before = earlier.iter().any(|leg| leg.crossing.is_some())
        || outlook.codes.rise.is_some_and(|rise| rise < outlook.levels[0].time);
    let again = if flooded_before { " again" } else { "" };
    let (verb, top) = match (prints_as_flood_level(story, leg.end), unfinished) {
        (true, true) => ("reach", format!("at {amount}")),
        (true, false) => ("reach", format!("with {crest} of {amount}")),
        (false, true) => ("rise above", format!("and continue rising to {amount}")),
        (false, false) => ("rise above", format!("to {crest} of {amount}")),
    };
    story.both(&format!("{verb} {flood}{again}"), crossing, &top, leg.end.time)
}

fn fall(story: &Story, leg: &Leg, opening: bool, closing: bool) -> String {
    let (amount, flood) = (story.amount(leg.end.value), story.flood_level());
    let (below, when) = (format!("fall below {flood}"), story.when(leg.end.time));
    match leg.crossing {
        Some(at) if opening && closing && !prints_as_flood_level(story, leg.end) => {
            story.both(&below, at, &format!("and continue falling to {amount}"), leg.end.time)
        }
        Some(at) => format!("{below} {}", story.when(at)),
        None if closing && story.outlook.in_flood(leg.end.value) => {
            let side = if prints_as_flood_level(story, leg.end) { "at" } else { "above" };
            format!("fall to {amount} {when} but remain {side} {flood}")
        }
        None => format!("fall to {amount} {when}"),
    }
}

fn hold(story: &mut Story, last: Level) {
    let when = story.outlook.clock.plain(last.time);
    story.expect(&format!("remain near that level through {when}"));
}

/// Tells only the first rise, the highest crest and the last fall, as at a tidal gauge.
fn sum_up(story: &mut Story, legs: &[Leg], last: Level) {
    let (outlook, flood) = (story.outlook, story.flood_level());
    let crossings: Vec<_> =
        legs.iter().filter_map(|leg| Some((leg.rising, leg.crossing?))).collect();
    if let Some(&(true, at)) = crossings.first() {
        story.expect(&format!("reach {flood} {}", story.when(at)));
    }
    if let Some(top) = summit(legs.iter().filter(|leg| leg.rising).map(|leg| leg.end)) {
        let (amount, when) = (story.amount(top.value), story.when(top.time));
        let around = if crossings.len() > 2 { format!(" around {flood}") } else { String::new() };
        let side = if crossings.is_empty() { standing(story, top) } else { String::new() };
        story.expect(&format!(
            "rise and fall several times{around}, reaching as high as {amount} {when}{side}"
        ));
    }
    match crossings.last() {
        Some(&(false, at)) if crossings.len() > 2 => {
            story.expect(&format!("fall below {flood} {} and stay there", story.when(at)));
        }
        Some(&(false, at)) => story.expect(&format!("fall below {flood} {}", story.when(at))),
        Some(_) => {
            story.say(&format!("may still be in flood {}", outlook.clock.plain(last.time)));
        }
        None => {}
    }
}

/// Which side of the flood level `level` is on, to end a clause.
fn standing(story: &Story, level: Level) -> String {
    let side = match (story.outlook.in_flood(level.value), prints_as_flood_level(story, level)) {
        (true, true) => "at",
        (true, false) => "above",
        // Under a watch or warning the forecaster expects worse, so give no reassurance.
        _ if story.outlook.flood.is_none() || story.live("W") || story.live("A") => {
            return String::new();
        }
        (false, true) => "just below",
        (false, false) => "below",
    };
    format!(", {side} {}", story.flood_level())
}

fn prints_as_flood_level(story: &Story, level: Level) -> bool {
    let outlook = story.outlook;
    outlook.flood.is_some_and(|flood| outlook.figure(flood) == outlook.figure(level.value))
}
