//! Reads a crate's source into what each module defines, imports and names.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs, mem,
    path::{Path, PathBuf},
};

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use syn::{
    Attribute, Item, Meta, UseTree, Visibility,
    visit::{self, Visit},
};

/// A crate's modules, by their paths from its root. Test code is left out.
#[derive(Default)]
pub(super) struct Tree {
    pub(super) modules: BTreeMap<Vec<String>, Module>,
}

#[derive(Default)]
pub(super) struct Module {
    /// The module whose file holds this one: itself, unless it is inline.
    pub(super) file: Vec<String>,
    pub(super) bindings: Vec<Binding>,
    /// The words in the module's item-level macro calls, any of which the macro may define.
    pub(super) macro_arguments: BTreeSet<String>,
    /// The paths that the module's code names.
    pub(super) mentions: BTreeSet<Mention>,
}

/// A name that a module defines or imports. A glob import has the name `*`.
pub(super) struct Binding {
    pub(super) name: String,
    pub(super) private: bool,
    pub(super) source: Source,
}

pub(super) enum Source {
    Defined(Namespace),
    Imported(Vec<String>),
}

/// A module, a function and a macro may all have one name, so names are looked up by kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Namespace {
    Module,
    Item,
    Macro,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Mention {
    pub(super) path: Vec<String>,
    pub(super) namespace: Namespace,
}

impl Tree {
    pub(super) fn read(root: &Path) -> Self {
        let mut tree = Self::default();
        tree.read_file(Vec::new(), root, root.parent().unwrap());
        tree
    }

    /// Adds the module in `file`, whose children's files are in `folder`.
    fn read_file(&mut self, path: Vec<String>, file: &Path, folder: &Path) {
        let parse =
            || Ok::<_, Box<dyn std::error::Error>>(syn::parse_file(&fs::read_to_string(file)?)?);
        let source = parse().unwrap_or_else(|error| panic!("{}: {error}", file.display()));
        self.modules.entry(path.clone()).or_default().file = path.clone();
        if !is_test_code(&source.attrs) {
            let mut reader = Reader {
                tree: self,
                path,
                folder: folder.into(),
                path_attribute_base: file.parent().unwrap().into(),
                depth: 0,
                locals: BTreeSet::new(),
                mentions: Vec::new(),
            };
            reader.visit_file(&source);
        }
    }
}

/// Walks one file.
struct Reader<'a> {
    tree: &'a mut Tree,
    /// The module being read.
    path: Vec<String>,
    /// Where the files of that module's children are.
    folder: PathBuf,
    /// The folder that a `#[path]` attribute is relative to.
    path_attribute_base: PathBuf,
    /// How many items enclose the code being read, not counting modules.
    depth: usize,
    /// The variables and nested items of the current item, which hide the module's names.
    locals: BTreeSet<String>,
    /// The paths that the current item names.
    mentions: Vec<Mention>,
}

