//! Product settings: which sections a product has, in what order, and from which templates.
#![warn(missing_docs)]

mod names;
mod read;
mod records;
mod report;
pub mod rules;
mod settings;
mod write;

pub use read::read;
pub use settings::{
    Order, PointChoice, RadioHeader, Section, Segmenting, Settings, Subsection, Templates,
};
pub use write::write;

/// A file's name without its folder, parted from the office id that may end it.
///
/// A file type or the ending of an editor's backup, such as `.tpl` or `.bak`, is no office.
pub fn split_office(path: &str) -> (&str, Option<freshet_codes::OfficeId>) {
    const NO_OFFICE: [&str; 8] = ["tpl", "pcc", "dat", "bak", "old", "sav", "swp", "tmp"];
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let parted = name.rsplit_once('.').and_then(|(stem, suffix)| {
        let office =
            suffix.parse().ok().filter(|_| !NO_OFFICE.contains(&suffix.to_lowercase().as_str()))?;
        Some((stem, Some(office)))
    });
    parted.unwrap_or((name, None))
}

/// The name that a settings file goes by: `flw_def` for `flw_def.pcc.XYZ` or `FLW_DEF.pcc`.
///
/// Other files have none, an editor's backup such as `flw_def.pcc.bak` among them.
pub fn name_of(file_name: &str) -> Option<String> {
    let stem = split_office(file_name).0.to_lowercase();
    stem.strip_suffix(".pcc")
        .filter(|name| !name.is_empty() && !name.starts_with('.'))
        .map(String::from)
}
