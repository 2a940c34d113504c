//! Splitting a file into `KEYWORD: value, value` records that remember where they stood.

/// A keyword or a value, in upper case.
#[derive(Debug, Clone)]
pub(crate) struct Word {
    pub(crate) text: String,
    pub(crate) line: usize,
    pub(crate) column: usize,
}

#[derive(Debug)]
pub(crate) struct Record {
    pub(crate) keyword: Word,
    pub(crate) has_colon: bool,
    pub(crate) values: Vec<Word>,
}

/// The lines of a file saved on any system.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    text.trim_start_matches('\u{feff}').split(line_end)
}

pub(crate) fn records(text: &str) -> Vec<Record> {
    let mut records: Vec<Record> = Vec::new();
    let mut continued = false;
    for (line, number) in lines(text).zip(1..) {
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

/// The words before any comment, and whether a colon follows the first.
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
