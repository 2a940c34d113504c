//! What an issued product says of one point, and which of it a forecaster wrote.

use crate::{Product, Prose, merge::one_line_paragraphs};

/// A paragraph or bullet on one line.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Paragraph {
    pub(crate) text: String,
    /// Whether a forecaster added or reworded it. That is not known of an imported product.
    pub(crate) is_written: bool,
}

/// The wording of a product that concerns one point, without its tables.
#[derive(Debug, Clone)]
pub(crate) struct IssuedWords {
    pub(crate) overview: Vec<Paragraph>,
    pub(crate) segment: Vec<Paragraph>,
    /// The safety advice of the segment and of the whole product.
    pub(crate) advice: Vec<Paragraph>,
    /// Whether a forecaster reworded or deleted any of the segment that was drafted.
    pub(crate) is_reworded: bool,
}

impl IssuedWords {
    /// The words for the segment at `index`; `None` if it has none.
    pub(crate) fn of(product: &Product, index: usize) -> Option<Self> {
        let parts = |product: &Product| {
            let (overview, segments) = product.all_prose();
            let Prose { body, instruction } = segments.into_iter().nth(index).unwrap_or_default();
            let advice = format!("{instruction}\n\n{}", overview.instruction);
            [overview.body, body, advice].map(|text| paragraphs(&text))
        };
        let (sent, drafted) = (parts(product), parts(&product.as_drafted()));
        let is_reworded = drafted[1].iter().any(|text| !sent[1].contains(text));
        let drafted = drafted.concat();
        let mark = |text: String| Paragraph { is_written: !drafted.contains(&text), text };
        let [overview, segment, advice] =
            sent.map(|part| Vec::from_iter(part.into_iter().map(mark)));
        (!segment.is_empty()).then_some(Self { overview, segment, advice, is_reworded })
    }
}

fn paragraphs(text: &str) -> Vec<String> {
    let has_columns = |line: &str| line.split("   ").filter(|it| !it.trim().is_empty()).count() > 2;
    // A table's headings go with its rows, but a bullet loses only the rows.
    let is_table = |block: &&str| !block.starts_with("* ") && block.lines().any(has_columns);
    let blocks = text.split("\n\n").filter(|block| !is_table(block));
    let split = |block: &str| {
        let lines = block.lines().filter(|line| line.starts_with("* ") || !has_columns(line));
        one_line_paragraphs(&Vec::from_iter(lines.map(String::from)))
    };
    blocks.flat_map(split).filter(|text| !text.is_empty()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_imported_products_words_are_read_without_its_codes_and_tables() {
        let text = "WGUS43 KXYZ 101500\nFLWXYZ\n\nFlood Warning\nNational Weather Service Exampleton IA\n\
            1000 AM CDT Mon Mar 10 2031\n\nSnow is melting.\n\nPRECAUTIONARY/PREPAREDNESS ACTIONS...\n\n\
            Move cattle.\n\n&&\n\nIAC011-110300-\n/O.NEW.KXYZ.FL.W.0004.310310T1500Z-000000T0000Z/\n\
            /MLBI4.2.SM.000000T0000Z.000000T0000Z.000000T0000Z.NO/\n1000 AM CDT Mon Mar 10 2031\n\n\
            * WHAT...Moderate flooding is\n  occurring.\n* WHERE...Millbrook.\n\n&&\n\n\
            Location    Fld    Obs\nMillbrook   15.0   18.2\n\n&&\n\n\
            LAT...LON 4210 9210 4220 9200\n      4200 9190\n\n$$\n\nJones\n";
        let product = Product::parse_imported(text).0.unwrap();
        let words = IssuedWords::of(&product, 0).unwrap();
        let texts = |part: Vec<Paragraph>| Vec::from_iter(part.into_iter().map(|it| it.text));
        assert!(!words.is_reworded && !words.segment.iter().any(|it| it.is_written));
        assert_eq!(
            texts(words.segment),
            ["* WHAT...Moderate flooding is occurring.", "* WHERE...Millbrook."]
        );
        assert_eq!(texts(words.overview), ["Snow is melting."]);
        assert_eq!(texts(words.advice), ["Move cattle."]);
        assert!(IssuedWords::of(&product, 1).is_none());
    }
}
