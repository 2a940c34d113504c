//! A set of plugins that acts as a single plugin.
//!
//! A request is split by section among the plugins, and their wording is put back in the order of
//! the request. A section or trend variant that no plugin offers gives a diagnostic, not a failed
//! call, so that a warning can still go out.

use std::{collections::BTreeMap, path::PathBuf};

use freshet_plugin_sdk::{
    Failure, Plugin,
    messages::{
        CheckRequest, Checked, Description, Diagnostic, Needs, Passage, RenderRequest, Rendered,
        TrendRequest, Trends, Wording,
    },
};

use crate::{
    error::Error,
    handle::{Loaded, PluginHandle},
};

/// A library that is not in use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skipped {
    /// The library, or the plugin folder if that could not be read.
    pub path: PathBuf,
    /// Why the library was skipped, and what to do about it.
    pub reason: String,
}

/// The plugins from one load of the folder. Each call goes to the plugin that offers the section or
/// trend variant.
#[derive(Default)]
pub struct Plugins {
    /// The libraries in order of file name, then the linked plugins. The first to offer a section
    /// or variant provides it.
    handles: Vec<PluginHandle>,
    skipped: Vec<Skipped>,
}

/// The part of a render request that goes to one plugin.
#[derive(Default)]
struct Batch {
    passages: Vec<Passage>,
    /// Where each of `passages` came from: the index of the request's passage, and the index within
    /// that passage of its first entry.
    origins: Vec<(usize, usize)>,
}

impl Plugins {
    /// The plugins in use: libraries, then the linked plugins that none of them replaces.
    pub fn loaded(&self) -> impl Iterator<Item = &Loaded> {
        self.handles.iter().map(|handle| &handle.loaded)
    }

    /// The libraries that could not be used.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    pub(crate) fn skip(&mut self, path: PathBuf, error: &Error) {
        self.skipped.push(Skipped { path, reason: error.to_string() });
    }

    /// Adds a library, or skips it if it failed to load or conflicts with an earlier one. All the
    /// libraries must be added before any linked plugin.
    pub(crate) fn add_library(&mut self, path: PathBuf, handle: Result<PluginHandle, Error>) {
        match handle
            .and_then(|handle| self.find_conflict(handle.description()).map_or(Ok(handle), Err))
        {
            Ok(handle) => self.handles.push(handle),
            Err(error) => self.skip(path, &error),
        }
    }

    /// Adds a linked plugin, unless a plugin of the same name has replaced it.
    pub(crate) fn add_linked(&mut self, handle: Result<PluginHandle, Error>) {
        match handle {
            Ok(handle) => {
                let name = &handle.description().name;
                if self.loaded().all(|other| other.description.name != *name) {
                    self.handles.push(handle);
                }
            }
            Err(error) => self.skip("(built in)".into(), &error),
        }
    }

    /// An error if a plugin in the set already has `new`'s name, or one of its sections or
    /// variants.
    fn find_conflict(&self, new: &Description) -> Option<Error> {
        self.handles.iter().find_map(|handle| {
            let old = handle.description();
            let name = (old.name == new.name).then_some(("name", &new.name));
            let section = new.sections.iter().find(|name| old.sections.contains(name));
            let variant = new.trend_variants.iter().find(|name| old.trend_variants.contains(name));
            let (kind, name) = name
                .or(section.map(|name| ("section", name)))
                .or(variant.map(|name| ("trend variant", name)))?;
            Some(Error::NameConflict { other: handle.display_name(), kind, name: name.clone() })
        })
    }

    /// The index of the first plugin that offers a section.
    fn section_provider(&self, section: &str) -> Option<usize> {
        self.loaded().position(|loaded| contains_name(&loaded.description.sections, section))
    }

    /// The index of the first plugin that offers a trend variant.
    fn variant_provider(&self, variant: &str) -> Option<usize> {
        self.loaded().position(|loaded| contains_name(&loaded.description.trend_variants, variant))
    }

    /// Cuts each passage into runs of entries that one plugin provides, and groups the runs by that
    /// plugin's index. Each section that no plugin offers gives a diagnostic.
    fn split_by_provider(
        &self,
        request: &RenderRequest,
    ) -> (BTreeMap<usize, Batch>, Vec<Diagnostic>) {
        let mut batches = BTreeMap::<usize, Batch>::new();
        let mut diagnostics = Vec::new();
        for (index, passage) in request.passages.iter().enumerate() {
            let mut start = 0;
            let provider = |section: &str| self.section_provider(section);
            for run in passage.entries.chunk_by(|a, b| provider(&a.section) == provider(&b.section))
            {
                if let Some(provider) = provider(&run[0].section) {
                    let batch = batches.entry(provider).or_default();
                    let entries = run.to_vec();
                    batch.passages.push(Passage { entries, lids: passage.lids.clone() });
                    batch.origins.push((index, start));
                } else {
                    extend_unique(
                        &mut diagnostics,
                        run.iter().map(|entry| self.unknown_section(&entry.section)),
                    );
                }
                start += run.len();
            }
        }
        (batches, diagnostics)
    }

    fn unknown_section(&self, section: &str) -> Diagnostic {
        let message = format!("no plugin writes the section \"{section}\", so it is left out");
        unknown_name_diagnostic("unknown-section", message, &self.describe().sections)
    }
}

