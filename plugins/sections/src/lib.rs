//! The stock wording plugin: RiverPro's template language, and Freshet's own templates in it.
//!
//! `syntax` reads template files and finds their faults, `variables` and `element` give the
//! values that templates name, and `render` lays the words out in lines.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod element;
mod fault;
mod library;
#[cfg(test)]
mod manual;
mod needs;
mod render;
mod scope;
mod section;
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
        needs::of(request)
    }

    fn render(&self, request: &RenderRequest) -> Result<Rendered, Failure> {
        render::product(request)
    }

    fn check(&self, request: &CheckRequest) -> Result<Checked, Failure> {
        let mut checked = Checked::default();
        for file in request.files.iter().filter_map(TemplateFile::read) {
            checked.diagnostics.extend(file.faults.iter().map(|fault| fault.in_file(&file.name)));
            checked.recognised.push(file.name);
        }
        Ok(checked)
    }
}
