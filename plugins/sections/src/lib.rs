//! The stock wording plugin: RiverPro's template language, and Freshet's own templates in it.
//!
//! `syntax` parses template files, `variables` and `element` compute the values that templates
//! name, and `render` runs the templates and wraps their text into lines.
//!
//! No template can make a call fail or run without bound. A mistake in a template becomes a
//! diagnostic with a line and column, and rendering stops when its work budget is spent.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod ascii;
mod diagnostic;
mod element;
mod error;
#[cfg(test)]
mod generated_docs;
mod library;
mod needs;
mod render;
mod scope;
mod section;
mod span;
mod syntax;
mod variables;

use freshet_plugin_sdk::{
    Failure, Plugin, export_plugin,
    messages::{CheckRequest, Checked, Description, Needs, RenderRequest, Rendered},
};

use crate::{section::Section, syntax::TemplateFile};

/// Writes the nine sections of a product from templates.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sections;

export_plugin!(Sections);

impl Plugin for Sections {
    fn describe(&self) -> Description {
        Description {
            name: "sections".into(),
            version: env!("CARGO_PKG_VERSION").into(),
            sections: Section::ALL.iter().map(|section| section.name().into()).collect(),
            stock_files: library::stock_files().collect(),
            ..Default::default()
        }
    }

    fn needs(&self, request: &RenderRequest) -> Result<Needs, Failure> {
        Ok(needs::collect(request)?)
    }

    fn render(&self, request: &RenderRequest) -> Result<Rendered, Failure> {
        Ok(render::product(request)?)
    }

    fn check(&self, request: &CheckRequest) -> Result<Checked, Failure> {
        let mut checked = Checked::default();
        for file in request.files.iter().filter_map(TemplateFile::parse) {
            checked.diagnostics.extend(
                file.diagnostics.iter().map(|diagnostic| diagnostic.to_message(&file.name)),
            );
            checked.recognised.push(file.name);
        }
        Ok(checked)
    }
}
