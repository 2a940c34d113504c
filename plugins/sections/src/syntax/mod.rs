//! Parses template files.
//!
//! `record` splits a file into records, `parser` and `blocks` turn the records into the steps of
//! `ast`, and `file` collects the templates. Every file loads: a mistake becomes a diagnostic, and
//! is also left among the steps so that a product that reaches it reports it.

mod ast;
mod blocks;
mod columns;
pub(crate) mod condition;
mod file;
pub(crate) mod format;
mod keyword;
mod parser;
mod phrase;
mod record;
pub(crate) mod reference;
mod spectime;

pub(crate) use self::{
    ast::{Phrase, Piece, Repeat, Row, RowSubject, Step, Style, Template},
    columns::{Cell, GroupNames},
    file::TemplateFile,
};
