//! `check`: checks product text, templates, settings and reference data, with no store.

use std::path::{Path, PathBuf};

use freshet_codes::{Finding, Level, gather_alike, product};
use freshet_compose::{OfficeFile, check_files};
use freshet_feeds::{apply, decode_text, is_reference, parse_reference};
use freshet_guidance::{Setup, SetupFile};
use freshet_plugin_host::Plugins;
use freshet_proto::v1::File;
use serde_json::json;

use crate::{
    args::Global,
    error::{Error, ErrorKind, Result},
    files,
    show::{self, count, note},
};

/// The most characters of a source line that are shown. A longer line is cut around the finding's
/// column.
const EXCERPT_WIDTH: usize = 100;
/// The files in a folder that are not checked: notes, readings and editors' backups.
const SKIPPED_EXTENSIONS: [&str; 7] = ["md", "json", "xml", "shef", "bak", "old", "orig"];

/// One file to check, read and decoded.
struct Input<'a> {
    path: &'a Path,
    file: File,
    /// The file's text, or the finding that says why it could not be decoded.
    text: std::result::Result<String, Finding>,
    /// Whether this is a regular file, not a pipe, that holds part of a rainfall watch's setup.
    is_watch_file: bool,
}

impl<'a> Input<'a> {
    fn read(path: &'a Path) -> Result<Self> {
        let file = files::read(path)?;
        let text = decode_text(&file.name, &file.content);
        let is_watch_file = path.is_file() && text.as_deref().is_ok_and(SetupFile::is_setup_text);
        Ok(Self { path, file, text, is_watch_file })
    }
}

pub(super) fn run(global: &Global, paths: &[PathBuf]) -> Result {
    let plugins = freshet_service::load_plugins(global.plugin_dir.clone()).plugins();
    let paths =
        files::expand_folders(paths, |path| !files::has_extension(path, &SKIPPED_EXTENSIONS))?;
    let inputs: Vec<Result<Input>> = paths.iter().map(|path| Input::read(path)).collect();
    let watch_findings = check_watch(inputs.iter().flatten());
    let mut all = Vec::new();
    for input in inputs {
        // A file that cannot be read stops the command only once the earlier files are reported.
        let Input { path, file, text, is_watch_file } = input?;
        let (text, findings) = match &text {
            Ok(text) if is_watch_file && !files::is_wording(path) => {
                let in_this_file = |found: &&Finding| found.file.as_ref() == Some(&file.name);
                (text.as_str(), watch_findings.iter().filter(in_this_file).cloned().collect())
            }
            Ok(text) => (text.as_str(), check_file(path, &file, text, &plugins)?),
            Err(finding) => ("", vec![finding.clone()]),
        };
        let mut findings: Vec<Finding> =
            findings.into_iter().map(|found| found.in_file(&file.name)).collect();
        findings.sort_by_key(|finding| (finding.line, finding.column));
        if !global.json {
            let lines: Vec<&str> = text.lines().collect();
            gather_alike(&findings).iter().try_for_each(|alike| {
                show::line(show::finding_line(alike) + &excerpt(alike.first, &lines))
            })?;
        }
        all.extend(findings);
    }

    if global.json {
        show::json_document(
            &json!({ "findings": all.iter().map(show::finding_json).collect::<Vec<_>>() }),
        )?;
    }
    let errors = all.iter().filter(|finding| finding.level > Level::Warning).count();
    let (files, warnings) = (count(paths.len(), "file"), count(all.len() - errors, "warning"));
    note(format_args!("Checked {files}: {}, {warnings}.", count(errors, "error")));
    if errors > 0 { Err(Error::silent(ErrorKind::Refused)) } else { Ok(()) }
}

/// Checks a rainfall watch's files together, because its settings name areas that are defined in
/// its other files.
fn check_watch<'a>(inputs: impl Iterator<Item = &'a Input<'a>>) -> Vec<Finding> {
    let setup_file = |input: &Input| {
        Some(SetupFile { name: input.file.name.clone(), text: input.text.clone().ok()? })
    };
    let files: Vec<_> = inputs.filter(|input| input.is_watch_file).filter_map(setup_file).collect();
    Setup::from_files(&files).1
}

/// Checks one file by itself: as reference data, as product text, or as a template or settings file.
fn check_file(path: &Path, file: &File, text: &str, plugins: &Plugins) -> Result<Vec<Finding>> {
    let is_wording_or_product = files::is_wording(path) || product::is_product(text);
    if files::has_extension(path, &["toml"])
        || !is_wording_or_product && is_reference(&file.name, text)
    {
        let reference = match parse_reference(&file.name, text) {
            Ok(reference) => [reference],
            Err(findings) => return Ok(findings),
        };
        // A file that does not name its office only amends one, and cannot be fully checked without
        // it.
        let applied = reference[0].office().map(|id| apply(id, None, &reference));
        return Ok(applied.map_or_else(Vec::new, |applied| {
            applied.map_or_else(|findings| findings, |done| done.findings)
        }));
    }
    if !files::is_wording(path) && product::is_product(text) {
        return Ok(product::check(text));
    }
    let (findings, unrecognised) =
        check_files(&[OfficeFile::new(&file.name, text.to_owned())], plugins)
            .map_err(|cause| Error::new(ErrorKind::Server, cause))?;
    let unknown = || {
        freshet_imports::rules::UNREAD_FILE.finding(
            "this is neither a product, from its WMO heading on, nor named as a template or settings \
             file is, such as roundup.tpl.XYZ or flw_def.pcc.XYZ",
        )
    };
    Ok(if unrecognised.is_empty() { findings } else { vec![unknown().as_level(Level::Error)] })
}

/// The finding's source line, with a caret under its column.
fn excerpt(finding: &Finding, lines: &[&str]) -> String {
    let Some((number, line)) =
        finding.line.and_then(|number| Some((number, *lines.get(number.checked_sub(1)?)?)))
    else {
        return String::new();
    };
    let before = finding.column.unwrap_or(1).saturating_sub(1);
    let skipped = if line.chars().count() > EXCERPT_WIDTH {
        before.saturating_sub(EXCERPT_WIDTH / 2)
    } else {
        0
    };
    let shown: String = line.chars().skip(skipped).take(EXCERPT_WIDTH).collect();
    let caret = finding
        .column
        .map(|_| format!("\n{:>6} | {}^", "", " ".repeat((before - skipped).min(EXCERPT_WIDTH))));
    format!("\n{number:>6} | {}{}", shown.trim_end(), caret.unwrap_or_default())
}
