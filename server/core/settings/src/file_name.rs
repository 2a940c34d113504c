//! RiverPro's file names, which may end in an office id, as `flw_def.pcc.XYZ` does.

/// Splits a path into the file's name, without its folder, and the office id that may end it.
///
/// A file type or the ending of an editor's backup, such as `.tpl` or `.bak`, is no office.
pub fn split_office(path: &str) -> (&str, Option<freshet_codes::OfficeId>) {
    const NO_OFFICE: [&str; 8] = ["tpl", "pcc", "dat", "bak", "old", "sav", "swp", "tmp"];
    let name = freshet_codes::file_name(path);
    let parted = name.rsplit_once('.').and_then(|(stem, suffix)| {
        let office =
            suffix.parse().ok().filter(|_| !NO_OFFICE.contains(&suffix.to_lowercase().as_str()))?;
        Some((stem, Some(office)))
    });
    parted.unwrap_or((name, None))
}

/// The name of the settings in a file: `flw_def` for `flw_def.pcc.XYZ` or `FLW_DEF.pcc`.
///
/// `None` for any other file, including an editor's backup such as `flw_def.pcc.bak`.
pub fn settings_name(file_name: &str) -> Option<String> {
    let stem = split_office(file_name).0.to_lowercase();
    stem.strip_suffix(".pcc")
        .filter(|name| !name.is_empty() && !name.starts_with('.'))
        .map(String::from)
}
