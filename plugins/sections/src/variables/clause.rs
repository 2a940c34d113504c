//! Fits an office's impact statement into the sentence "At 12.0 feet, ...".

/// Words that take no capital, even before a name.
const FUNCTION_WORDS: &str = "about above across after all along an any approximately around as at \
    before below between both by during each few for from if in it many more most much nearly no \
    numerous on once only other over parts portions sections several some the there these this \
    those when where while with";

/// Common words that open impact statements. Any of them may also open a name, as in Water Street.
const COMMON_WORDS: &str = "a access additional affects agricultural agriculture almost apartments \
    approaches area areas backwater backyards bank bankfull banks barns basement basements beach \
    beaches bike boat boaters boating boats bottom bottomland bottomlands bridge bridges buildings \
    businesses cabins campers campground campgrounds camping camps campsites catastrophic cattle \
    caution closure closures commercial considerable cropland crops crossings damage dangerous \
    deep dirt disastrous docks downstream downtown drainage driveways dwellings eastern emergency \
    equipment erosion evacuation evacuations expect extensive extreme farmers farming farmland \
    farmlands farms fields flood flooded flooding floodplain floods floodwall floodwater \
    floodwaters flow flows four general gravel hazardous heavy high higher homes houses hundreds \
    inundation isolated land large levee levees life light livestock local localized low lower \
    lowest lowland lowlands major marinas massive minor mobile moderate motorists multiple \
    navigation near nearby northern nuisance one out overbank overflow overflows park parking \
    parks pasture pastureland pastures people persons picnic playgrounds ponding private \
    properties property public pumping pumps railroad ranchers record recreation recreational \
    residences residential residents river riverfront riverside roads roadways rural sandbagging \
    seasonal secondary seep seepage serious severe sewage sewer sewers shallow significant slight \
    small southern storm streets structures substantial swift swimmers thousands three timber \
    traffic trail trails travel two unprotected up upstream urban vehicles very walking water \
    waters western widespread yards";

/// Common words that also open the name of a numbered road, as in County road 12.
const ROAD_WORDS: &str = "city county farm highway road state township";

/// `statement` with its first letter in lower case if its first word is known to be no name. An
/// unknown word keeps its capital, which reads better than a name without one.
pub(super) fn mid_sentence(statement: &str) -> String {
    let statement = statement.trim();
    let first = statement.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
    let mut later = statement.split_whitespace().skip(1);
    let (second, third) = (later.next().unwrap_or_default(), later.next().unwrap_or_default());
    let is_in = |list: &str| list.split_whitespace().any(|word| word.eq_ignore_ascii_case(first));
    let is_capital = |word: &str| word.starts_with(|c: char| c.is_ascii_uppercase());
    let is_label = |word: &str| is_capital(word) || word.starts_with(|c: char| c.is_ascii_digit());

    let is_shouted = first.chars().skip(1).any(|c| c.is_ascii_uppercase());
    // In "Minor Lowland Flooding" a lower-case first word would be the odd one out.
    let is_common = is_in(FUNCTION_WORDS)
        || is_in(COMMON_WORDS) && !is_capital(second)
        || is_in(ROAD_WORDS) && !is_label(second) && !is_label(third);
    match is_common && !is_shouted {
        true => first.to_ascii_lowercase() + &statement[first.len()..],
        false => statement.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_common_word_loses_its_capital() {
        for statement in [
            "water covers Mill Road.",
            "the Otter Creek bridge closes.",
            "low-lying fields flood.",
            "a few cabins flood.",
            "county roads are closed.",
            "water 2 feet deep covers the park.",
            "flooding.",
        ] {
            assert_eq!(mid_sentence(&(statement[..1].to_uppercase() + &statement[1..])), statement);
        }
    }

    #[test]
    fn a_name_keeps_its_capital() {
        for statement in [
            "Water Street floods.",
            "Millbrook is cut off.",
            "A Street floods.",
            "Highway 30 is closed.",
            "County road 12 is closed.",
            "Farm to Market 462 floods.",
            "I-80 is closed.",
            "THE PARK FLOODS.",
            "(2.1 meters), water covers the road.",
            "",
        ] {
            assert_eq!(mid_sentence(statement), statement);
        }
    }
}
