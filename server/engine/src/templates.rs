//! Listing, checking and saving an office's templates and settings.

use freshet_codes::{Category, Finding, OfficeId};
use freshet_compose::{Draft, NamedSettings, OfficeFile, TemplateLibrary, check_files};
use freshet_imports::{
    File,
    templates::{self, Template},
};
use freshet_plugin_sdk::Plugin as _;
use freshet_records::StoredOffice;

use crate::{Engine, Result, import, run_blocking};

/// A set of product settings that an office can draft with.
pub struct SettingsSummary {
    /// The name to draft with.
    pub name: String,
    /// What the settings file says that it is for.
    pub description: String,
    /// The kind of product that the settings give.
    pub category: Category,
    /// Whether the settings come from a plugin, and are not the office's own.
    pub stock: bool,
}

fn stock_files(engine: &Engine) -> Vec<OfficeFile> {
    let stock = engine.plugins.plugins().describe().stock_files.into_iter();
    stock.map(|file| OfficeFile::new(&file.name, file.text)).collect()
}

fn library(engine: &Engine, office: &StoredOffice) -> TemplateLibrary {
    TemplateLibrary::new(office.files.iter(), &engine.plugins.plugins().describe().stock_files)
}

/// The settings that an office can draft with: its own and then the stock ones, each in list order.
pub fn list_settings(engine: &Engine, office: &StoredOffice) -> Vec<SettingsSummary> {
    let library = library(engine, office);
    let mut all: Vec<_> = library.all_settings().collect();
    all.sort_by_key(|own| (own.is_stock, own.settings.list_position.unwrap_or(u32::MAX)));
    let summaries =
        all.into_iter().map(|NamedSettings { name, settings, is_stock }| SettingsSummary {
            name: name.into(),
            description: settings.description,
            category: settings.category,
            stock: is_stock,
        });
    summaries.collect()
}

/// A draft's settings and choices, as the text of a `.pcc` file.
pub fn export_draft_settings(
    engine: &Engine,
    office: &StoredOffice,
    draft: &Draft,
) -> Result<String> {
    Ok(draft.to_settings_file(&library(engine, office))?)
}

/// The stock templates and settings, named as an office's own would be if one is given.
pub fn export_stock(engine: &Engine, office: Option<OfficeId>) -> Vec<File> {
    let suffix = office.map(|id| format!(".{id}")).unwrap_or_default();
    let stock = stock_files(engine).into_iter();
    stock.map(|file| File::from_text(file.name + &suffix, file.text)).collect()
}

/// The templates and settings that an office drafts with, or the one with this `name`.
pub fn list(engine: &Engine, office: &StoredOffice, name: Option<&str>) -> Result<Vec<Template>> {
    let mut in_use = templates::in_use(office, stock_files(engine));
    if let Some(name) = name {
        let wanted = templates::named(name, String::new())?.key();
        in_use.retain(|key, _| *key == wanted);
    }
    Ok(in_use.into_values().collect())
}

/// Has the plugins check a template or settings file, without storing it.
pub async fn check(engine: &Engine, name: &str, text: String) -> Result<Vec<Finding>> {
    let (file, plugins) = (templates::named(name, text)?, engine.plugins.plugins());
    let (mut findings, unread) = run_blocking(move || Ok(check_files(&[file], &*plugins)?)).await?;
    findings.extend(unread.iter().map(|name| templates::unread_file(name, false)));
    Ok(findings)
}

/// Stores a template or settings file as the office's own. Given the `previous` text that the user
/// edited, it fails if someone else has changed that.
pub async fn save(
    engine: &Engine,
    office: &StoredOffice,
    name: &str,
    text: String,
    previous: Option<&str>,
    user: &str,
) -> Result<Template> {
    let file = templates::named(name, text)?;
    let current = templates::in_use(office, stock_files(engine)).remove(&file.key());
    let current = current.map(|template| template.file.text).unwrap_or_default();
    let update = templates::plan_save(office, &file, previous, &current)?;
    import::store_updates(&engine.store, &[update], user).await?;
    Ok(Template { file, stock: false })
}
