//! Product settings: which sections a product has, in what order, and from which templates.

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

/// The name that a settings file goes by: `flw_def` for `flw_def.pcc.XYZ` or `FLW_DEF.pcc`.
///
/// Other files have none, an editor's backup such as `flw_def.pcc.bak` among them.
pub fn name_of(file_name: &str) -> Option<String> {
    let file_name = file_name.rsplit(['/', '\\']).next()?.to_lowercase();
    let (name, suffix) = file_name.rsplit_once(".pcc")?;
    let is_office = |id: &str| {
        id.parse::<freshet_codes::OfficeId>().is_ok() && !["bak", "old", "swp", "tmp"].contains(&id)
    };
    let is_settings = suffix.is_empty() || suffix.strip_prefix('.').is_some_and(is_office);
    (is_settings && !name.is_empty() && !name.starts_with('.')).then(|| name.into())
}
