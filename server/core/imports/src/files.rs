//! Tells which kind each imported file is, and reads it.

use freshet_codes::{Finding, OfficeId};
use freshet_compose::OfficeFile;
use freshet_feeds::{ReferenceFile, apply, decode_text, read_reference};
use freshet_guidance::SetupFile;
use freshet_river::Office;

use crate::{Error, rules};

/// A file as it was sent.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct File {
    /// The file's name, which may include folders.
    pub name: String,
    /// The file's bytes, in any encoding.
    pub content: Vec<u8>,
}

/// What an imported file holds.
pub enum Content {
    /// Points, thresholds, areas or towers.
    Reference(ReferenceFile),
    /// A template or product settings.
    Wording(OfficeFile),
    /// The rainfall watch's settings or outlines, or definitions of guidance products.
    Rain(SetupFile),
}

/// A file that has been read without errors.
pub struct ReadFile {
    /// The file's name as it was sent.
    pub path: String,
    /// What the file holds.
    pub content: Content,
}

impl File {
    /// A file that holds `text` as UTF-8.
    pub fn from_text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), content: text.into().into_bytes() }
    }

    /// Decodes the file as a template or settings file.
    pub(crate) fn to_wording(&self) -> Result<OfficeFile, Finding> {
        Ok(OfficeFile::new(&self.name, decode_text(&self.name, &self.content)?))
    }

    /// Whether the file, sound or not, is one gauge's description or rating.
    fn is_of_one_gauge(&self) -> bool {
        let text = decode_text(&self.name, &self.content);
        text.is_ok_and(|text| ReferenceFile::is_of_one_gauge(&self.name, &text))
    }

    fn read(&self) -> Result<Content, Vec<Finding>> {
        let (name, text) = (&self.name, decode_text(&self.name, &self.content));
        let text = text.map_err(|finding| vec![finding])?;
        if OfficeFile::new(name, String::new()).is_wording() {
            Ok(Content::Wording(OfficeFile::new(name, text)))
        } else if SetupFile::is_setup_text(&text) {
            Ok(Content::Rain(SetupFile::new(name, text)))
        } else {
            read_reference(name, &self.content).map(Content::Reference)
        }
    }
}

/// Reads every file. If any has errors, the result holds the errors of all.
///
/// One gauge's bad file does not cost the other gauges': where any of theirs is sound, it is left
/// out, and the warnings that are returned say so.
pub fn read_files(files: Vec<File>) -> Result<(Vec<ReadFile>, Vec<Finding>), Error> {
    if files.is_empty() {
        return Err(Error::BadField {
            field: "files",
            problem: "there is nothing to import".into(),
        });
    }
    let (mut read, mut errors, mut bad_gauges) = (Vec::new(), Vec::new(), Vec::new());
    let mut has_sound_gauge = false;
    for file in files {
        match file.read() {
            Ok(content) => {
                has_sound_gauge = has_sound_gauge
                    || matches!(content, Content::Reference(_)) && file.is_of_one_gauge();
                read.push(ReadFile { path: file.name, content });
            }
            Err(findings) if file.is_of_one_gauge() => bad_gauges.extend(findings),
            Err(findings) => errors.extend(findings),
        }
    }
    if !has_sound_gauge {
        errors.append(&mut bad_gauges);
    }
    if !errors.is_empty() {
        return Err(Error::BadFiles(errors));
    }
    let left_out = |Finding { message, file, line, column, .. }| {
        let finding = rules::GAUGE_FILE_SKIPPED.finding(format!("the file is left out: {message}"));
        Finding { file, line, column, ..finding }
    };
    Ok((read, bad_gauges.into_iter().map(left_out).collect()))
}

/// Reads the files that a peer sent of its own office, with the checks of any import.
/// Gives the office's reference data, and its templates and settings in order of key.
pub fn read_peer_office(
    id: OfficeId,
    files: Vec<File>,
) -> Result<(Office, Vec<OfficeFile>), Error> {
    let (mut reference, mut wording) = (Vec::new(), Vec::new());
    for File { name, content } in files {
        let file = OfficeFile::new(&name, String::from_utf8_lossy(&content).into_owned());
        if file.is_wording() {
            wording.push(file);
        } else {
            reference.push(read_reference(&name, &content).map_err(Error::BadFiles)?);
        }
    }
    wording.sort_by_key(OfficeFile::key);
    Ok((apply(id, None, &reference).map_err(Error::BadFiles)?.office, wording))
}
