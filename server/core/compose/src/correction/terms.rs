//! Picks out of wording the terms that carry a forecast: levels, categories, days, times, and what
//! the river is said to do.

/// A unit's spellings. The first is the one that terms are compared by.
const UNITS: [&str; 9] = [
    "feet foot ft pies",
    "meters metres meter metre m metros",
    "inches inch",
    "cfs",
    "kcfs",
    "cms",
    "cubic",
    "am",
    "pm",
];
/// Words that say what the river or its event does. Those in one group mean the same.
const COURSES: [&str; 10] = [
    "rise rises rising risen rose climb climbs climbing",
    "crest crests cresting crested peak peaks peaking peaked",
    "fall falls falling fallen fell drop drops dropping dropped recede recedes receding receded",
    "steady remain remains remaining",
    "begin begins beginning began start starts starting",
    "end ends ending ended",
    "cancelled canceled",
    "expire expires expired",
    "extended",
    "occurring",
];
/// Words that turn or weaken what a sentence says. Those in one group mean the same.
const QUALIFIERS: [&str; 9] = [
    "not no never cannot",
    "may might could possible possibly",
    "unlikely",
    "above",
    "below",
    "until through",
    "minus negative",
    "action",
    "bankfull",
];
const COMPARISONS: &str = "higher lower earlier later sooner";
const CATEGORIES: &str =
    "minor moderate major record severe significant extreme catastrophic historic";
/// The words after which a category is the flood's, and not a road's.
const GRADED: &str = "severity category to and or stage level levels crest one event";
const NUMBERS: &str = "one two three four five six seven eight nine ten eleven twelve thirteen \
    fourteen fifteen sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy \
    eighty ninety hundred thousand half several few";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
const MONTHS: &str =
    "january february march april may june july august september october november december";
/// The other words for a time, with those of the Spanish example plugin.
const TIMES: &str = "today tonight tomorrow yesterday overnight morning afternoon evening night noon \
    midday midnight dawn daybreak sunrise dusk sunset hour hours day days week weeks weekend \
    midweek month soon notice utc est edt cst cdt mst mdt pst pdt akst akdt hst ast chst \
    hoy manana madrugada tarde noche lunes martes miercoles jueves viernes sabado domingo";
/// Words that move the time that follows them.
const SHIFTS: &str = "early late mid next last before after by";
/// What a forecast is about, and the verbs that make one of a sentence with no time in it.
const SUBJECTS: &str = "flood floods flooding river water stage flow level warning watch advisory";
const PREDICTIONS: &str =
    "forecast expected likely unlikely possible occurring will may could should";
/// The words that open safety advice, which speaks of floods without forecasting one.
const ADVICE: &str = "do never stay keep avoid turn be use move please motorists drivers";

const EVENTS: &str = "warning watch advisory";
/// Words that call a warning off, wherever they stand.
const WITHDRAWALS: &str = "cancelled canceled withdrawn rescinded lifted disregard";
/// Words after which `fall` and its like are part of a name, or describe and do not forecast.
const NOT_AFTER_COURSE: &str = "creek river city road street water waters";

/// Something that wording says, which a correction may not be free to change.
#[derive(Debug, Clone)]
pub(super) struct Term {
    /// The words as written, in lower case.
    pub(super) said: String,
    /// What the words mean, which is the same for `17 ft` and `17.0 feet`.
    meaning: String,
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.meaning == other.meaning
    }
}

/// The terms of some wording, each list in the order of the text.
#[derive(Default)]
pub(super) struct Terms {
    /// Every level, clock time and flood category, and the terms of sentences that forecast.
    pub(super) forecast: Vec<Term>,
    /// The numbers and days of other sentences, such as a road's number.
    pub(super) others: Vec<Term>,
}

/// How much a sentence says of the flood.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// It says what the river does, or when.
    Forecast,
    /// It says what may or will be, with no level, time or course. Advice often does.
    Unclear,
    Other,
}