impl Reader<'_> {
    fn module(&mut self) -> &mut Module {
        self.tree.modules.entry(self.path.clone()).or_default()
    }

    fn bind(&mut self, name: impl ToString, visibility: &Visibility, source: Source) {
        let private = matches!(visibility, Visibility::Inherited);
        self.module().bindings.push(Binding { name: name.to_string(), private, source });
    }

    fn mention(&mut self, path: Vec<String>, namespace: Namespace) {
        self.mentions.push(Mention { path, namespace });
    }

    /// Moves the current item's mentions to its module, less those of its own variables.
    fn finish_item(&mut self) {
        let (locals, mut mentions) = (mem::take(&mut self.locals), mem::take(&mut self.mentions));
        mentions.retain(|Mention { path, namespace }| {
            *namespace == Namespace::Macro || !matches!(&path[..], [name] if locals.contains(name))
        });
        self.module().mentions.extend(mentions);
    }

    fn read_module(&mut self, item: &syn::ItemMod) {
        let name = item.ident.to_string();
        self.bind(&name, &item.vis, Source::Defined(Namespace::Module));
        let path = joined(&self.path, &name);
        let folder = self.folder.join(name.trim_start_matches("r#"));

        if let Some((_, items)) = &item.content {
            self.tree.modules.entry(path.clone()).or_default().file = self.module().file.clone();
            let mut inline = Reader {
                tree: self.tree,
                path,
                path_attribute_base: folder.clone(),
                folder,
                depth: 0,
                locals: BTreeSet::new(),
                mentions: Vec::new(),
            };
            items.iter().for_each(|item| inline.visit_item(item));
        } else if let Some(file) = path_attribute(&item.attrs) {
            let file = self.path_attribute_base.join(file);
            self.tree.read_file(path, &file, file.parent().unwrap());
        } else {
            let beside = folder.with_extension("rs");
            let file = if beside.exists() { beside } else { folder.join("mod.rs") };
            self.tree.read_file(path, &file, &folder);
        }
    }

    /// Binds each name of a `use` tree. A private import also counts as naming what it imports.
    fn read_use(&mut self, prefix: &[String], tree: &UseTree, visibility: &Visibility) {
        let extended = |ident: &syn::Ident| match ident == "self" && !prefix.is_empty() {
            true => prefix.to_vec(),
            false => joined(prefix, ident),
        };
        let (name, path) = match tree {
            UseTree::Path(step) => {
                return self.read_use(&extended(&step.ident), &step.tree, visibility);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.read_use(prefix, tree, visibility));
            }
            UseTree::Glob(_) => ("*".into(), prefix.to_vec()),
            UseTree::Rename(leaf) => (leaf.rename.to_string(), extended(&leaf.ident)),
            UseTree::Name(leaf) => {
                let path = extended(&leaf.ident);
                (path.last().unwrap().clone(), path)
            }
        };
        if matches!(visibility, Visibility::Inherited) {
            // `a::*` and `a::{self}` name a module or an enum, and never a function called `a`.
            let is_prefix = path == prefix;
            let named = if is_prefix { joined(&path, "self") } else { path.clone() };
            self.mention(named.clone(), Namespace::Item);
            self.mention(named, Namespace::Macro);
        }
        self.bind(name, visibility, Source::Imported(path));
    }

    fn read_macro_item(&mut self, item: &syn::ItemMacro) {
        let Some(name) = &item.ident else {
            let text = item.mac.tokens.to_string();
            let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
            return self.module().macro_arguments.extend(words.map(String::from));
        };
        let public = Visibility::Public(Default::default());
        self.bind(name, &public, Source::Defined(Namespace::Macro));
        if item.attrs.iter().any(|attribute| attribute.path().is_ident("macro_export")) {
            let path = [&["crate".to_owned()], &self.path[..], &[name.to_string()]].concat();
            let export =
                Binding { name: name.to_string(), private: false, source: Source::Imported(path) };
            self.tree.modules.entry(Vec::new()).or_default().bindings.push(export);
        }
    }

    /// Finds the paths in tokens that cannot be parsed: a macro's body or arguments, or an
    /// attribute's. `prefix` is the path before the braces of a `use` tree.
    fn scan(&mut self, prefix: &[String], tokens: TokenStream) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let is = |at: usize, wanted: char| matches!(tokens.get(at), Some(TokenTree::Punct(punct)) if punct.as_char() == wanted);
        let is_alone = |at: usize, wanted: char| {
            is(at, wanted)
                && matches!(&tokens[at], TokenTree::Punct(punct) if punct.spacing() == Spacing::Alone)
        };
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let (before, two_before) = (at.wrapping_sub(1), at.wrapping_sub(2));
            at += 1;
            let first = match token {
                TokenTree::Ident(first) => first,
                TokenTree::Group(group) => {
                    self.scan(&[], group.stream());
                    continue;
                }
                _ => continue,
            };
            let mut path = joined(prefix, first);
            while is(at, ':') && is(at + 1, ':') {
                match tokens.get(at + 2) {
                    Some(TokenTree::Ident(next)) => path.push(next.to_string()),
                    Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
                        self.scan(&path, group.stream());
                    }
                    _ => break,
                }
                at += 3;
            }
            let is_member = is(before, '.') && !is(two_before, '.');
            let is_metavariable = is(before, '$') && first != "crate";
            let is_path_tail = is(before, ':') && is(two_before, ':');
            let is_label = path.len() == 1 && (is_alone(at, ':') || is_alone(at, '='));
            if !(is_member || is_metavariable || is_path_tail || is_label) {
                let is_call = is(at, '!') && !is(at + 1, '=');
                self.mention(path, if is_call { Namespace::Macro } else { Namespace::Item });
            }
        }
    }

    /// Finds the paths that serde takes as strings, as in `#[serde(with = "crate::time")]`.
    fn scan_serde(&mut self, tokens: TokenStream) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        for setting in tokens.windows(3) {
            let [TokenTree::Ident(key), _, TokenTree::Literal(value)] = setting else { continue };
            let (key, value) = (key.to_string(), value.to_string());
            let path = value.trim_matches('"');
            if key == "with" {
                self.scan(&[], format!("{path}::serialize").parse().unwrap_or_default());
                self.scan(&[], format!("{path}::deserialize").parse().unwrap_or_default());
            } else if ["_with", "_if", "default", "from", "into"]
                .iter()
                .any(|end| key.ends_with(end))
            {
                self.scan(&[], path.parse().unwrap_or_default());
            }
        }
    }
}

