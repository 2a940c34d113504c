//! A set of plugins that answers as one.

use std::{collections::BTreeMap, path::PathBuf};

use freshet_plugin_sdk::{
    Failure, Plugin,
    messages::{
        CheckRequest, Checked, Description, Diagnostic, Needs, Passage, RenderRequest, Rendered,
        TrendRequest, Trends, Wording,
    },
};

use crate::member::{Loaded, Member};

/// A library that is not in use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skipped {
    /// The library, or the plugin folder if that could not be read.
    pub path: PathBuf,
    /// Why, and what to do.
    pub reason: String,
}

/// The plugins of one moment. Each call goes to the plugin that offers the section or variant.
#[derive(Default)]
pub struct Plugins {
    /// Libraries by file name, then linked plugins. The first to offer something writes it.
    members: Vec<Member>,
    skipped: Vec<Skipped>,
}

/// One plugin's share of a render request.
#[derive(Default)]
struct Share {
    passages: Vec<Passage>,
    /// For each, the request's passage that it is part of and the index of its first entry there.
    places: Vec<(usize, usize)>,
}

impl Plugins {
    /// The plugins in use: libraries, then the linked plugins that none of them replaces.
    pub fn loaded(&self) -> impl Iterator<Item = &Loaded> {
        self.members.iter().map(|member| &member.loaded)
    }

    /// The libraries that could not be used.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    pub(crate) fn skip(&mut self, path: PathBuf, reason: String) {
        self.skipped.push(Skipped { path, reason });
    }

    /// Libraries are added before linked plugins, and may not clash with one another.
    pub(crate) fn add_library(&mut self, path: PathBuf, member: Result<Member, Failure>) {
        match member.and_then(|member| self.clash(member.description()).map_or(Ok(member), Err)) {
            Ok(member) => self.members.push(member),
            Err(reason) => self.skip(path, reason),
        }
    }

    pub(crate) fn add_linked(&mut self, member: Result<Member, Failure>) {
        match member {
            Ok(member) => {
                let name = &member.description().name;
                if self.loaded().all(|other| other.description.name != *name) {
                    self.members.push(member);
                }
            }
            Err(reason) => self.skip("(built in)".into(), reason),
        }
    }

    fn clash(&self, new: &Description) -> Option<String> {
        self.members.iter().find_map(|member| {
            let old = member.description();
            let name = (old.name == new.name).then_some(("name", &new.name));
            let section = new.sections.iter().find(|name| old.sections.contains(name));
            let variant = new.trend_variants.iter().find(|name| old.trend_variants.contains(name));
            let (kind, name) = name
                .or(section.map(|name| ("section", name)))
                .or(variant.map(|name| ("trend variant", name)))?;
            Some(format!("{} has the {kind} \"{name}\" too; remove one of them", member.title()))
        })
    }

    fn writer_of_section(&self, section: &str) -> Option<usize> {
        self.loaded().position(|loaded| offers(&loaded.description.sections, section))
    }

    fn writer_of_variant(&self, variant: &str) -> Option<usize> {
        self.loaded().position(|loaded| offers(&loaded.description.trend_variants, variant))
    }

    /// Cuts each passage into runs of entries with one writer, and groups the runs by writer.
    fn share_out(&self, request: &RenderRequest) -> (BTreeMap<usize, Share>, Vec<Diagnostic>) {
        let mut shares = BTreeMap::<usize, Share>::new();
        let mut faults = Vec::new();
        for (index, passage) in request.passages.iter().enumerate() {
            let mut start = 0;
            let writer = |section: &str| self.writer_of_section(section);
            for run in passage.entries.chunk_by(|a, b| writer(&a.section) == writer(&b.section)) {
                if let Some(writer) = writer(&run[0].section) {
                    let share = shares.entry(writer).or_default();
                    let entries = run.to_vec();
                    share.passages.push(Passage { entries, lids: passage.lids.clone() });
                    share.places.push((index, start));
                } else {
                    add_new(&mut faults, run.iter().map(|entry| self.no_section(&entry.section)));
                }
                start += run.len();
            }
        }
        (shares, faults)
    }

    fn no_section(&self, section: &str) -> Diagnostic {
        let message = format!("no plugin writes the section \"{section}\", so it is left out");
        unknown("unknown-section", message, &self.describe().sections)
    }
}