impl Terms {
    pub(super) fn of(lines: &[String]) -> Self {
        let mut terms = Self::default();
        let is_prose = |line: &String| !line.is_empty() && !is_row(line);
        let continues = |above: &String, below: &String| {
            let opens_bullet = ["* ", "- "].iter().any(|mark| below.trim_start().starts_with(mark));
            is_prose(above) && is_prose(below) && !opens_bullet
        };
        for paragraph in lines.chunk_by(continues) {
            let text = paragraph.join(" ").to_lowercase();
            let text = text.replace("a.m.", "am").replace("p.m.", "pm").replace("n't", " not");
            let mut is_labelled = paragraph.iter().any(|line| is_row(line));
            let is_headline = text.starts_with("...");
            for sentence in text.split("...").flat_map(|part| part.split(". ")) {
                let words = words(sentence);
                terms.add_sentence(&words, if is_labelled { Kind::Forecast } else { kind(&words) });
                let events = words.iter().filter(|word| is_headline && is_in(EVENTS, word));
                terms
                    .forecast
                    .extend(events.map(|&word| Term { said: word.into(), meaning: word.into() }));
                is_labelled = matches!(words[..], ["what" | "when" | "forecast"]);
            }
        }
        terms
    }

    fn add_sentence(&mut self, words: &[&str], kind: Kind) {
        let is_forecast = kind == Kind::Forecast;
        for (index, &word) in words.iter().enumerate() {
            let previous = index.checked_sub(1).map_or("", |index| words[index]);
            let next = words.get(index + 1).copied().unwrap_or_default();
            let term = |meaning: &str| Term { said: word.into(), meaning: meaning.into() };
            let own = if is_forecast { &mut self.forecast } else { &mut self.others };
            if is_all_clear(previous, &words[index..]) {
                self.forecast.push(term(word));
            } else if let Some(unit) = unit_after(word, next) {
                let meaning = format!("{} {unit}", value(word));
                // No river level is in inches.
                let list = if unit == "inches" { &mut self.others } else { &mut self.forecast };
                list.push(Term { said: format!("{word} {next}"), meaning });
            } else if has_digit(word) {
                own.push(term(&value(word)));
            } else if let Some(time) = time(previous, word, next) {
                own.push(term(time));
            } else if is_in(SHIFTS, word)
                && (is_in(SHIFTS, next) || opens_time(&words[index + 1..]))
            {
                own.push(term(word));
            } else if is_category(word, next, kind != Kind::Other) {
                self.forecast.push(term(word));
            } else if kind != Kind::Other {
                let compares =
                    is_in(COMPARISONS, word) && (matches!(next, "" | "than") || previous != "the");
                let meaning = course(previous, word, next).or(group_of(&QUALIFIERS, word));
                own.extend(
                    meaning.or((compares || is_in(NUMBERS, word)).then_some(word)).map(term),
                );
            }
        }
    }
}

/// Whether a line is a row of a table or a SHEF message, in which a bare number is a level.
fn is_row(line: &str) -> bool {
    line.trim().contains("   ")
        || [".A", ".B", ".E"].iter().any(|format| line.split(' ').next() == Some(format))
}

/// Whether `words` open with something that says the danger is past, or never was.
fn is_all_clear(previous: &str, words: &[&str]) -> bool {
    match words {
        ["no", "flooding", ..] | ["not" | "no", "expect" | "longer" | "more", "flooding", ..] => {
            true
        }
        ["over"] | ["over", "now" | "for" | "at", ..] => is_in("is are now", previous),
        ["passed", ..] => is_in("has have", previous),
        ["error", ..] => previous == "in",
        [word, ..] => is_in(WITHDRAWALS, word),
        [] => false,
    }
}

