//! What the words in a table's title rows and descriptive cells say about its values.

use freshet_river::{Measure, Reading, Sensor};

use crate::{Gauge, units::Unit, usgs};

/// Quantities that loggers record beside stage and flow.
const OTHER_QUANTITIES: &str = "temp temperature wtemp precip precipitation rainfall battery batt \
    voltage volts turbidity conductance conductivity oxygen humidity velocity salinity ph pressure";
/// Words by which a title shows that its unit is that of the table's values.
const VALUE_WORDS: &str = "level levels stage stages height heights flow flows discharge \
    discharges value values reading readings unit units";
/// Flags that cast doubt on a value, besides USGS's. `B` is ice in Canada's tables, and bad in SHEF.
const DOUBTS: &str = "q f b r iced frozen equipment malfunction fault faulty maintenance suspect \
    questionable doubtful poor unreliable bad invalid rejected error fail failed";
const ESTIMATES: &str = "e est estimate estimated";
const HARMLESS_FLAGS: &str = "a p g z v m s w 0 ok good fair valid normal none approved provisional \
    verified raw final";

fn words(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

fn mentions(text: &str, list: &str) -> bool {
    words(text).iter().any(|word| is_in(list, word))
}

/// Lowers the case of a text, and makes each unit in it one word.
pub(super) fn with_plain_units(text: &str) -> String {
    let spellings = [
        ("³", "3"),
        ("^3", "3"),
        ("ft3/s", "cfs"),
        ("m3/s", "cms"),
        ("cubic feet per second", "cfs"),
        ("cubic metres per second", "cms"),
        ("cubic meters per second", "cms"),
        ("cumecs", "cms"),
        ("centimetres", "cm"),
        ("centimeters", "cm"),
        ("1000 cfs", "kcfs"),
        ("1,000 cfs", "kcfs"),
        ("thousands of cfs", "kcfs"),
        ("(in)", " (inches)"),
        ("[in]", " [inches]"),
    ];
    spellings.iter().fold(text.to_lowercase(), |text, (from, to)| text.replace(from, to))
}

/// Whether a cell names a quantity such as temperature. "Rain" counts only alone, as rivers and
/// places have it in their names.
pub(super) fn names_other_quantity(cell: &str) -> bool {
    mentions(cell, OTHER_QUANTITIES) || cell.eq_ignore_ascii_case("rain")
}

/// The SHEF qualifier that a cell of flags amounts to, or `None` if a flag is not known.
pub(super) fn qualifier(cell: &str) -> Option<char> {
    if is_doubt(cell) {
        Some(Reading::QUESTIONABLE)
    } else if mentions(cell, ESTIMATES) {
        Some('E')
    } else {
        words(cell).iter().all(|word| is_in(HARMLESS_FLAGS, word)).then_some('Z')
    }
}

/// Whether a word in place of a number says why there is none, as `Ice` and `Eqp` do.
pub(super) fn explains_gap(cell: &str) -> bool {
    cell.len() > 1 && words(cell).len() == 1 && is_doubt(cell)
}

fn is_doubt(cell: &str) -> bool {
    mentions(cell, DOUBTS) || usgs::shef_qualifier(cell) == Reading::FLAGGED
}

/// The id for a sensor's name, however its words are joined. Only a USGS site's may look like
/// USGS's, or a point's `usgs_series` would rule it out.
pub(super) fn sensor(name: &str, gauge: &Gauge) -> Option<Sensor> {
    let id = Sensor::from_label(&name.to_lowercase().replace([' ', '_'], "-"))?;
    match id.has_usgs_form() && !matches!(gauge, Gauge::Usgs(_)) {
        true => Sensor::from_label(&format!("no-{id}")),
        false => Some(id),
    }
}

/// What the rows above a header say of the unit of stages or of flows.
#[derive(Debug, Clone, Copy, Default)]
pub(super) enum TitleUnit {
    #[default]
    Unstated,
    Stated(Unit),
    /// They name a unit that is not known, or two, or one that may be of something else.
    Unclear,
}

impl TitleUnit {
    /// Reads titles such as "Levels in metres". A unit after a number, as in "200 m below the
    /// bridge", is not the table's.
    pub(super) fn read(title: &str, measure: Measure) -> Self {
        let (mut stated, mut is_unclear) = (None::<Unit>, false);
        let title = with_plain_units(title).replace(['(', '[', ':', '='], " in ");
        for clause in title.split(['\n', ';', ',', '|']) {
            if mentions(clause, OTHER_QUANTITIES) || mentions(clause, "rain") {
                continue;
            }
            let (words, is_of_values) = (words(clause), mentions(clause, VALUE_WORDS));
            for (index, word) in words.iter().enumerate() {
                let before = index.checked_sub(1).map_or("", |before| &words[before]);
                let is_letter = ["m", "mm"].contains(&word.as_str());
                if before.ends_with(|c: char| c.is_ascii_digit()) || is_letter && before != "in" {
                    continue;
                }
                match Unit::from_name(word).filter(|unit| unit.measure == measure) {
                    Some(unit) if is_of_values => {
                        is_unclear |= stated.replace(unit).is_some_and(|it| !is_same(it, unit));
                    }
                    Some(unit) => is_unclear |= !is_same(unit, Unit::FEET),
                    None => {
                        is_unclear |= measure == Measure::Stage
                            && is_in("mm millimetres millimeters metric", word);
                    }
                }
            }
        }
        if is_unclear { Self::Unclear } else { stated.map_or(Self::Unstated, Self::Stated) }
    }
}

pub(super) fn is_same(one: Unit, other: Unit) -> bool {
    one.measure == other.measure && one.to_feet_or_cfs(1.0) == other.to_feet_or_cfs(1.0)
}