impl Plugin for Plugins {
    fn describe(&self) -> Description {
        let mut all = Description { name: "plugins".into(), ..Default::default() };
        for Loaded { description, .. } in self.loaded() {
            extend_unique(&mut all.sections, description.sections.iter().cloned());
            extend_unique(&mut all.trend_variants, description.trend_variants.iter().cloned());
            for file in &description.stock_files {
                if all.stock_files.iter().all(|other| other.name != file.name) {
                    all.stock_files.push(file.clone());
                }
            }
        }
        all
    }

    /// Asks each provider of a passage what it needs, and then each provider of a trend variant that
    /// those answers name.
    fn needs(&self, request: &RenderRequest) -> Result<Needs, Failure> {
        let mut all = Needs::default();
        let (batches, _) = self.split_by_provider(request);
        let mut asked: Vec<usize> = batches.keys().copied().collect();
        for (provider, batch) in batches {
            let needs = self.handles[provider].needs(with_passages(request, batch.passages))?;
            extend_unique(&mut all.readings, needs.readings);
            extend_unique(&mut all.locations, needs.locations);
            extend_unique(&mut all.trends, needs.trends);
            all.issuance_number |= needs.issuance_number;
        }
        // The trend variants that the templates ask for may need readings of their own.
        for need in &all.trends {
            let provider = self.variant_provider(&need.default_variant);
            if let Some(provider) = provider.filter(|provider| !asked.contains(provider)) {
                asked.push(provider);
                let needs = self.handles[provider].needs(with_passages(request, Vec::new()))?;
                extend_unique(&mut all.readings, needs.readings);
            }
        }
        Ok(all)
    }

    fn render(&self, request: &RenderRequest) -> Result<Rendered, Failure> {
        let (batches, mut diagnostics) = self.split_by_provider(request);
        let mut runs = BTreeMap::new();
        for (provider, batch) in batches {
            let rendered = self.handles[provider].render(with_passages(request, batch.passages))?;
            runs.extend(batch.origins.into_iter().zip(rendered.passages));
            diagnostics.extend(rendered.diagnostics);
        }
        let mut passages = vec![Wording::default(); request.passages.len()];
        for ((index, _), wording) in runs {
            passages[index].lines.extend(wording.lines);
        }
        Ok(Rendered { passages, diagnostics })
    }

    /// An unknown variant gives an error diagnostic, and the first linked variant is used in its
    /// place (or else the first of any): a warning must be able to go out with its forecast
    /// although a library has gone missing.
    fn trend(&self, request: &TrendRequest) -> Result<Trends, Failure> {
        let ask = |handle: &PluginHandle, variant: &str| {
            handle.trend(TrendRequest { variant: variant.to_ascii_lowercase(), ..request.clone() })
        };
        if let Some(provider) = self.variant_provider(&request.variant) {
            return Ok(ask(&self.handles[provider], &request.variant)?);
        }
        let fallback = (self.handles.iter())
            .filter_map(|handle| Some((handle, handle.description().trend_variants.first()?)))
            .min_by_key(|(handle, _)| handle.loaded.path.is_some());
        let mut message = format!("no plugin writes the trend variant \"{}\"", request.variant);
        let mut trends = Trends::default();
        if let Some((handle, variant)) = fallback {
            trends = ask(handle, variant)?;
            message += &format!(", so \"{variant}\" is used");
        }
        let known = self.describe().trend_variants;
        trends.diagnostics.push(unknown_name_diagnostic("unknown-trend-variant", message, &known));
        Ok(trends)
    }

    fn check(&self, request: &CheckRequest) -> Result<Checked, Failure> {
        let mut all = Checked::default();
        for handle in &self.handles {
            // Two plugins may check the same file, as both stock plugins do the time phrases, so
            // repeated diagnostics are dropped.
            let mut checked = handle.check(request.clone())?;
            checked.diagnostics.retain(|diagnostic| !all.diagnostics.contains(diagnostic));
            all.diagnostics.extend(checked.diagnostics);
            extend_unique(&mut all.recognised, checked.recognised);
        }
        Ok(all)
    }
}

fn contains_name(names: &[String], wanted: &str) -> bool {
    names.iter().any(|name| name.eq_ignore_ascii_case(wanted))
}

/// A copy of a request with other passages.
fn with_passages(request: &RenderRequest, passages: Vec<Passage>) -> RenderRequest {
    RenderRequest { facts: request.facts.clone(), files: request.files.clone(), passages }
}

/// Appends each item that the list does not already contain.
fn extend_unique<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}

/// The error diagnostic for a section or variant that no plugin offers, listing the `known` ones.
fn unknown_name_diagnostic(code: &str, message: String, known: &[String]) -> Diagnostic {
    let help = format!(
        "choose from {}, or see whether `freshet plugins` lists its library as skipped",
        known.join(", ")
    );
    Diagnostic { error: true, code: code.into(), message, help, ..Default::default() }
}