fn kind(words: &[&str]) -> Kind {
    let pairs = || words.iter().zip(words.iter().skip(1));
    let has = |list| words.iter().any(|word| is_in(list, word));
    let has_level =
        pairs().any(|(word, next)| unit_after(word, next).is_some_and(|it| it != "inches"));
    let has_time = (0..words.len()).any(|index| opens_time(&words[index..]));
    let word_at = |index: usize| words.get(index).copied().unwrap_or_default();
    let has_course = (0..words.len())
        .any(|at| course(word_at(at.wrapping_sub(1)), word_at(at), word_at(at + 1)).is_some());
    let is_forecast = match words {
        // An impact statement says what happens at a level, and not that the river will reach it.
        ["at", level, unit, ..] if unit_after(level, unit).is_some() && !is_in("am pm", unit) => {
            return Kind::Other;
        }
        [first, ..] if is_in(ADVICE, first) => return Kind::Other,
        _ if has_course => has_time || has_level || has(PREDICTIONS) || has(SUBJECTS),
        _ => has(SUBJECTS) && (has_time || has_level) || has_level && has_time,
    };
    match is_forecast {
        true => Kind::Forecast,
        false if has(SUBJECTS) && has(PREDICTIONS) => Kind::Unclear,
        false => Kind::Other,
    }
}

/// Splits a sentence into words without punctuation, parting a figure from its unit as in `17ft`.
fn words(sentence: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for word in sentence.split_whitespace() {
        let word = word.trim_end_matches(|c: char| !c.is_ascii_alphanumeric());
        if !has_digit(word) {
            words.extend(word.split(|c: char| !c.is_ascii_alphabetic()));
            continue;
        }
        let word = word.trim_start_matches(['(', '"', '\'']);
        let figure = word.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        match word.split_at(figure.len()) {
            (figure, unit) if group_of(&UNITS, unit).is_some() => {
                words.extend([figure.trim_end_matches('-'), unit]);
            }
            _ => words.push(word),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The first word of the group that has `word`.
fn group_of(groups: &[&'static str], word: &str) -> Option<&'static str> {
    groups.iter().find(|group| is_in(group, word))?.split(' ').next()
}

fn has_digit(word: &str) -> bool {
    word.contains(|c: char| c.is_ascii_digit())
}

/// A figure in one form, however it is written: `138,000` and `138000.0` are the same.
fn value(figure: &str) -> String {
    let is_grouped =
        figure.split(',').skip(1).all(|group| group.split('.').next().map(str::len) == Some(3));
    let number = figure.replace(',', "").parse::<f64>().ok().filter(|_| is_grouped);
    number.map_or_else(|| figure.into(), |number| number.to_string())
}

/// The unit, if the two words are a level or a clock time.
fn unit_after(word: &str, next: &str) -> Option<&'static str> {
    group_of(&UNITS, next).filter(|_| has_digit(word) || is_in(NUMBERS, word))
}

/// The day or time that a word names. A weekday or a month may be cut to three letters or more.
fn time<'a>(previous: &str, word: &'a str, next: &str) -> Option<&'a str> {
    let named =
        |list: &'static str| list.split(' ').find(|name| word.len() >= 3 && name.starts_with(word));
    let month = named(MONTHS).filter(|_| has_digit(previous) || has_digit(next));
    // "At night" is any night.
    let is_time = is_in(TIMES, word) && (previous, word) != ("at", "night");
    // "Sun Prairie" is a town.
    let is_town = word == "sun" && !(next.is_empty() || has_digit(next) || is_in(TIMES, next));
    named(WEEKDAYS).filter(|_| !is_town).or(month).or(is_time.then_some(word))
}

/// Whether words open with a day or a time.
fn opens_time(words: &[&str]) -> bool {
    match words {
        [_, "am" | "pm", ..] => true,
        ["this", word, ..] | [word, ..] => time("", word, words.get(1).unwrap_or(&"")).is_some(),
        [] => false,
    }
}

fn is_category(word: &str, next: &str, is_forecast: bool) -> bool {
    let is_graded = next.is_empty() || is_in(GRADED, next) || opens_time(&[next]);
    is_in(CATEGORIES, word)
        && (next.starts_with("flood") || next == "severity" || is_forecast && is_graded)
}

/// What a word says that the river does. `Falls` after any other word is taken for a place.
fn course(previous: &str, word: &str, next: &str) -> Option<&'static str> {
    let is_place = word == "falls" && !is_in(SUBJECTS, previous) && !is_in("it and then", previous);
    group_of(&COURSES, word).filter(|_| !is_place && !is_in(NOT_AFTER_COURSE, next))
}
