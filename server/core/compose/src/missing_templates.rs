//! Finds the templates that an office's settings name and that exist nowhere.

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::{Finding, Level};
use freshet_plugin_sdk::Plugin;
use freshet_settings::{Section, Settings, Subsection, settings_name};

use crate::{OfficeFile, TemplateLibrary, library::diagnostic_finding};

/// The code with which a plugin reports a template that it cannot find.
const UNKNOWN_TEMPLATE: &str = "unknown-template";

/// A warning for each template that settings among an office's `files` use, and that neither those
/// files nor the stock has. It is no error yet, since the template may be imported next.
pub fn missing_templates(files: &[OfficeFile], plugins: &dyn Plugin) -> Vec<Finding> {
    let library = TemplateLibrary::new(files.iter(), &[]);
    let (mut findings, mut looked_up) = (Vec::new(), BTreeMap::new());
    for file in files {
        let read = settings_name(&file.name).and_then(|name| library.settings(&name).ok());
        let Some((settings, _)) = read else { continue };
        for (section, name) in templates_used(&settings) {
            let missing = looked_up
                .entry((section.to_owned(), name.to_owned()))
                .or_insert_with(|| look_up(section, name, &library, plugins));
            findings.extend(missing.clone().map(|finding| Finding {
                line: line_naming(&file.text, name),
                ..finding.as_level(Level::Warning).in_file(&file.name)
            }));
        }
    }
    findings
}

/// The section and name of each template that a draft could use. A section that a plugin adds need
/// have no templates, and is left out.
fn templates_used(settings: &Settings) -> BTreeSet<(&str, &str)> {
    let mut sections = Vec::from_iter((!settings.radio).then_some("header"));
    let mut used = BTreeSet::new();
    for section in &settings.sections {
        match section {
            Section::Added(_) => {}
            Section::CallToAction => {
                used.extend(settings.calls_to_action.iter().map(|name| (section.name(), &**name)));
            }
            Section::PointSpecific => {
                let stock =
                    settings.subsections.iter().filter(|it| !matches!(it, Subsection::Added(_)));
                sections.extend(stock.map(Subsection::name));
            }
            _ => sections.push(section.name()),
        }
    }
    for section in sections {
        used.insert((section, settings.template(section, None)));
        let special =
            settings.templates.get(section).into_iter().flat_map(|it| it.special.values());
        used.extend(special.map(|name| (section, name.as_str())));
    }
    used
}

/// The finding on a template that is missing.
fn look_up(
    section: &str,
    name: &str,
    library: &TemplateLibrary,
    plugins: &dyn Plugin,
) -> Option<Finding> {
    let diagnostics = library.try_templates([(section, name)], plugins).diagnostics;
    diagnostics.iter().find(|found| found.code == UNKNOWN_TEMPLATE).map(diagnostic_finding)
}
/// The line of a settings file that names a template, if only one does.
fn line_naming(text: &str, name: &str) -> Option<usize> {
    let names_it = |line: &str| {
        let Some((keyword, values)) = line.split_once(':') else { return false };
        let mut values = values.split(|c: char| c == ',' || c.is_whitespace());
        !keyword.contains('#')
            && keyword.to_ascii_uppercase().contains("TEMPLATE")
            && values.any(|value| value.eq_ignore_ascii_case(name))
    };
    let mut lines = (1..).zip(text.lines()).filter(|(_, line)| names_it(line));
    lines.next().filter(|_| lines.next().is_none()).map(|(number, _)| number)
}
