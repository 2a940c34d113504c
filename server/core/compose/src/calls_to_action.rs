//! The calls to action that a forecaster may choose for a draft, in place of those of its settings.

use freshet_plugin_sdk::{Plugin, messages::line::Content};
use freshet_settings::{Section, Settings};
use serde::{Deserialize, Serialize};

use crate::{
    Error, OfficeFile, TemplateLibrary, error::did_you_mean, library::STOCK_TEMPLATE_PREFIX,
};

/// The stock block of heading, advice and closing, in one template.
const WHOLE_BLOCK: &str = "FRESHET_SAFETY";
/// The stock templates that go before and after chosen advice, in place of the whole block.
const FRAME: [&str; 2] = ["FRESHET_OPENING", "FRESHET_CLOSING"];
/// The stock advice for weather radio, which is a whole block too.
const SPOKEN_BLOCK: &str = "FRESHET_SPOKEN";

/// A call to action that a draft could have.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct CallToAction {
    /// The template's name, in upper case.
    pub name: String,
    /// What it says, on one line; empty if that depends on the product.
    pub text: String,
    /// Whether the draft has it.
    pub chosen: bool,
}

/// The names of the templates to choose among: the office's own, and then the stock ones.
pub(crate) fn names(library: &TemplateLibrary, plugins: &dyn Plugin) -> Vec<String> {
    let stock = plugins.describe().stock_files;
    let files = library.files.iter().chain(&stock);
    let files = files.filter(|file| OfficeFile::new(&file.name, String::new()).key() == "cta.tpl");
    let mut names = Vec::new();
    for (keyword, name) in
        files.flat_map(|file| file.text.lines()).filter_map(|it| it.split_once(':'))
    {
        let name = name.trim().to_uppercase();
        let is_advice =
            ![WHOLE_BLOCK, SPOKEN_BLOCK, ""].contains(&&*name) && !FRAME.contains(&&*name);
        if keyword.trim().eq_ignore_ascii_case("name") && is_advice && !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// The full names of the templates that a forecaster has `asked` for, without repeats.
pub(crate) fn resolve(asked: &[String], names: &[String]) -> Result<Vec<String>, Error> {
    let mut resolved = Vec::new();
    for asked in asked {
        let wanted = asked.trim().to_uppercase().replace('-', "_");
        let spellings =
            [asked.trim().to_uppercase(), format!("{STOCK_TEMPLATE_PREFIX}{wanted}"), wanted];
        let Some(name) = spellings.iter().find(|spelling| names.contains(spelling)) else {
            let short = || {
                names.iter().map(|name| name.strip_prefix(STOCK_TEMPLATE_PREFIX).unwrap_or(name))
            };
            return Err(Error::InvalidRequest(format!(
                "there is no call to action called {asked:?}; the office has {}{}",
                Vec::from_iter(short()).join(", "),
                did_you_mean(&asked.to_uppercase(), short())
            )));
        };
        if !resolved.contains(name) {
            resolved.push(name.clone());
        }
    }
    Ok(resolved)
}

/// Puts the `chosen` templates in place of the settings' own. The stock block keeps its heading and closing.
pub(crate) fn apply(settings: &mut Settings, chosen: &[String]) {
    let [opening, closing] = FRAME;
    let is_framed =
        settings.calls_to_action.iter().any(|name| name == WHOLE_BLOCK || name == opening);
    settings.calls_to_action = match is_framed && !chosen.is_empty() {
        true => [&[opening.into()], chosen, &[closing.into()]].concat(),
        false => chosen.into(),
    };
    if !chosen.is_empty() && !settings.sections.contains(&Section::CallToAction) {
        settings.sections.push(Section::CallToAction);
    }
}

/// Each of the `names` with its words, and whether the settings print it.
pub(crate) fn describe(
    names: Vec<String>,
    settings: &Settings,
    library: &TemplateLibrary,
    plugins: &dyn Plugin,
) -> Vec<CallToAction> {
    let section = Section::CallToAction;
    let templates = names.iter().map(|name| (section.name(), name.as_str()));
    let mut passages = library.try_templates(templates, plugins).passages.into_iter();
    let is_printed = settings.sections.contains(&section);
    let described = |name: String| {
        let lines = passages.next().unwrap_or_default().lines.into_iter();
        let lines = lines.filter_map(|line| match line.content? {
            Content::Text(text) if !text.is_empty() => Some(text),
            _ => None,
        });
        let chosen = is_printed && settings.calls_to_action.contains(&name);
        CallToAction { name, text: Vec::from_iter(lines).join(" "), chosen }
    };
    names.into_iter().map(described).collect()
}
