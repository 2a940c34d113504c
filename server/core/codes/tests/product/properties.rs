use freshet_codes::{
    product::{check, escape_codes, find_code, is_product, read, unframe},
    rules,
};
use proptest::{prelude::*, sample::Index, test_runner::RngSeed};

use crate::sample::*;

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(17),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Codes, parts of codes and awkward characters, run together.
fn codelike() -> impl Strategy<Value = String> {
    let pieces = [
        UGC,
        P_VTEC,
        H_VTEC,
        DATE_LINE,
        "WGUS43 KXYZ 171512",
        "1200 AM UTC Mon Jan 1 0000",
        "1159 PM SST Fri Dec 31 9999",
        "<HDR_TIME>",
        "<UGC",
        "ZZZ001>999-",
        "033",
        "-",
        ">",
        "/",
        "$",
        " ",
        "...",
        "* ",
        "é",
        "\u{a0}",
    ];
    let piece = prop_oneof![4 => prop::sample::select(pieces.to_vec()).prop_map(String::from), 1 => "\\PC{0,4}"];
    prop::collection::vec(piece, 0..4).prop_map(|pieces| pieces.concat())
}

fn mutated() -> impl Strategy<Value = String> {
    let samples = vec![warning() + &routine_segment(), test_warning(), rvs()];
    let edits = prop::collection::vec((0..6, any::<Index>(), any::<Index>(), codelike()), 1..6);
    (prop::sample::select(samples), edits).prop_map(|(text, edits)| {
        let mut lines: Vec<String> = text.lines().map(String::from).collect();
        for (kind, first, second, new) in edits {
            let (at, other) = (first.index(lines.len()), second.index(lines.len()));
            let cut = lines[at].floor_char_boundary(second.index(lines[at].len() + 1));
            match kind {
                0 => lines[at] = new,
                1 => lines[at].insert_str(cut, &new),
                2 => lines[at].truncate(cut),
                3 => lines.swap(at, other),
                4 => _ = lines.drain(at.min(other)..at.max(other)),
                _ => lines.insert(at, format!("\u{1}{new}\r\u{3}")),
            }
        }
        lines.join("\n")
    })
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_damage_gives_findings_that_point_into_the_text(text in mutated()) {
        is_product(&text);
        prop_assert!(unframe(&text).len() <= text.len() + 1);
        let findings = check(&text);
        prop_assert!(read(&text).findings.iter().all(|finding| findings.contains(finding)));
        for finding in findings {
            prop_assert!(rules::ALL.iter().any(|rule| rule.code == finding.code));
            prop_assert!((1..=text.split('\n').count()).contains(&finding.line.unwrap()), "{finding}");
        }
    }

    #[test]
    fn an_escaped_line_is_no_code_and_no_longer(line in codelike()) {
        let escaped = escape_codes(&line);
        prop_assert_eq!(find_code(&escaped), None);
        prop_assert!(escaped.len() <= line.len());
        let words = |text: &str| text.replace(|c: char| !c.is_alphanumeric(), "");
        prop_assert_eq!(words(&escaped), words(&line));
    }

    #[test]
    fn escaped_wording_changes_no_code(lines in prop::collection::vec(codelike(), 1..4)) {
        let wording: Vec<String> = lines.iter().map(|line| escape_codes(line)).collect();
        let wording = format!("\n{}", wording.join("\n"));
        let text = edit(&warning(), &[(PROSE, &wording), ("\n&&\nZZC", &format!("{wording}\nZZC"))]);
        let (product, clean) = (read(&text), read(&warning()));
        prop_assert_eq!(product.findings, []);
        prop_assert_eq!(product.segments.len(), 1);
        prop_assert_eq!(&product.segments[0].areas, &clean.segments[0].areas);
        prop_assert_eq!(&product.segments[0].vtec, &clean.segments[0].vtec);
    }
}
