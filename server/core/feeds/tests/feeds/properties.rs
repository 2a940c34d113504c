//! Properties that hold for any input. The random seed is fixed.

use freshet_codes::Finding;
use freshet_feeds::{Applied, apply, read_reference, write_office};
use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed},
};

use crate::{
    COVERAGE, DEFAULTS, FEATURES, GAUGE, GAUGES, OFFICE, RATING, RDB, REPORT, ReadOutput, SERIES,
    SHEET, SITE, VALUES, ZONES, ihfs, import,
};

const WORDS: &str = "/ // , : \" ' \n \n.A \n.AR1 \n.E \n.E1 \n.B \n.B1 \n.END AAA 0229 21991231 \
    17530101 C Z HG PY PPV HGIFF DH24 DH02 DN30 DD31 DM0310 DT99 DY00 DJ366 DRE-99 DRY+99 DIY99 \
    DIM-99 DIE1 DIS1 DID99 DVH DVZ DUS DQE DC0229 DC24060109 1 -2.5E T M é ½ \u{feff} \u{3} \r \
    < > </ <?xml <![CDATA[ & { } [ ] [[point]] = null false nan 1e308 -9999 99999999999999999999 \
    ; | \t \\ # 1,250 31/12/99 24:00 +99 May $(shift)";

fn word() -> impl Strategy<Value = &'static str> {
    select(WORDS.split(' ').collect::<Vec<_>>())
}

/// A sample with a few stretches replaced by troublesome words.
fn mutated() -> impl Strategy<Value = Vec<u8>> {
    let samples = vec![
        OFFICE, GAUGE, SERIES, SITE, REPORT, SHEET, RDB, VALUES, FEATURES, GAUGES, ZONES, COVERAGE,
        RATING, DEFAULTS,
    ];
    (select(samples), edits()).prop_map(|(sample, edits)| mutate(sample, edits))
}

fn edits() -> impl Strategy<Value = Vec<(Index, usize, &'static str)>> {
    vec((any::<Index>(), 0..12_usize, word()), 1..4)
}

fn mutate(sample: &str, edits: Vec<(Index, usize, &str)>) -> Vec<u8> {
    let mut bytes = sample.as_bytes().to_vec();
    for (place, length, word) in edits {
        let start = place.index(bytes.len());
        bytes.splice(start..(start + length).min(bytes.len()), word.bytes());
    }
    bytes
}

/// Checks that bytes give sound values or findings, both as readings and as reference data.
#[cfg(test)]
fn check(bytes: &[u8]) {
    let read = ReadOutput::of(bytes);
    assert_ne!(read, ReadOutput::default(), "a file is never passed over in silence");
    for value in read.values.iter().filter_map(|value| value.value) {
        assert!(value.is_finite() && value != -9999.0);
    }
    assert!(read.findings.iter().all(|finding| finding.file.is_some() && finding.line != Some(0)));

    // The national lists mean nothing without an office to add to.
    let office = import(None, &[OFFICE]).unwrap().office;
    round_trip(read_reference("in", bytes).and_then(|file| match file.office() {
        Some(id) => apply(id, None, &[file]),
        None => apply(office.id, Some(&office), &[file]),
    }));
}

/// Checks that an imported office is the same after it is written and imported again.
#[cfg(test)]
fn round_trip(applied: Result<Applied, Vec<Finding>>) {
    match applied {
        Ok(applied) => {
            let again = import(None, &[&write_office(&applied.office, &[])]);
            assert_eq!(again.map(|again| again.office), Ok(applied.office));
        }
        Err(findings) => assert!(!findings.is_empty()),
    }
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        cases: std::env::var("PROPTEST_CASES").map_or(600, |cases| cases.parse().unwrap_or(600)),
        ..Config::default()
    })]

    #[test]
    fn any_bytes(
        start in select(vec![&b""[..], b"\x1f\x8b\x08", b"\xff\xfe", b"{", b"<", b"[office]\n"]),
        rest in vec(any::<u8>(), 0..200),
    ) {
        check(&[start, &rest].concat());
    }

    #[test]
    fn any_damage_to_a_sample(bytes in mutated()) {
        check(&bytes);
    }

    #[test]
    fn any_damage_to_an_ihfs_table(table in any::<Index>(), edits in edits()) {
        let mut files: Vec<_> = ihfs::files().into_iter().map(|it| (it.0, it.1.into_bytes())).collect();
        let damaged = &mut table.get_mut(&mut files).1;
        *damaged = mutate(&String::from_utf8_lossy(damaged), edits);
        round_trip(ihfs::load(&files));
    }

    #[test]
    fn no_message_harms_the_next(
        start in select(vec![".A AAA 0229 C", ".E AAA 21991231 HG/DIY99", ".B AAA 0131 HG/PY\n"]),
        words in vec((word(), select(vec![" ", "/"])), 0..40),
    ) {
        let random_text: String = words.iter().flat_map(|(word, gap)| [*word, *gap]).collect();
        let rows = ReadOutput::of(format!("{start} {random_text}\n.A ZZZ 20240602 HG 9")).rows();
        prop_assert_eq!(rows.last().map(String::as_str), Some("ZZZ HG0RZZ 2024-06-02 12:00 9"));
    }

    #[test]
    fn a_series_may_be_broken_into_lines_anywhere(
        joins in vec(select(vec!["/", "\n.E1 ", "/\n.E2 ", "\n.E3 /", " :note\n:\n.E4 "]), 1..30),
    ) {
        let fields = joins.iter().zip(1..).map(|(join, number)| format!("{join}{number}"));
        let read = ReadOutput::of(format!(".E AAA 0601 DH0001/HG/DIN1{}", fields.collect::<String>()));
        let expected: Vec<_> = (1..=joins.len()).map(|n| format!("06-01 00:{n:02} {n}")).collect();
        prop_assert_eq!(read.brief(), expected);
    }
}
