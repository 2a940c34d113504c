//! Finds circles among a crate's own modules.
//!
//! Module A depends on module B when A's code names an item that B defines, however many
//! re-exports lie between. `mod` and `pub use` lines do not count, nor does test code. No circle
//! may exist between files (a parent and its child included), or between sibling subtrees.
//!
//! The check reads source and infers no types, so it does not see a call to a method whose `impl`
//! block is in another module than its type.

mod resolve;
mod tree;

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::Write,
    path::Path,
};

use tree::Tree;

/// A module's path from the crate's root, which is empty for the root.
type ModulePath = Vec<String>;

/// For each dependency, from one module to another, the uses of items that make it.
type Graph = BTreeMap<(ModulePath, ModulePath), BTreeSet<String>>;

/// Describes each circle in the crate whose root file is `root`. Circles that share a module are
/// described together.
pub(crate) fn circles(root: &Path) -> Vec<String> {
    let files = file_graph(&Tree::read(root));
    let between_files = cyclic_parts(&files);
    let mut between_subtrees = cyclic_parts(&subtree_graph(&files));
    between_subtrees.retain(|part| !between_files.contains(part));

    let files = between_files.iter().map(|part| describe("files", part));
    files.chain(between_subtrees.iter().map(|part| describe("subtrees", part))).collect()
}

/// The dependencies between files. An inline module counts as part of its file.
fn file_graph(tree: &Tree) -> Graph {
    let mut graph = Graph::new();
    for (path, module) in &tree.modules {
        for mention in &module.mentions {
            for (owner, item) in resolve::definitions(tree, path, mention) {
                let (from, to) = (&module.file, &tree.modules[&owner].file);
                if from != to {
                    let reason = format!("{} names {}::{item}", display(from), display(&owner));
                    graph.entry((from.clone(), to.clone())).or_default().insert(reason);
                }
            }
        }
    }
    graph
}

/// The dependencies between sibling subtrees: `a::x -> b::y` becomes `a -> b`.
fn subtree_graph(files: &Graph) -> Graph {
    let mut graph = Graph::new();
    for ((from, to), reasons) in files {
        if let Some(fork) = from.iter().zip(to).position(|(one, other)| one != other) {
            let edge = (from[..=fork].to_vec(), to[..=fork].to_vec());
            graph.entry(edge).or_default().extend(reasons.iter().cloned());
        }
    }
    graph
}

/// The edges that lie on a circle, grouped by strongly connected component.
fn cyclic_parts(graph: &Graph) -> Vec<Graph> {
    let mut parts = BTreeMap::<_, Graph>::new();
    for (edge @ (from, to), reasons) in graph {
        let reached = reachable(graph, to);
        if reached.contains(from) {
            // Two modules reach the same modules only if they are in the same component.
            parts.entry(reached).or_default().insert(edge.clone(), reasons.clone());
        }
    }
    parts.into_values().collect()
}

/// The modules that `start` depends on, directly or not, and `start` itself.
fn reachable<'a>(graph: &'a Graph, start: &'a ModulePath) -> BTreeSet<&'a ModulePath> {
    let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(module) = pending.pop() {
        if reached.insert(module) {
            pending.extend(graph.keys().filter(|(from, _)| from == module).map(|(_, to)| to));
        }
    }
    reached
}

/// A heading that lists a circle's modules, then a line for each edge with its first few items.
fn describe(kind: &str, part: &Graph) -> String {
    const SHOWN: usize = 4;
    let members: BTreeSet<String> = part.keys().map(|(from, _)| display(from)).collect();
    let mut text = format!("a circle of {kind}: {}", Vec::from_iter(members).join(", "));
    for ((from, to), reasons) in part {
        let shown: Vec<&str> = reasons.iter().take(SHOWN).map(String::as_str).collect();
        write!(text, "\n  {} -> {}: {}", display(from), display(to), shown.join("; ")).unwrap();
        if reasons.len() > SHOWN {
            write!(text, "; and {} more", reasons.len() - SHOWN).unwrap();
        }
    }
    text
}

fn display(module: &[String]) -> String {
    if module.is_empty() { "crate".into() } else { module.join("::") }
}
