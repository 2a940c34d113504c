//! Products that real offices issued.

use std::{fs, path::PathBuf};

use freshet_codes::product::{find_code, is_product, read};

use crate::sample::blocking;

/// The name and text of each file in a folder of the reference data.
fn files(folder: &str) -> Vec<(String, String)> {
    let data = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../../shared/data");
    let paths = fs::read_dir(data.join(folder)).into_iter().flatten().flatten();
    let files: Vec<_> = paths
        .filter_map(|entry| {
            Some((entry.file_name().into_string().ok()?, fs::read_to_string(entry.path()).ok()?))
        })
        .collect();
    assert!(!files.is_empty(), "nothing in {folder}");
    files
}

fn floods() -> Vec<(String, String)> {
    ["products/ind-2014", "products/chs-2020", "products/meg-2024"].map(files).concat()
}

#[test]
#[ignore = "needs ../shared"]
fn three_floods_are_read_whole() {
    let mut segments = 0;
    for (name, text) in floods() {
        let product = read(&text);
        assert!(is_product(&text) && product.heading.is_some(), "{name}");
        for segment in &product.segments {
            assert!(segment.lid().is_some() && segment.polygon.is_some(), "{name}");
            assert!(!segment.areas.is_empty() && segment.expires > product.issued, "{name}");
            segments += 1;
        }
    }
    assert_eq!(segments, 76);
}

#[test]
#[ignore = "needs ../shared"]
fn only_sentences_with_a_missing_value_would_stop_the_three_floods() {
    for (name, text) in floods() {
        let missing_values = text.split_whitespace().filter(|&word| word == ".").count();
        assert_eq!(blocking(&text), vec!["R18"; missing_values], "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn each_faulty_product_has_its_fault_named() {
    for (name, text) in files("products/single") {
        let mut found = blocking(&text);
        found.retain(|code| code != "R10");
        let expected: &[&str] = match name.as_str() {
            "FLSRAH.txt" => &["R21"],
            "FLSSEW_vtec1970.txt" => &["R26"],
            "FLWMKX_ROU.txt" => &["R48", "R54", "R18"],
            "FLSSEW_bullets.txt" => &["R53"],
            "FLSGRB.txt" => &["R16"],
            "FLW_badgeom.txt" => &["R54"],
            _ => &[],
        };
        assert_eq!(found, expected, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_guard_finds_the_codes_of_real_products_and_nothing_else() {
    for (name, text) in [floods(), files("products/single")].concat() {
        let segments = read(&text).segments.len();
        // The heading and date line, then each segment's UGC, two VTEC lines, date line and $$.
        let expected = 2 + 5 * segments + usize::from(name == "FLSRAH.txt");
        assert_eq!(text.lines().filter_map(find_code).count(), expected, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn template_files_are_not_products() {
    for (name, text) in files("riverpro") {
        assert!(!is_product(&text), "{name}");
    }
}
