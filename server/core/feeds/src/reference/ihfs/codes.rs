//! Imports the words for coded SHEF elements.

use freshet_river::Element;

use super::database::{Database, toml_table};
use crate::reference::{import::Import, office_toml::keys};

/// Sets the office's words from the rows of ShefPETrans.
pub(super) fn apply<'a>(database: &Database<'a>, import: &mut Import<'a>) {
    for record in database.rows("shefpetrans") {
        // Three letters stand for one digit of an ice or snow report, which is never put in words.
        let Ok(element) = record.text("pe").parse::<Element>() else { continue };
        let value = record.code("codedvalue").unwrap_or_default();
        let words = toml_table([(value.as_str(), record.non_null("valuetrans").map(Into::into))]);
        let codes = toml_table([(element.as_str(), words)]);
        import.findings.extend(record.set((&mut import.office, keys::OFFICE), "codes", codes));
    }
}
