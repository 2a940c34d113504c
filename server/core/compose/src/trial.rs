//! Has the plugins write templates for no product, since only they can read their files.

use freshet_plugin_sdk::{
    Plugin,
    messages::{Entry, Facts, OfficeFacts, Passage, ProductFacts, RenderRequest, Rendered},
};

use crate::TemplateLibrary;

impl TemplateLibrary {
    /// What each template, given by section and name, prints in a product with no points. A plugin
    /// that cannot write for such a product gives nothing.
    pub(crate) fn try_templates<'a>(
        &self,
        templates: impl IntoIterator<Item = (&'a str, &'a str)>,
        plugins: &dyn Plugin,
    ) -> Rendered {
        let facts = Facts {
            now: Some(Default::default()),
            office: Some(OfficeFacts { time_zone: "UTC".into(), ..Default::default() }),
            product: Some(ProductFacts { width: 69, ..Default::default() }),
            ..Default::default()
        };
        let passage = |(section, name): (&str, &str)| {
            let entry = Entry { section: section.into(), template: name.into(), subject: None };
            Passage { entries: vec![entry], lids: Vec::new() }
        };
        let passages = templates.into_iter().map(passage).collect();
        let request = RenderRequest { facts: Some(facts), files: self.files.clone(), passages };
        plugins.render(&request).unwrap_or_default()
    }
}
