//! Follows a path through imports, globs and re-exports to the module that defines what it names.

use super::tree::{Binding, Mention, Namespace, Source, Tree, joined};

/// The module that defines something, and the thing's name there.
type Definition = (Vec<String>, String);

/// The definitions that a path in module `from` may refer to. There are none if the path leads out
/// of the crate, or names only a module.
pub(super) fn definitions(tree: &Tree, from: &[String], mention: &Mention) -> Vec<Definition> {
    let Mention { path, namespace } = mention;
    let mut resolver = Resolver { tree, guess_generated: false, in_progress: Vec::new() };
    let found = resolver.resolve(from, path, *namespace);
    if !found.is_empty() {
        return found;
    }
    match (&path[..], namespace) {
        ([name], Namespace::Macro) => macro_in_textual_scope(tree, from, name),
        // A bare `String` or `len` among a macro's arguments is no sign that the macro defines it.
        ([name], _)
            if name.len() == 1
                || name.contains(char::is_lowercase) && !imports(tree, from, name) =>
        {
            Vec::new()
        }
        (_, Namespace::Item) => {
            Resolver { guess_generated: true, ..resolver }.resolve(from, path, *namespace)
        }
        _ => Vec::new(),
    }
}

/// Whether a module imports `name` by name, and not through a glob.
fn imports(tree: &Tree, module: &[String], name: &str) -> bool {
    tree.modules[module].bindings.iter().any(|binding| binding.name == name)
}

/// Finds a `macro_rules!` macro in an enclosing module, which needs no import.
fn macro_in_textual_scope(tree: &Tree, from: &[String], name: &str) -> Vec<Definition> {
    let is_the_macro = |binding: &Binding| {
        binding.name == name && matches!(binding.source, Source::Defined(Namespace::Macro))
    };
    let mut enclosing = (0..from.len()).rev().map(|depth| &from[..depth]);
    let owner = enclosing.find(|module| tree.modules[*module].bindings.iter().any(is_the_macro));
    owner.map(|owner| (owner.to_vec(), name.to_owned())).into_iter().collect()
}

struct Resolver<'a> {
    tree: &'a Tree,
    /// Whether to take a module to define any name that it passes to an item-level macro call.
    guess_generated: bool,
    /// The lookups under way, since imports may refer to each other.
    in_progress: Vec<(Definition, Namespace)>,
}

impl Resolver<'_> {
    /// Resolves `path` as written in module `from`. `Type::member` resolves to `Type`.
    fn resolve(&mut self, from: &[String], path: &[String], wanted: Namespace) -> Vec<Definition> {
        let mut module = from.to_vec();
        for (index, name) in path.iter().enumerate() {
            match name.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if index + 1 == path.len() => return self.look_up(&module, name, wanted, from),
                _ => match self.look_up(&module, name, Namespace::Module, from).pop() {
                    Some((parent, child)) => module = module_path(&parent, &child),
                    None if wanted == Namespace::Item => {
                        return self.look_up(&module, name, wanted, from);
                    }
                    None => return Vec::new(),
                },
            }
        }
        // The path ends in `crate`, `super` or `self`.
        if wanted == Namespace::Module { vec![(module, "self".into())] } else { Vec::new() }
    }

    /// Looks `name` up among the names of `module` that are visible from module `from`.
    fn look_up(
        &mut self,
        module: &[String],
        name: &str,
        wanted: Namespace,
        from: &[String],
    ) -> Vec<Definition> {
        let here = (module.to_vec(), name.to_owned());
        let lookup = (here.clone(), wanted);
        if self.in_progress.contains(&lookup) {
            return Vec::new();
        }
        self.in_progress.push(lookup);
        let contents = &self.tree.modules[module];
        let visible = |binding: &&Binding| !binding.private || from.starts_with(module);
        let named = |name| contents.bindings.iter().filter(visible).filter(move |b| b.name == name);

        let (mut found, mut hides_globs) = (Vec::new(), false);
        for binding in named(name) {
            match &binding.source {
                Source::Defined(namespace) if *namespace == wanted => found.push(here.clone()),
                Source::Defined(_) => {}
                Source::Imported(path) => {
                    hides_globs = true;
                    found.extend(self.resolve(module, path, wanted));
                }
            }
        }
        if found.is_empty() && !hides_globs {
            for binding in named("*") {
                let Source::Imported(path) = &binding.source else { continue };
                for (parent, child) in self.resolve(module, path, Namespace::Module) {
                    found.extend(self.look_up(&module_path(&parent, &child), name, wanted, module));
                }
            }
        }
        let may_be_generated = self.guess_generated
            && wanted == Namespace::Item
            && contents.macro_arguments.contains(name);
        if found.is_empty() && may_be_generated && named(name).next().is_none() {
            found.push(here);
        }
        self.in_progress.pop();
        found
    }
}

/// The path of module `child` of `parent`, where `self` is the parent.
fn module_path(parent: &[String], child: &str) -> Vec<String> {
    if child == "self" { parent.to_vec() } else { joined(parent, child) }
}
