//! Finds the messages in a file, and the sections of each field in them.

use std::ops::Range;

use freshet_codes::Finding;

use super::section::{Section, big_endian};
use crate::rules::{self, damaged};

/// The limit on a file's fields. One forecast hour of a weather model has several hundred.
const MAX_FIELDS: usize = 5000;
const INDICATOR_BYTES: usize = 16;
const END: &[u8] = b"7777";
/// The most binary framing that a feed puts between messages. More is the remains of a message.
const MAX_FRAMING_BYTES: usize = 64;
/// The bitmap indicator that refers to the message's last bitmap.
const EARLIER_BITMAP: u8 = 254;

/// Where in the file each of a field's sections is, indexed by the section's number.
#[derive(Clone, Default)]
pub(super) struct Spans([Range<usize>; 8]);

/// The sections that describe one field.
pub(super) struct Sections<'a> {
    pub(super) indicator: Section<'a>,
    pub(super) identification: Section<'a>,
    pub(super) grid: Section<'a>,
    pub(super) product: Section<'a>,
    pub(super) packing: Section<'a>,
    pub(super) bitmap: Section<'a>,
    pub(super) data: Section<'a>,
}

impl Spans {
    pub(super) fn of<'a>(&self, file: &'a [u8]) -> Sections<'a> {
        let [indicator, identification, _, grid, product, packing, bitmap, data] =
            self.0.clone().map(|span| Section(file.get(span).unwrap_or_default()));
        Sections { indicator, identification, grid, product, packing, bitmap, data }
    }
}

/// The offset at which the first message starts, after any WMO heading.
pub(crate) fn message_start(bytes: &[u8]) -> Option<usize> {
    bytes.windows(8).position(|window| window.starts_with(b"GRIB") && matches!(window[7], 1 | 2))
}

/// Each field of a file in order, with a finding in the place of any part that is damaged.
pub(super) fn fields(file: &[u8]) -> Vec<Result<Spans, Finding>> {
    let (mut fields, mut at, mut is_in_damaged_message) = (Vec::new(), 0, false);
    while fields.len() <= MAX_FIELDS {
        let start = message_start(&file[at..]).map(|offset| at + offset);
        let gap = &file[at..start.unwrap_or(file.len())];
        if !is_in_damaged_message && !is_framing(gap) {
            let cause = format!("the {} bytes from byte {at} are not a whole message", gap.len());
            fields.push(Err(damaged(cause)));
        }
        let Some(start) = start else { return fields };
        let length = message_length(&file[start..]);
        is_in_damaged_message = length.is_err();
        // A wrong length must not hide the messages that follow.
        at = start + length.as_ref().map_or(4, |length| *length);
        let outcome = length.and_then(|_| split_message(file, start..at, &mut fields));
        fields.extend(outcome.err().map(Err));
    }
    fields.truncate(MAX_FIELDS);
    fields.push(Err(rules::TOO_LARGE
        .finding(format!("only the first {MAX_FIELDS} fields were read; split the file"))));
    fields
}

/// Whether the bytes between messages are only headings and padding.
fn is_framing(gap: &[u8]) -> bool {
    let is_cut_start = gap.windows(4).rev().take(4).any(|word| word == b"GRIB");
    !is_cut_start && (gap.len() <= MAX_FRAMING_BYTES || gap.is_ascii())
}

/// The length of the edition 2 message at the start of `bytes`, if it ends where it says.
fn message_length(bytes: &[u8]) -> Result<usize, Finding> {
    if bytes.get(7) == Some(&1) {
        return Err(rules::NOT_RAINFALL
            .finding("this is GRIB edition 1, which is not read; convert it to GRIB2"));
    }
    let claimed = bytes.get(8..INDICATOR_BYTES).map(big_endian);
    let claimed = claimed.ok_or_else(|| damaged("it is cut short in its header"))?;
    match usize::try_from(claimed).ok().and_then(|length| bytes.get(INDICATOR_BYTES..length)) {
        Some(body) if body.ends_with(END) => Ok(INDICATOR_BYTES + body.len()),
        _ => Err(damaged(format!("it is cut short, or is not the {claimed} bytes that it claims"))),
    }
}

/// Adds a message's fields. Each has its own sections 4 to 7, and keeps the earlier ones of the
/// field before it unless it repeats them.
fn split_message(
    file: &[u8],
    message: Range<usize>,
    fields: &mut Vec<Result<Spans, Finding>>,
) -> Result<(), Finding> {
    let (mut at, end) = (message.start + INDICATOR_BYTES, message.end - END.len());
    let (mut spans, mut last_number, mut last_bitmap) = (Spans::default(), 0, None);
    spans.0[0] = message.start..at;
    while (at < end || last_number != 7) && fields.len() <= MAX_FIELDS {
        let rest = &file[at..end];
        let length = rest.get(..4).map_or(0, big_endian) as usize;
        let Some(section @ &[_, _, _, _, number @ 1..=7, ..]) = rest.get(..length) else {
            return Err(damaged("a section is malformed or missing"));
        };
        if number != last_number + 1 && !matches!((last_number, number), (1, 3) | (7, 2..=4)) {
            return Err(damaged(format!("section {number} follows section {last_number}")));
        }
        let mut span = at..at + length;
        (at, last_number) = (span.end, number);
        match (number, section.get(5)) {
            (6, Some(0)) => last_bitmap = Some(span.clone()),
            (6, Some(&EARLIER_BITMAP)) => span = last_bitmap.clone().unwrap_or(span),
            _ => {}
        }
        spans.0[usize::from(number)] = span;
        if number == 7 {
            fields.push(Ok(spans.clone()));
        }
    }
    Ok(())
}
