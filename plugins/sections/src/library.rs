//! Finding a template by name: among the office's files first, then in the stock set.

use std::sync::LazyLock;

use freshet_phrasing::closest_name;
use freshet_plugin_sdk::messages::{Entry, File, RenderRequest};

use crate::{
    diagnostic::{self, Diagnostic, SourcePos},
    section::Section,
    syntax::{Template, TemplateFile},
};

/// The prefix of every stock template's name.
pub(crate) const STOCK_PREFIX: &str = "FRESHET_";

macro_rules! stock {
    ($($name:literal),+ $(,)?) => { &[$(($name, include_str!(concat!("../stock/", $name)))),+] };
}

const STOCK: &[(&str, &str)] = stock![
    "flw_def.pcc",
    "fls_def.pcc",
    "rvs_def.pcc",
    "watch.pcc",
    "advisory.pcc",
    "radio_flw.pcc",
    "radio_fls.pcc",
    "radio_rvs.pcc",
    "radio_watch.pcc",
    "radio_advisory.pcc",
    "header.tpl",
    "headline.tpl",
    "summary.tpl",
    "tabular.tpl",
    "roundup.tpl",
    "impact.tpl",
    "compare.tpl",
    "cta.tpl",
];

static STOCK_TEMPLATES: LazyLock<Vec<TemplateFile>> =
    LazyLock::new(|| stock_files().filter_map(|file| TemplateFile::parse(&file)).collect());

pub(crate) fn stock_files() -> impl Iterator<Item = File> {
    STOCK.iter().map(|&(name, text)| File { name: name.into(), text: text.into() })
}

/// The templates that one request can draw on.
pub(crate) struct Library {
    office: Vec<TemplateFile>,
}

impl Library {
    /// Parses the office's template files, but only those of the sections that the request uses.
    pub(crate) fn for_request(request: &RenderRequest, office: &str) -> Self {
        let entries = || request.passages.iter().flat_map(|passage| &passage.entries);
        let wanted =
            |section| entries().any(|entry| Section::from_name(&entry.section) == Some(section));
        let mut files: Vec<_> = request.files.iter().collect();
        files.retain(|file| Section::of_file(&file.name).is_some_and(wanted));
        // The office's own files go first, because a RiverPro folder also holds the files of the
        // offices that it backs up.
        files.sort_by_key(|file| {
            !file.name.rsplit('.').next().is_some_and(|suffix| suffix.eq_ignore_ascii_case(office))
        });
        Self { office: files.into_iter().filter_map(TemplateFile::parse).collect() }
    }

    /// Returns the template that `entry` names and its file, or an `unknown-template` diagnostic.
    pub(crate) fn find(&self, entry: &Entry) -> Result<(&TemplateFile, &Template), Diagnostic> {
        let section = Section::from_name(&entry.section);
        let files = self.office.iter().chain(STOCK_TEMPLATES.iter());
        let templates = files
            .filter(|file| Some(file.section) == section)
            .flat_map(|file| file.templates.iter().map(move |template| (file, template)));
        let Entry { section, template: name, .. } = entry;
        let found = templates.clone().find(|(_, found)| found.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            let help = match closest_name(name, templates.map(|(_, other)| other.name.as_str())) {
                Some(other) => format!("did you mean {other}?"),
                None => format!("import your own {section}.tpl with it, or change the settings"),
            };
            let message = format!("no {section} template is called {name}");
            diagnostic::UNKNOWN_TEMPLATE.at(SourcePos::default(), message, help)
        })
    }
}