impl Visit<'_> for Reader<'_> {
    fn visit_item(&mut self, item: &Item) {
        let (attributes, definition) = match item {
            Item::Const(item) => (&item.attrs, Some((&item.ident, &item.vis))),
            Item::Enum(item) => (&item.attrs, Some((&item.ident, &item.vis))),
            Item::Fn(item) => (&item.attrs, Some((&item.sig.ident, &item.vis))),
            Item::Static(item) => (&item.attrs, Some((&item.ident, &item.vis))),
            Item::Struct(item) => (&item.attrs, Some((&item.ident, &item.vis))),
            Item::Trait(item) => (&item.attrs, Some((&item.ident, &item.vis))),
            Item::Type(item) => (&item.attrs, Some((&item.ident, &item.vis))),
            Item::Union(item) => (&item.attrs, Some((&item.ident, &item.vis))),
            Item::Impl(item) => (&item.attrs, None),
            Item::Macro(item) => (&item.attrs, None),
            Item::Mod(item) => (&item.attrs, None),
            Item::Use(item) => (&item.attrs, None),
            _ => return,
        };
        if is_test_code(attributes) {
            return;
        }
        match (item, definition) {
            (Item::Mod(item), _) => return self.read_module(item),
            (Item::Use(item), _) if item.leading_colon.is_none() => {
                self.read_use(&[], &item.tree, &item.vis);
            }
            (Item::Macro(item), _) => self.read_macro_item(item),
            (_, Some((name, _))) if self.depth > 0 => drop(self.locals.insert(name.to_string())),
            (_, Some((name, visibility))) => {
                self.bind(name, visibility, Source::Defined(Namespace::Item));
            }
            _ => {}
        }
        self.depth += 1;
        visit::visit_item(self, item);
        self.depth -= 1;
        if self.depth == 0 {
            self.finish_item();
        }
    }

    fn visit_impl_item_fn(&mut self, method: &syn::ImplItemFn) {
        if !is_test_code(&method.attrs) {
            visit::visit_impl_item_fn(self, method);
            if self.depth == 1 {
                self.finish_item();
            }
        }
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        let name = pattern.ident.to_string();
        // A capitalised pattern is a constant or a unit struct, not a new variable.
        if name.starts_with(char::is_uppercase) {
            self.mention(vec![name], Namespace::Item);
        } else {
            self.locals.insert(name);
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.leading_colon.is_none() {
            self.mention(segments(path), Namespace::Item);
        }
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.mention(segments(&call.path), Namespace::Macro);
        self.scan(&[], call.tokens.clone());
    }

    fn visit_attribute(&mut self, attribute: &Attribute) {
        match &attribute.meta {
            Meta::List(list) if list.path.is_ident("serde") => self.scan_serde(list.tokens.clone()),
            Meta::List(list) if !list.path.is_ident("derive") => {
                self.scan(&[], list.tokens.clone());
            }
            _ => {}
        }
    }

    /// The path in `pub(in path)` names no item.
    fn visit_visibility(&mut self, _: &Visibility) {}
}

pub(super) fn joined(path: &[String], name: impl ToString) -> Vec<String> {
    [path, &[name.to_string()]].concat()
}

fn segments(path: &syn::Path) -> Vec<String> {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect()
}

/// Whether the attributes include `#[cfg(test)]` or `#[cfg(all(test, ...))]`.
fn is_test_code(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        Meta::List(list) if list.path.is_ident("cfg") => {
            let condition = list.tokens.to_string().replace(' ', "");
            condition == "test" || condition.starts_with("all(test,")
        }
        _ => false,
    })
}

/// The file that a `#[path = "..."]` attribute gives.
fn path_attribute(attributes: &[Attribute]) -> Option<String> {
    let attribute = attributes.iter().find(|attribute| attribute.path().is_ident("path"))?;
    match &attribute.meta.require_name_value().ok()?.value {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(file), .. }) => Some(file.value()),
        _ => None,
    }
}
