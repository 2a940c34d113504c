//! A product as AWIPS programs take it: heading fields as arguments, and the rest in a file.

use crate::Product;

/// A product's heading, checked to be safe as a program's arguments, and the text under it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Envelope<'a> {
    /// `CCCCNNNXXX`, such as `KXYZFLWXYZ`.
    pub awips_id: String,
    /// The heading's day and time, `DDHHMM`.
    pub day_time: &'a str,
    /// The heading's correction indicator (`CCA`, `CCB` and so on), if the product is a correction.
    pub bbb: Option<&'a str>,
    /// The text after the two heading lines. Putting those lines back gives the text as issued.
    pub body: &'a str,
}

impl<'a> Envelope<'a> {
    /// Splits a product into its heading fields and its body. An error is a reason to refuse the
    /// product.
    pub fn of(product: &'a Product) -> Result<Self, String> {
        let heading = product.heading.as_ref().ok_or("the product has no heading")?;
        let bbb = Some(heading.bbb.as_str()).filter(|bbb| !bbb.is_empty());
        let mut fields = vec![heading.ttaaii.as_str(), &heading.station, &heading.day_time];
        fields.extend(bbb);
        let lines = format!("{}\n{}\n", fields.join(" "), heading.awips_id);

        // A leading hyphen would read as an option, and sites' scripts seldom quote their arguments.
        let is_safe_argument = |field: &str| {
            (1..=6).contains(&field.len()) && field.bytes().all(|b| b.is_ascii_alphanumeric())
        };
        if !fields.into_iter().all(is_safe_argument) || !is_safe_argument(&heading.awips_id) {
            return Err(format!("the heading {lines:?} is malformed"));
        }
        let body = product.text.strip_prefix(&lines);
        Ok(Self {
            awips_id: format!("{}{}", heading.station, heading.awips_id),
            day_time: &heading.day_time,
            bbb,
            body: body.ok_or("the product's text does not start with its heading")?,
        })
    }
}
