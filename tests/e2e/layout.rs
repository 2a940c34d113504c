//! Checks the code's structure: crates import only down the table in `docs/architecture.md`, the
//! core and the plugins are pure, and no crate's modules form a circle.

mod examples;
mod modules;

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use serde_json::Value;

use crate::harness::{Run, files_in, in_repository};

struct Crate {
    name: String,
    folder: PathBuf,
    /// The folders of the workspace crates that this one depends on, not counting for its tests.
    imports: Vec<PathBuf>,
    /// The root source files of the crate's library and binaries.
    roots: Vec<PathBuf>,
}

fn cargo(words: &str) -> String {
    let mut cargo = Command::new(env!("CARGO"));
    let run = Run::of(cargo.args(words.split(' ')).arg("--offline").current_dir(in_repository("")));
    run.expect(0, "");
    run.stdout
}

fn crates() -> Vec<Crate> {
    let all: Value = serde_json::from_str(&cargo("metadata --no-deps --format-version 1")).unwrap();
    let root = all["workspace_root"].as_str().unwrap();
    let within = |path: &Value| Some(Path::new(path.as_str()?).strip_prefix(root).ok()?.to_owned());
    let read = |package: &Value| {
        let needs = package["dependencies"].as_array().unwrap().iter();
        let targets = package["targets"].as_array().unwrap().iter();
        let is_shipped = |target: &&Value| {
            !["test", "bench", "example", "custom-build"]
                .iter()
                .any(|kind| target["kind"][0] == *kind)
        };
        Crate {
            roots: targets
                .filter(is_shipped)
                .filter_map(|target| within(&target["src_path"]))
                .collect(),
            name: package["name"].as_str().unwrap().into(),
            folder: within(&package["manifest_path"]).unwrap().parent().unwrap().into(),
            imports: (needs.filter(|need| need["kind"] != "dev"))
                .filter_map(|need| within(&need["path"]))
                .collect(),
        }
    };
    all["packages"].as_array().unwrap().iter().map(read).collect()
}

/// The index of a folder's row in the table of crates.
fn depth(folder: impl AsRef<Path>) -> usize {
    let (page, folder) = (in_repository("docs/architecture.md"), folder.as_ref());
    let page = fs::read_to_string(page).unwrap();
    let names_it = |row: &str| {
        let mut named = row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2);
        named.any(|name| folder.starts_with(name.trim_end_matches("/*")))
    };
    let row = page.lines().filter(|line| line.starts_with("| `")).position(names_it);
    row.unwrap_or_else(|| panic!("docs/architecture.md does not list {}", folder.display()))
}

#[test]
fn imports_point_down_and_no_client_reaches_the_store() {
    for Crate { name, folder, imports, .. } in crates() {
        for import in imports {
            assert!(depth(&folder) <= depth(&import), "{name} imports {}", import.display());
            let is_internal = import.ends_with("store") || import.ends_with("engine");
            let bypasses_api = folder.starts_with("clients") && is_internal;
            assert!(!bypasses_api, "{name} must reach the store through the API");
        }
    }
}

#[test]
fn the_engine_knows_no_grpc_and_the_store_cannot_decide() {
    let refused = [
        ("freshet-engine", ["freshet-proto", "freshet-wire", "tonic", "prost"]),
        ("freshet-store", ["freshet-issuing", "freshet-imports", "freshet-proto", "tonic"]),
    ];
    for (name, refused) in refused {
        let tree = cargo(&format!("tree -p {name} -e normal --depth 1 --prefix none"));
        let direct = tree.lines().filter_map(|line| line.split(' ').next());
        let found: Vec<&str> = direct.filter(|import| refused.contains(import)).collect();
        assert!(found.is_empty(), "{name} imports {found:?}");
    }
}

#[test]
fn no_crate_has_a_circle_among_its_modules() {
    let mut circles = Vec::new();
    for Crate { roots, .. } in crates().iter().filter(|one| !one.folder.starts_with("tests")) {
        for root in roots {
            let found = modules::circles(&in_repository("").join(root));
            circles.extend(found.iter().map(|circle| format!("{} has {circle}", root.display())));
        }
    }
    assert!(circles.is_empty(), "move what these modules share to a leaf:\n{}", circles.join("\n"));
}

/// Every Rust file under a folder.
fn sources(folder: &Path) -> Vec<PathBuf> {
    let expand = |path: PathBuf| if path.is_dir() { sources(&path) } else { vec![path] };
    let all = files_in(folder).into_iter().flat_map(expand);
    all.filter(|path| path.extension().is_some_and(|end| end == "rs")).collect()
}

#[test]
fn the_pure_crates_have_no_clock_disk_network_or_async() {
    let mut pure = crates();
    pure.retain(|Crate { folder, .. }| {
        folder.starts_with("plugins") || folder.starts_with("server/core")
    });
    assert!(pure.iter().any(|one| one.name == "freshet-events"));

    let chosen: String = pure.iter().map(|one| format!(" -p {}", one.name)).collect();
    let tree = cargo(&format!("tree -e normal,no-proc-macro --prefix none -f {{p}},{{f}}{chosen}"));
    for line in tree.lines() {
        let name = line.split(' ').next().unwrap();
        let impure =
            ["tokio", "futures", "async", "mio", "socket2", "rustix", "tempfile", "sqlx", "ureq"];
        assert!(!impure.iter().any(|start| name.starts_with(start)), "a pure crate needs {line}");
        assert!(
            name != "chrono" || !line.split([',', ' ']).any(|feature| feature == "now"),
            "{line}"
        );
    }

    for file in
        pure.iter().flat_map(|one| sources(&in_repository("").join(&one.folder).join("src")))
    {
        let text = fs::read_to_string(&file).unwrap();
        // Tests come last in a file, or have it to themselves.
        let code = text.split("#[cfg(test)]").next().filter(|code| !code.contains("#[test]"));
        for word in [
            "fs::",
            "File::open",
            "net::",
            "process::",
            "env::var",
            "Utc::now",
            "Instant::",
            "SystemTime",
            "async fn",
        ] {
            let code = code.unwrap_or_default();
            let begins = |(at, _)| !code[..at].ends_with(char::is_alphabetic);
            assert!(!code.match_indices(word).any(begins), "{} has {word}", file.display());
        }
    }
}
