//! Finding and reading the files that a command is given.

use std::{
    fs,
    io::{self, Read},
    path::{Path, PathBuf},
};

use freshet_compose::OfficeFile;
use freshet_guidance::{SetupFile, grids::Projection};
use freshet_proto::{time::stamp, v1};

use crate::{
    args::ingest::FileHints,
    error::{Error, Result},
    show::note,
};

/// The limit on a file that is read whole. No template, product or reference file comes near it.
/// Readings are streamed, and have no limit.
const MAX_FILE_BYTES: u64 = freshet_feeds::limits::DOCUMENT_BYTES as u64;
/// How much of a file is read to recognise its format.
const SNIFF_BYTES: u64 = 64 << 10;
/// How many of a folder's skipped files are listed by name.
const MAX_SKIPPED_LISTED: usize = 10;

pub(crate) fn read_error(path: &Path, cause: &io::Error) -> Error {
    Error::io(format!("cannot read {}: {cause}", path.display()))
}

pub(crate) fn write_error(path: &Path, cause: &io::Error) -> Error {
    Error::io(format!("cannot write {}: {cause}", path.display()))
}

pub(crate) fn display_name(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

/// Opens a file, or standard input for `-`.
pub(crate) fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if path == "-" {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(fs::File::open(path).map_err(|cause| read_error(path, &cause))?))
}

/// Reads a whole file, or standard input for `-`. Fails if it is over [`MAX_FILE_BYTES`].
pub(crate) fn read(path: &Path) -> Result<v1::File> {
    let mut content = Vec::new();
    open(path)?
        .take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut content)
        .map_err(|cause| read_error(path, &cause))?;
    if content.len() as u64 > MAX_FILE_BYTES {
        return Err(Error::invalid_input(format!(
            "{} is over the limit of {} MiB; is it the right file?",
            display_name(path),
            MAX_FILE_BYTES >> 20
        )));
    }
    Ok(v1::File { name: display_name(path), content })
}

/// Reads a text file, in whatever encoding it was saved.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let file = read(path)?;
    freshet_feeds::decode_text(&file.name, &file.content).map_err(Error::invalid_input)
}

/// Whether a file's name is that of a template or a settings file.
pub(crate) fn is_wording(path: &Path) -> bool {
    OfficeFile::new(&path.to_string_lossy(), String::new()).is_wording()
}

/// Whether a file in a folder is reference data or part of a rainfall watch's setup. This keeps the
/// other tables of a database dump, which hold people's details, from being sent to the server.
pub(crate) fn is_reference(path: &Path) -> bool {
    let prefix = || {
        let mut bytes = Vec::new();
        fs::File::open(path).ok()?.take(SNIFF_BYTES).read_to_end(&mut bytes).ok()?;
        // A gzipped file cannot be decoded from its first bytes alone.
        let bytes = if has_extension(path, &["gz"]) { read(path).ok()?.content } else { bytes };
        freshet_feeds::decode_text("", &bytes).ok()
    };
    let unpacked = if has_extension(path, &["gz"]) { path.with_extension("") } else { path.into() };
    has_extension(&unpacked, &["toml", "json", "xml"]) || {
        let prefix = prefix().unwrap_or_default();
        let is_geojson = prefix.trim_start().starts_with('{');
        freshet_feeds::is_reference(&display_name(path), &prefix)
            || (SetupFile::is_setup_text(&prefix)
                && (!is_geojson || is_beside_watch_settings(path)))
    }
}

/// Whether the file's folder also holds a rainfall watch's settings. Without them, GeoJSON in an
/// office's folder is assumed to be there for some other purpose.
fn is_beside_watch_settings(path: &Path) -> bool {
    let beside = path.parent().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten();
    (beside.flatten().map(|entry| entry.path()))
        .filter(|other| has_extension(other, &["toml"]))
        .any(|other| read_text(&other).is_ok_and(|text| SetupFile::has_watch_table(&text)))
}

