//! The zip archive that holds a workbook, and the limits on what it may unpack to.

use std::{
    fmt::Display,
    io::{self, Cursor, Read},
};

use freshet_codes::Finding;
use zip::ZipArchive;

use crate::{findings::damaged, limits, rules, text};

pub(super) enum Format {
    Xlsx,
    Ods,
}

/// An archive that is known to unpack whole, and within [`limits::WORKBOOK_BYTES`].
pub(super) struct Package<'a> {
    pub(super) bytes: &'a [u8],
    archive: ZipArchive<Cursor<&'a [u8]>>,
}

pub(super) fn damaged_workbook(cause: impl Display) -> Finding {
    damaged("workbook", &cause.to_string())
}

pub(super) fn over_limit(limit: impl Display) -> Finding {
    rules::TOO_LARGE.finding(format!(
        "the workbook has over {limit}; delete the rows, columns and sheets that are not needed"
    ))
}

pub(super) fn read_bounded(input: impl Read) -> Result<Vec<u8>, Finding> {
    let mut bytes = Vec::new();
    let most = limits::DOCUMENT_BYTES;
    input.take(most as u64 + 1).read_to_end(&mut bytes).map_err(text::unreadable)?;
    if bytes.len() > most { Err(text::too_large("the workbook")) } else { Ok(bytes) }
}

impl<'a> Package<'a> {
    /// Unpacks every part once, because the sizes that an archive declares may be false.
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, Finding> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|_| {
            rules::UNREADABLE
                .finding("this workbook or zip archive is cut short or damaged; get the file again")
        })?;
        let mut left = limits::WORKBOOK_BYTES as u64;
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(damaged_workbook)?;
            let length = io::copy(&mut part.take(left + 1), &mut io::sink());
            left = left.checked_sub(length.map_err(damaged_workbook)?).ok_or_else(|| {
                over_limit(format_args!("{} MiB once unpacked", limits::WORKBOOK_BYTES >> 20))
            })?;
        }
        Ok(Self { bytes, archive })
    }

    pub(super) fn format(&mut self) -> Result<Format, Finding> {
        let is_ods = self.part("mimetype").ends_with(b"opendocument.spreadsheet");
        let has = |name| self.archive.index_for_name(name).is_some();
        let message = if is_ods {
            return Ok(Format::Ods);
        } else if has("xl/workbook.bin") {
            "this is a binary workbook (.xlsb); save it as .xlsx or CSV"
        } else if has("xl/workbook.xml") {
            return Ok(Format::Xlsx);
        } else {
            "this zip archive or office document is no .xlsx or .ods workbook; \
             unpack it or save it as one"
        };
        Err(rules::UNREADABLE.finding(message))
    }

    /// The contents of a part, which are empty if there is no such part.
    pub(super) fn part(&mut self, name: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        let read = self.archive.by_name(name).map(|mut part| part.read_to_end(&mut bytes));
        if matches!(read, Ok(Ok(_))) { bytes } else { Vec::new() }
    }
}
