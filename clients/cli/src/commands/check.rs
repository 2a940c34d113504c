//! `check`: product text, templates, settings and reference data, with no store.

use std::path::{Path, PathBuf};

use freshet_codes::{Finding, Level, product};
use freshet_compose::{OfficeFile, check_files};
use freshet_feeds::{apply, decode_text, is_reference, read_reference};
use freshet_guidance::{Setup, SetupFile};
use freshet_plugin_host::Plugins;
use freshet_proto::v1::File;
use serde_json::json;

use crate::{
    args::Global,
    failure::{Failure, Result},
    files,
    show::{self, count, note},
};

/// Of a longer line, only the part around the fault is shown.
const EXCERPT: usize = 100;
/// In a folder: notes, readings and editors' backups.
const PASSED_OVER: [&str; 7] = ["md", "json", "xml", "shef", "bak", "old", "orig"];

pub(super) fn run(global: &Global, paths: &[PathBuf]) -> Result {
    let plugins = freshet_service::load_plugins(global.plugin_dir.clone()).plugins();
    let paths = files::expand(paths, |path| !files::has_extension(path, &PASSED_OVER))?;
    let mut all = Vec::new();
    let of_watch = check_watch(&paths);
    for path in &paths {
        let file = files::whole(path)?;
        let (text, findings) = match decode_text(&file.name, &file.content) {
            Ok(text) if path.is_file() && !files::is_wording(path) && SetupFile::holds(&text) => {
                let own = of_watch.iter().filter(|found| found.file.as_ref() == Some(&file.name));
                (text, own.cloned().collect())
            }
            Ok(text) => (text.clone(), check(path, &file, text, &plugins)?),
            Err(fault) => (String::new(), vec![fault]),
        };
        let mut findings: Vec<Finding> =
            findings.into_iter().map(|found| found.in_file(&file.name)).collect();
        findings.sort_by_key(|finding| (finding.line, finding.column));
        if !global.json {
            let lines: Vec<&str> = text.lines().collect();
            findings.iter().try_for_each(|finding| {
                show::line(format_args!("{finding}{}", excerpt(finding, &lines)))
            })?;
        }
        all.extend(findings);
    }

    if global.json {
        show::document(
            &json!({ "findings": all.iter().map(show::finding_json).collect::<Vec<_>>() }),
        )?;
    }
    let errors = all.iter().filter(|finding| finding.level > Level::Warning).count();
    let (files, warnings) = (count(paths.len(), "file"), count(all.len() - errors, "warning"));
    note(format_args!("Checked {files}: {}, {warnings}.", count(errors, "error")));
    if errors > 0 { Err(Failure::found_errors()) } else { Ok(()) }
}

/// A rainfall watch's files are checked together, since its settings name the areas in the others.
fn check_watch(paths: &[PathBuf]) -> Vec<Finding> {
    // A pipe can be read only once.
    let read = |path: &PathBuf| {
        let text = path.is_file().then(|| files::text(path).ok()).flatten()?;
        SetupFile::holds(&text).then(|| SetupFile { name: files::name(path), text })
    };
    Setup::from_files(&paths.iter().filter_map(read).collect::<Vec<_>>()).1
}

fn check(path: &Path, file: &File, text: String, plugins: &Plugins) -> Result<Vec<Finding>> {
    let is_own = files::is_wording(path) || product::is_product(&text);
    if files::has_extension(path, &["toml"]) || !is_own && is_reference(&file.name, &text) {
        let reference = match read_reference(&file.name, &file.content) {
            Ok(reference) => [reference],
            Err(faults) => return Ok(faults),
        };
        // A file that only amends an office cannot be judged whole without that office.
        let applied = reference[0].office().map(|id| apply(id, None, &reference));
        return Ok(applied.map_or_else(Vec::new, |applied| {
            applied.map_or_else(|faults| faults, |done| done.findings)
        }));
    }
    if !files::is_wording(path) && product::is_product(&text) {
        return Ok(product::check(&text));
    }
    let (findings, unread) =
        check_files(&[OfficeFile::new(&file.name, text)], plugins).map_err(Failure::new)?;
    let unknown = || {
        freshet_service::rules::UNREAD_FILE.finding(
            "this is neither a product, from its WMO heading on, nor named as a template or settings \
             file is, such as roundup.tpl.XYZ or flw_def.pcc.XYZ",
        )
    };
    Ok(if unread.is_empty() { findings } else { vec![unknown().as_level(Level::Error)] })
}

/// The finding's source line, with a caret under its column.
fn excerpt(finding: &Finding, lines: &[&str]) -> String {
    let Some((number, line)) =
        finding.line.and_then(|number| Some((number, *lines.get(number.checked_sub(1)?)?)))
    else {
        return String::new();
    };
    let before = finding.column.unwrap_or(1).saturating_sub(1);
    let skipped =
        if line.chars().count() > EXCERPT { before.saturating_sub(EXCERPT / 2) } else { 0 };
    let shown: String = line.chars().skip(skipped).take(EXCERPT).collect();
    let caret = finding
        .column
        .map(|_| format!("\n{:>6} | {}^", "", " ".repeat((before - skipped).min(EXCERPT))));
    format!("\n{number:>6} | {}{}", shown.trim_end(), caret.unwrap_or_default())
}
