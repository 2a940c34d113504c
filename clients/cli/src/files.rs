//! The files that a command is given.

use std::{
    fs,
    io::{self, Read},
    path::{Path, PathBuf},
};

use freshet_compose::OfficeFile;
use freshet_proto::v1;

use crate::{
    failure::{Failure, Result},
    show::note,
};

/// No template, product or reference file comes near this. Readings are streamed, and have no limit.
const LARGEST: u64 = 32 << 20;

pub(crate) fn unreadable(path: &Path, cause: &io::Error) -> Failure {
    Failure::new(format!("cannot read {}: {cause}", path.display()))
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
            "{} is over {} MB; is it the right file?",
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
            .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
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
        passed.iter().for_each(|file| note(format_args!("Passed over {}.", file.display())));
        files.extend(taken);
    }
    Ok(files)
}