impl Plugin for Plugins {
    fn describe(&self) -> Description {
        let mut all = Description { name: "plugins".into(), ..Default::default() };
        for Loaded { description, .. } in self.loaded() {
            add_new(&mut all.sections, description.sections.iter().cloned());
            add_new(&mut all.trend_variants, description.trend_variants.iter().cloned());
            for file in &description.stock_files {
                if all.stock_files.iter().all(|other| other.name != file.name) {
                    all.stock_files.push(file.clone());
                }
            }
        }
        all
    }

    fn needs(&self, request: &RenderRequest) -> Result<Needs, Failure> {
        let mut all = Needs::default();
        let (shares, _) = self.share_out(request);
        let mut asked: Vec<usize> = shares.keys().copied().collect();
        for (writer, share) in shares {
            let needs = self.members[writer].needs(narrowed(request, share.passages))?;
            add_new(&mut all.readings, needs.readings);
            add_new(&mut all.locations, needs.locations);
            add_new(&mut all.trends, needs.trends);
        }
        // The variants that the templates ask for may need readings of their own.
        for need in &all.trends {
            let writer = self.writer_of_variant(&need.default_variant);
            if let Some(writer) = writer.filter(|writer| !asked.contains(writer)) {
                asked.push(writer);
                let needs = self.members[writer].needs(narrowed(request, Vec::new()))?;
                add_new(&mut all.readings, needs.readings);
            }
        }
        Ok(all)
    }

    fn render(&self, request: &RenderRequest) -> Result<Rendered, Failure> {
        let (shares, mut diagnostics) = self.share_out(request);
        let mut runs = BTreeMap::new();
        for (writer, share) in shares {
            let rendered = self.members[writer].render(narrowed(request, share.passages))?;
            runs.extend(share.places.into_iter().zip(rendered.passages));
            diagnostics.extend(rendered.diagnostics);
        }
        let mut passages = vec![Wording::default(); request.passages.len()];
        for ((index, _), wording) in runs {
            passages[index].lines.extend(wording.lines);
        }
        Ok(Rendered { passages, diagnostics })
    }

    /// An unknown variant is an error, but the first linked one stands in: a warning must be able
    /// to go out with its forecast although a library has gone missing.
    fn trend(&self, request: &TrendRequest) -> Result<Trends, Failure> {
        let ask = |member: &Member, variant: &str| {
            member.trend(TrendRequest { variant: variant.to_ascii_lowercase(), ..request.clone() })
        };
        if let Some(writer) = self.writer_of_variant(&request.variant) {
            return ask(&self.members[writer], &request.variant);
        }
        let stand_in = (self.members.iter())
            .filter_map(|member| Some((member, member.description().trend_variants.first()?)))
            .min_by_key(|(member, _)| member.loaded.path.is_some());
        let mut message = format!("no plugin writes the trend variant \"{}\"", request.variant);
        let mut trends = Trends::default();
        if let Some((member, variant)) = stand_in {
            trends = ask(member, variant)?;
            message += &format!(", so \"{variant}\" is used");
        }
        let known = self.describe().trend_variants;
        trends.diagnostics.push(unknown("unknown-trend-variant", message, &known));
        Ok(trends)
    }

    fn check(&self, request: &CheckRequest) -> Result<Checked, Failure> {
        let mut all = Checked::default();
        for member in &self.members {
            // Two plugins may read one file, as both stock ones read the time phrases.
            let mut checked = member.check(request.clone())?;
            checked.diagnostics.retain(|fault| !all.diagnostics.contains(fault));
            all.diagnostics.extend(checked.diagnostics);
            add_new(&mut all.recognised, checked.recognised);
        }
        Ok(all)
    }
}

fn offers(names: &[String], wanted: &str) -> bool {
    names.iter().any(|name| name.eq_ignore_ascii_case(wanted))
}

fn narrowed(request: &RenderRequest, passages: Vec<Passage>) -> RenderRequest {
    RenderRequest { facts: request.facts.clone(), files: request.files.clone(), passages }
}

fn add_new<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}

fn unknown(code: &str, message: String, known: &[String]) -> Diagnostic {
    let help = format!(
        "choose from {}, or see whether `freshet plugins` lists its library as skipped",
        known.join(", ")
    );
    Diagnostic { error: true, code: code.into(), message, help, ..Default::default() }
}
