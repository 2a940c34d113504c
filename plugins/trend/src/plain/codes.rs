//! The story as the H-VTEC line has it, for when the series would tell another.

use super::Story;

pub(super) fn tell(story: &mut Story) {
    let outlook = story.outlook;
    let (codes, clock, flood) = (outlook.codes, outlook.clock, story.flood_level());
    let height = codes.crest_value.map(|value| story.amount(value));
    let at_height = height.as_ref().map(|height| format!(" at {height}")).unwrap_or_default();
    let rise = format!("rise above {flood}");
    let mut observed = outlook.point.observed.iter();
    let unreached = codes.crest_value.is_some_and(|crest| observed.all(|seen| seen.value < crest));

    match (outlook.ahead(codes.rise), codes.crest, &height) {
        (Some(at), Some(crest), _) if crest >= at => {
            let top = height.map_or("and crest".into(), |height| format!("to a crest of {height}"));
            story.expect(&story.both(&rise, at, &top, crest));
        }
        (Some(at), None, Some(height)) => {
            story.expect(&format!("{rise} {} to a crest of {height}", story.when(at)));
        }
        (Some(at), _, _) => story.expect(&format!("{rise} {}", story.when(at))),
        (None, Some(crest), _) if crest > clock.now() => {
            story.expect(&format!("crest{at_height} {}", story.when(crest)));
        }
        (None, Some(crest), _) => story.say(&format!("crested{at_height} {}", clock.plain(crest))),
        // A watch or advisory has no times. A crest that has not been observed is still to come.
        (None, None, Some(_)) if unreached => story.expect(&format!("crest{at_height}")),
        (None, None, Some(height)) => story.say(&format!("has been as high as {height}")),
        (None, None, None) => {
            if let Some(at) = codes.rise {
                story.say(&format!("rose above {flood} {}", clock.plain(at)));
            }
        }
    }

    match codes.fall {
        Some(at) if at > clock.now() => {
            story.expect(&format!("fall below {flood} {}", story.when(at)));
        }
        Some(at) => story.say(&format!("fell below {flood} {}", clock.plain(at))),
        None if story.live("W") && outlook.flood.is_some() => {
            let sentence = format!("It is not yet known when the water will fall below {flood}.");
            story.sentences.push(sentence);
        }
        None => {}
    }
}
