//! The files that a command is given.

use std::{
    fs,
    io::{self, Read},
    path::{Path, PathBuf},
};

use freshet_compose::OfficeFile;
use freshet_guidance::{SetupFile, grids::Projection};
use freshet_proto::v1;

use crate::{
    failure::{Failure, Result},
    show::note,
};

/// No template, product or reference file comes near this. Readings are streamed, and have no limit.
const LARGEST: u64 = freshet_feeds::limits::DOCUMENT_BYTES as u64;
/// Enough of a file to tell its format.
const OPENING: u64 = 64 << 10;
/// Of the files in a folder that are not read, this many are named.
const NAMED: usize = 10;

pub(crate) fn unreadable(path: &Path, cause: &io::Error) -> Failure {
    Failure::new(format!("cannot read {}: {cause}", path.display()))
}

pub(crate) fn unwritable(path: &Path, cause: &io::Error) -> Failure {
    Failure::new(format!("cannot write {}: {cause}", path.display()))
}

pub(crate) fn name(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

pub(crate) fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if path == "-" {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(fs::File::open(path).map_err(|cause| unreadable(path, &cause))?))
}

pub(crate) fn whole(path: &Path) -> Result<v1::File> {
    let mut content = Vec::new();
    open(path)?
        .take(LARGEST + 1)
        .read_to_end(&mut content)
        .map_err(|cause| unreadable(path, &cause))?;
    if content.len() as u64 > LARGEST {
        return Err(Failure::new(format!(
            "{} is over the limit of {} MiB; is it the right file?",
            name(path),
            LARGEST >> 20
        )));
    }
    Ok(v1::File { name: name(path), content })
}

/// A text file, in whatever encoding it was saved.
pub(crate) fn text(path: &Path) -> Result<String> {
    let file = whole(path)?;
    freshet_feeds::decode_text(&file.name, &file.content).map_err(Failure::new)
}

pub(crate) fn is_wording(path: &Path) -> bool {
    OfficeFile::new(&path.to_string_lossy(), String::new()).is_wording()
}

/// Whether a file in a folder is reference data. The rest of a database's dump, which has
/// people's details in it, is never sent.
pub(crate) fn is_reference(path: &Path) -> bool {
    let opening = || {
        let mut bytes = Vec::new();
        fs::File::open(path).ok()?.take(OPENING).read_to_end(&mut bytes).ok()?;
        // Packed data cannot be read in part.
        let bytes = if has_extension(path, &["gz"]) { whole(path).ok()?.content } else { bytes };
        freshet_feeds::decode_text("", &bytes).ok()
    };
    let unpacked = if has_extension(path, &["gz"]) { path.with_extension("") } else { path.into() };
    has_extension(&unpacked, &["toml", "json", "xml"]) || {
        let opening = opening().unwrap_or_default();
        let is_outlines = opening.trim_start().starts_with('{');
        freshet_feeds::is_reference(&name(path), &opening)
            || (SetupFile::holds(&opening) && (!is_outlines || is_beside_a_watch(path)))
    }
}

/// An office may keep GeoJSON in its folder for other ends than watching rainfall.
fn is_beside_a_watch(path: &Path) -> bool {
    let beside = path.parent().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten();
    (beside.flatten().map(|entry| entry.path()))
        .filter(|other| has_extension(other, &["toml"]))
        .any(|other| text(&other).is_ok_and(|text| SetupFile::holds_settings(&text)))
}

/// A grid's projection as text: the one named, or that of a `.prj` file, by default the one beside it.
pub(crate) fn projection(given: Option<&str>, grid: &Path) -> Result<String> {
    let unpacked = if has_extension(grid, &["gz"]) { grid.with_extension("") } else { grid.into() };
    let beside = unpacked.with_extension("prj");
    match given {
        Some(file) if has_extension(file.as_ref(), &["prj"]) => text(file.as_ref()),
        Some(named) => Ok(named.into()),
        None if beside.is_file() => {
            // One that is no use spoils only its own grid, which then asks for --projection.
            let text = text(&beside)?;
            let unusable = text.parse::<Projection>().err();
            unusable.iter().for_each(|cause| note(format_args!("{}: {cause}", beside.display())));
            Ok(if unusable.is_none() { text } else { String::new() })
        }
        None => Ok(String::new()),
    }
}

/// Unknown for a pipe.
pub(crate) fn size(path: &Path) -> Option<u64> {
    fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| file.len())
}

fn is_hidden(name: &str) -> bool {
    name.starts_with('.') && !name.starts_with(".Apps_defaults")
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)))
}

/// The paths, with each folder replaced by those of its files that are `wanted`, by name.
pub(crate) fn expand(paths: &[PathBuf], wanted: fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if path == "-" || !fs::metadata(path).map_err(|cause| unreadable(path, &cause))?.is_dir() {
            files.push(path.clone());
            continue;
        }
        let entries = fs::read_dir(path).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let mut found: Vec<PathBuf> = (entries.map_err(|cause| unreadable(path, &cause))?.iter())
            .filter(|entry| !is_hidden(&entry.file_name().to_string_lossy()))
            .map(fs::DirEntry::path)
            .collect();
        // An office.toml completes and overrides the gauge files beside it, so it comes last.
        found.sort_by_key(|file| (has_extension(file, &["toml"]), file.clone()));
        let (taken, passed): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|file| file.is_file() && wanted(file));
        if taken.is_empty() {
            return Err(Failure::new(format!(
                "{} has no file that this command reads",
                path.display()
            )));
        }
        for file in passed.iter().take(NAMED) {
            note(format_args!("Passed over {}.", file.display()));
        }
        if passed.len() > NAMED {
            note(format_args!("Passed over {} more.", passed.len() - NAMED));
        }
        files.extend(taken);
    }
    Ok(files)
}
