//! Mixed case for time wording that an office wrote in capitals.

/// The words that keep capitals, spelt as they print.
const CAPITALISED: &str = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday \
    Sun Mon Tue Wed Thu Fri Sat January February March April May June July August September \
    October November December Jan Feb Mar Apr Jun Jul Aug Sep Oct Nov Dec AM PM UTC GMT Z \
    AST ADT EST EDT CST CDT MST MDT PST PDT AKST AKDT HST HDT SST ChST";

/// Lower-cases `text`, except for whole words that name a day, a month, a time zone, AM or PM.
pub(crate) fn to_mixed_case(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for piece in text.split_inclusive(|c: char| !c.is_alphabetic()) {
        let word = piece.trim_end_matches(|c: char| !c.is_alphabetic());
        match CAPITALISED.split_whitespace().find(|name| name.eq_ignore_ascii_case(word)) {
            Some(name) => out.push_str(name),
            None => out.push_str(&word.to_ascii_lowercase()),
        }
        out.push_str(&piece[word.len()..]);
    }
    out
}
