//! Tests of the module check itself, on small made-up crates.

use super::modules::circles;
use crate::harness::Sandbox;

/// The circles in a crate, given as its files' paths (without `.rs`) and their source.
fn circles_in(files: &[(&str, &str)]) -> Vec<String> {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, source)| sandbox.write(&format!("{name}.rs"), source));
    circles(&sandbox.path("lib.rs"))
}

/// Whether module `a`, with this source, depends on module `b`, which depends on it.
fn depends_on_b(a: &str) -> bool {
    let lib = "mod a; mod b; pub use b::{B, B as Alias, Made, b, work}; pub use std::fmt::Debug;";
    let b = "pub struct B(crate::a::A); pub fn work() {} pub fn b() {} pub const LIMIT: u8 = 1;
             fn hidden() {} generate!(Made: String); #[macro_export] macro_rules! shout { () => {} }";
    !circles_in(&[("lib", lib), ("a", &format!("pub struct A; {a}")), ("b", b)]).is_empty()
}

#[test]
fn a_circle_is_reported_with_an_item_for_each_edge() {
    let found = circles_in(&[
        ("lib", "mod a; mod b; mod c; mod leaf; fn run() { a::first() }"),
        ("a", "pub fn first() { crate::b::second() }"),
        ("b", "pub fn second() -> super::c::Third { crate::leaf::make() }"),
        ("c/mod", "use crate::a::first; pub struct Third;"),
        ("leaf", "pub fn make() {}"),
    ]);
    let expected = "a circle of files: a, b, c\n  \
        a -> b: a names b::second\n  \
        b -> c: b names c::Third\n  \
        c -> a: c names a::first";
    assert_eq!(found, [expected]);
}

#[test]
fn every_way_of_naming_an_item_is_a_dependency() {
    for source in [
        "use crate::b::B;",
        "use crate::{b::{self as other}}; fn f() { other::work() }",
        "use super::Alias;",
        "use crate::b::B::*;",
        "fn f() { self::super::B::new() }",
        "fn f() { crate::b() }",
        "fn f() { use crate::b::work; }",
        "use crate::b::*; fn f() { work() }",
        "use crate::*; impl Debug for Alias {}",
        "use crate::b::*; fn f(n: u8) { match n { LIMIT => {} } }",
        "pub use crate::b::B; fn f(_: B) {}",
        "fn f(_: crate::Made) {}",
        "fn f() { crate::shout!() }",
        "fn f() { println!(\"{}\", [crate::b::LIMIT]) }",
        "macro_rules! m { () => { $crate::work() } }",
        "macro_rules! m { () => { use $crate::{b::{work}}; } }",
        "struct S { #[serde(default = \"crate::work\")] field: u8 }",
        "struct S { #[arg(value_parser = crate::work)] field: u8 }",
        "mod inline { fn f() { super::super::work() } }",
    ] {
        assert!(depends_on_b(source), "{source}");
    }
}

#[test]
fn re_exports_tests_and_mere_namesakes_are_no_dependency() {
    for source in [
        "pub use crate::b::B; pub(crate) use crate::b::work;",
        "#[cfg(test)] mod tests { use crate::b::B; }",
        "#[cfg(test)] use crate::b::B;",
        "impl A { #[cfg(test)] fn f(_: crate::B) {} }",
        "/// See [`crate::B`].\nfn f() -> &'static str { \"crate::B\" }",
        "use crate::Debug;",
        "use crate::b::{self};",
        "use crate::b::*; fn f(work: String) { drop(work); hidden() }",
        "use crate::b::*; struct B; fn f(_: B) {}",
        "use crate::b::*; use other::B; fn f(_: B) {}",
        "use crate::b::*; fn f(a: A) { m!(a.work, A { work: 1 }) }",
    ] {
        assert!(!depends_on_b(source), "{source}");
    }
}

#[test]
fn a_parent_and_its_child_may_not_use_each_other() {
    let with_child = |child| {
        let parent = "mod child; pub struct Shared; macro_rules! m { () => {} } \
                      fn f() { child::work() }";
        circles_in(&[("lib", "mod parent;"), ("parent", parent), ("parent/child", child)])
    };
    assert!(with_child("pub fn work() {}").is_empty());
    for child in ["pub fn work(_: super::Shared) {}", "pub fn work() { m!() }"] {
        assert!(with_child(child)[0].starts_with("a circle of files: parent, parent::child\n"));
    }
}

#[test]
fn sibling_subtrees_may_not_use_each_other_even_through_different_files() {
    let found = circles_in(&[
        ("lib", "mod a; #[path = \"other.rs\"] mod b;"),
        ("a", "pub mod high; pub mod low;"),
        ("a/high", "use crate::b::Middle;"),
        ("a/low", "pub struct Low;"),
        ("other", "pub struct Middle(crate::a::low::Low);"),
    ]);
    let expected = "a circle of subtrees: a, b\n  \
        a -> b: a::high names b::Middle\n  \
        b -> a: b names a::low::Low";
    assert_eq!(found, [expected]);
}

#[test]
fn globs_that_import_each_other_are_followed_to_an_end() {
    let found = circles_in(&[
        ("lib", "mod a; mod b;"),
        ("a", "pub use crate::b::*; fn f(_: Unknown, _: B) {}"),
        ("b", "pub use crate::a::*; pub struct B;"),
    ]);
    assert!(found.is_empty(), "{found:?}");
}