/// The first message of a file's upload: its name, and the user's hints on how to read it.
pub(crate) fn file_start(path: &Path, hints: &FileHints) -> Result<v1::FileStart> {
    let (mut depth_units, units): (Vec<_>, Vec<_>) =
        hints.units.iter().cloned().partition(|unit| ["mm", "in"].contains(&unit.as_str()));
    let rain = v1::RainHints {
        kind: hints.kind.clone().unwrap_or_default(),
        end: hints.end.map(stamp),
        period_minutes: hints.period.unwrap_or(0),
        issued: hints.issued.map(stamp),
        units: depth_units.pop().unwrap_or_default(),
        projection: projection(hints.projection.as_deref(), path)?,
        ..v1::RainHints::default()
    };
    Ok(v1::FileStart {
        name: display_name(path),
        lid: hints.lid.map(|lid| lid.to_string()).unwrap_or_default(),
        time_zone: hints.time_zone.map(|zone| zone.to_string()).unwrap_or_default(),
        date_order: hints.date_order.clone().unwrap_or_default(),
        decimal: hints.decimal.clone().unwrap_or_default(),
        units,
        rain: Some(rain),
    })
}

/// A grid's projection as text. `given` is either a projection's name or the path of a `.prj` file.
/// The default is the `.prj` file beside the grid, if there is one.
fn projection(given: Option<&str>, grid: &Path) -> Result<String> {
    let unpacked = if has_extension(grid, &["gz"]) { grid.with_extension("") } else { grid.into() };
    let beside = unpacked.with_extension("prj");
    match given {
        Some(file) if has_extension(file.as_ref(), &["prj"]) => read_text(file.as_ref()),
        Some(named) => Ok(named.into()),
        None if beside.is_file() => {
            // An unusable `.prj` file must not fail the whole command. Only its own grid fails,
            // with an error that asks for --projection.
            let text = read_text(&beside)?;
            let parse_error = text.parse::<Projection>().err();
            parse_error
                .iter()
                .for_each(|cause| note(format_args!("{}: {cause}", beside.display())));
            Ok(if parse_error.is_none() { text } else { String::new() })
        }
        None => Ok(String::new()),
    }
}

/// A regular file's size in bytes. `None` for anything else, such as a pipe.
pub(crate) fn size(path: &Path) -> Option<u64> {
    fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| file.len())
}

fn is_hidden(name: &str) -> bool {
    name.starts_with('.') && !name.starts_with(".Apps_defaults")
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|actual| extensions.iter().any(|wanted| actual.eq_ignore_ascii_case(wanted)))
}

/// Replaces each folder in `paths` with its `wanted` files, sorted by name, and tells the user
/// which files were skipped. Fails if a folder has no wanted file.
pub(crate) fn expand_folders(paths: &[PathBuf], wanted: fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if path == "-" || !fs::metadata(path).map_err(|cause| read_error(path, &cause))?.is_dir() {
            files.push(path.clone());
            continue;
        }
        let entries = fs::read_dir(path).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let mut found: Vec<PathBuf> = (entries.map_err(|cause| read_error(path, &cause))?.iter())
            .filter(|entry| !is_hidden(&entry.file_name().to_string_lossy()))
            .map(fs::DirEntry::path)
            .collect();
        // An office.toml completes and overrides the gauge files beside it, so it comes last.
        found.sort_by_key(|file| (has_extension(file, &["toml"]), file.clone()));
        let (selected, skipped): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|file| file.is_file() && wanted(file));
        if selected.is_empty() {
            return Err(Error::invalid_input(format!(
                "{} has no file that this command reads",
                path.display()
            )));
        }
        for file in skipped.iter().take(MAX_SKIPPED_LISTED) {
            note(format_args!("Passed over {}.", file.display()));
        }
        if skipped.len() > MAX_SKIPPED_LISTED {
            note(format_args!("Passed over {} more.", skipped.len() - MAX_SKIPPED_LISTED));
        }
        files.extend(selected);
    }
    Ok(files)
}
