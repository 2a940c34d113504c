//! Splits a file into `KEYWORD: value, value` records, keeping each word's line and column.

use freshet_codes::text::split_lines;

/// A keyword or a value, in upper case.
#[derive(Debug, Clone)]
pub(crate) struct Word {
    pub(crate) text: String,
    pub(crate) line: usize,
    pub(crate) column: usize,
}

/// One keyword with its values, which may run over several lines.
#[derive(Debug)]
pub(crate) struct Record {
    pub(crate) keyword: Word,
    pub(crate) has_colon: bool,
    pub(crate) values: Vec<Word>,
}

/// Splits a file into records. A line that ends in `&` is continued on the next.
pub(crate) fn records(text: &str) -> Vec<Record> {
    let mut records: Vec<Record> = Vec::new();
    let mut continued = false;
    for (line, number) in split_lines(text).zip(1..) {
        let (mut words, has_colon) = words(line, number);
        let Some(last) = words.last() else { continue };
        let continues = last.text == "&";
        words.retain(|word| word.text != "&");
        match records.last_mut() {
            // A stray `&` must not swallow the next setting.
            Some(record) if continued && !has_colon => record.values.append(&mut words),
            _ if words.is_empty() => {}
            _ => records.push(Record { keyword: words.remove(0), has_colon, values: words }),
        }
        continued = continues;
    }
    records
}

/// Splits a line into the words before any comment, and says whether a colon follows the first.
fn words(line: &str, number: usize) -> (Vec<Word>, bool) {
    let mut words: Vec<Word> = Vec::new();
    let (mut in_word, mut has_colon) = (false, false);
    for (character, column) in line.chars().zip(1..) {
        match character {
            '#' if !in_word => break,
            ':' if words.len() == 1 && !has_colon => (in_word, has_colon) = (false, true),
            _ if character == ',' || character.is_whitespace() || character.is_control() => {
                in_word = false;
            }
            _ => {
                if !std::mem::replace(&mut in_word, true) {
                    words.push(Word { text: String::new(), line: number, column });
                }
                if let Some(word) = words.last_mut() {
                    word.text.push(character.to_ascii_uppercase());
                }
            }
        }
    }
    (words, has_colon)
}
