//! Tests against real products and grids, and the figures of the original papers, all read from the
//! shared data folder.

use std::{
    collections::BTreeSet,
    io::Write,
    process::{Command, Stdio},
};

use freshet_guidance::{Inputs, is_guidance, mdr::read_guidan, sniff, watch};
use freshet_river::Reading;

use crate::{area, at, config, generator::generate, guidance, mdr::RADARS, read, shef};

fn shared(path: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../../../shared/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn text(path: &str) -> String {
    String::from_utf8(shared(path)).unwrap()
}

/// The AFFMA paper, without the backslashes that its transcription added.
fn affma() -> String {
    text("reference/affma-1987.txt").replace('\\', "")
}

/// The text from the first `start` up to the next `end`.
fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let from = &text[text.find(start).unwrap()..];
    &from[..from.find(end).unwrap()]
}

/// The lines of a table that give a zone's figures, as words.
fn rows(text: &str) -> Vec<Vec<String>> {
    let plain = text.replace("---", "--").replace('(', "[").replace(')', "]");
    let rows = plain.lines().filter(|line| line.trim_end().ends_with(']'));
    rows.map(|row| row.split_whitespace().map(String::from).collect()).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn real_guidance_products_are_read_as_shef() {
    for (name, places, durations, issued, computed) in [
        ("AMA", 23, 3, "2017-04-02T01:24", "2017-04-02T12:00"),
        ("JAN", 53, 3, "2017-04-17T16:06", "2017-04-17T12:00"),
        ("KY", 113, 5, "2017-04-17T07:18", "2017-04-17T06:00"),
        ("DMX", 40, 3, "2017-08-15T01:46", "2017-08-15T00:00"),
    ] {
        let text = text(&format!("data/guidance/FFG{name}.txt"));
        assert_eq!(sniff(text.as_bytes()), None);
        let readings = shef(&text, at(issued));
        assert_eq!(readings.len(), places * durations, "{name}");
        for row in readings.chunks(durations) {
            let printed =
                row.iter().map(|r| format!("{:>5.1}", r.value.unwrap())).collect::<Vec<_>>();
            assert!(text.contains(&format!("{:<8}{}", row[0].lid, printed.join("/"))), "{row:?}");
            for (reading, duration) in row.iter().zip([1001, 1003, 1006, 1012, 2001]) {
                assert!(is_guidance(&reading.parameter) && reading.parameter.duration == duration);
                assert_eq!((reading.issued, reading.time), (Some(at(issued)), at(computed)));
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn affma_figure_3() {
    let paper = affma();
    let read = read(between(&paper, "NEWFFGSIL", "Figure 3."), at("12:00"));
    assert_eq!((read.guidance.len(), read.findings), (57 + 4 * 3, vec![]));
    let zone = read.guidance.iter().find(|reading| reading.lid.as_str() == "LAZ013").unwrap();
    assert!(is_guidance(&zone.parameter));
    assert_eq!(
        (zone.parameter.duration, zone.value, zone.issued),
        (1003, Some(2.6), Some(at("1985-02-25T15:45")))
    );
}

#[test]
#[ignore = "needs ../shared"]
fn affma_figures_5_and_8() {
    let paper = affma();
    let eight = between(between(&paper, "Figure 7.", "Figure 8."), "CREATED", "SRHGUIDAN");
    for (state, figure, count) in
        [("FL", between(&paper, "CREATED 041704", "Figure 5."), 19), ("TX", eight, 15)]
    {
        let (expected, mut toml, mut values) = (rows(figure), RADARS.to_owned(), String::new());
        for row in &expected {
            let id = format!("{state}Z{:0>3}", row[0]);
            toml += &format!(
                "[[area]]\nid = '{id}'\nmdr = [[73, {}]]\n",
                if id == "TXZ026" { 34 } else { 30 }
            );
            values += &format!("{id} M/{}/M\n", row[1]);
        }
        let now = at("1987-04-04T17:04");
        let reports =
            &read("AAA 1435 AREA ^MM5=\nAAA 1535 AREA ^MM6=\nAAA 1635 AREA ^MM4=", now).reports;
        let guidance = &guidance("1987-04-04T15:39", &values);
        let documents =
            watch(&config(&toml), &Inputs { guidance, reports, ..Inputs::default() }, now)
                .documents;
        let guidan = documents.guidan.unwrap();
        assert_eq!((rows(&guidan), expected.len()), (expected, count));
        // The scan ran the column headings together, and misspelt a word.
        let frame = |text: &str| -> Vec<String> {
            let starts = ["CREATED", state, "*FORE", "MORE"];
            let framing =
                text.lines().filter(|line| starts.iter().any(|start| line.starts_with(start)));
            framing.map(|line| line.trim().replace("GUIDNACE", "GUIDANCE")).collect()
        };
        assert_eq!(frame(&guidan), frame(figure));
        assert_eq!(read_guidan(&guidan), read_guidan(figure));
        if state == "TX" {
            let ffazon = between(&paper, "MDR THRESHOLD EXCEEDED", "\nFigure 8.");
            assert_eq!(documents.ffazon.unwrap(), ffazon.replace("  \n", "\n"));
        }
    }
}

/// The examples date from 1995. Since then the date line has lost its first word and leading zero,
/// and the `.B` line has gained its year, zone and units.
#[test]
#[ignore = "needs ../shared"]
fn the_two_examples_of_the_text_document() {
    let document = text("reference/ffg-text-group.txt");
    let plain = |text: &str| -> String {
        let text = text.replace("```", "").replace("(blank line)", "").replace("TTAAOO", "TTAA00");
        text.replace("(first line of text)", "").replace("[first line of text]", "")
    };
    for (id, fields, example, now, changes) in [
        (
            "FFGOUNHD",
            "OKCFFGOUN CES TTAA00 KTUR C 6",
            between(&document, "ZCZC OKC", "A second sample"),
            "1995-02-14T15:40",
            vec![
                ("OKCFFGOUN", "OKCFFGOUN CES"),
                ("ISSUED 0", ""),
                (" 0214", " 950214 Z"),
                ("/PFH", " /DUE/PFH"),
                // The scan lost most of the rule under the headings.
                (":=====", ":======= ==== ==== ==== ===================="),
            ],
        ),
        (
            "FFHHD",
            "ATLFFHATR CES TTAA00 KATR E 24",
            &document[document.find("ZCZC ATL").unwrap()..],
            "1994-09-25T15:08",
            vec![("ISSUED ", ""), (" 0925", " 940925 Z"), ("/PFH", " /DUE/PFH")],
        ),
    ] {
        let input = plain(between(&document, &format!("TEXT {id}"), "ENDTEXT"));
        let input =
            format!("OPTS AFOS PF\n{input}ENDTEXT\nPROD P SHEF AFFG {fields} 1 0\n{id} TEXT ENDID");
        let expected =
            changes.iter().fold(plain(example), |text, (old, new)| text.replace(old, new));
        let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        assert_eq!(
            words(&generate(&input, "P", &[], now).text),
            words(&expected) + " .END $$ NNNN"
        );
    }
}

/// The real FFGJAN product's text, its readings, and the text that we generate from those readings.
fn jackson() -> (String, Vec<Reading>, String) {
    let real = text("data/guidance/FFGJAN.txt");
    let readings = shef(&real, at("2017-04-17T16:16"));
    let rows = real.lines().filter(|line| line.get(2..4) == Some("Z0"));
    let names: String =
        rows.clone().map(|row| format!("AFFG {} {}\n", &row[..6], &row[27..])).collect();
    let ids: String = rows.map(|row| format!("{} AFFG\n", &row[..6])).collect();
    let definitions = format!(
        "{names}TEXT HEAD\n\nISSUED\n\nDOTB SIL\nLABLZONE\nENDTEXT\n\
         PROD JAN SHEF AFFG NEWFFGJAN CES FOUS64 KORN C 6 1 0\nHEAD TEXT\n{ids}ENDID"
    );
    let product = generate(&definitions, "JAN", &readings, "2017-04-17T16:06");
    assert_eq!(product.findings, []);
    (real, readings, product.text)
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_product_is_generated_again() {
    let (real, readings, ours) = jackson();
    assert_eq!(shef(&ours, at("2017-04-17T16:16")), readings);
    let real: BTreeSet<_> = real.lines().map(str::trim_end).collect();
    // Only the heading differs, as the real product was sent ten minutes after it was made.
    assert_eq!(
        ours.lines().filter(|line| !real.contains(line)).collect::<Vec<_>>(),
        ["FOUS64 KORN 171606"]
    );
}

#[test]
#[ignore = "needs ../shared, and pyIEM in the Python named by $PYTHON"]
fn pyiem_reads_the_same_values_from_both() {
    const SCRIPT: &str = "import sys, datetime as d; from pyiem.nws.products.ffg import parser; \
        p = parser(sys.stdin.read(), utcnow=d.datetime(2017, 4, 17, 17, tzinfo=d.timezone.utc), ugc_provider={}); \
        print(p.issue, p.warnings, p.data.to_csv(), end='')";
    let (real, _, ours) = jackson();
    let [real, ours] = [real, format!("000 \n{ours}")].map(|text| {
        let mut python = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
        let mut child = python
            .args(["-c", SCRIPT])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
        String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
    });
    assert_eq!((ours.lines().count(), &ours), (1 + 53, &real));
}

#[test]
#[ignore = "needs ../shared"]
fn the_national_mrms_grid() {
    let now = at("2021-07-06T00:03");
    let whole = read(shared("data/guidance/RadarOnly_QPE_01H_00.00_20210706-000000.grib2"), now)
        .rainfall
        .remove(0);
    let summary = whole.grid.summary();
    assert_eq!((summary.max_mm, summary.max_cell), (Some(102.5), Some([3058, 3499 - 3032])));
    assert_eq!((summary.wet_cells, summary.missing_cells), (1_054_860, 9_184_324));

    let storm = area("TXZ901", [-99.44, 24.65], [-99.39, 24.70]);
    let config =
        config(&format!("[watch]\n{storm}{}", area("KSZ902", [-100.05, 39.95], [-99.95, 40.05])));
    let stored =
        serde_json::to_string(&whole.cropped(config.areas.iter().map(|it| &it.shape)).unwrap())
            .unwrap();
    assert!(stored.len() < 50_000, "{}", stored.len());
    let rainfall = &[serde_json::from_str(&stored).unwrap()];
    let guidance = &guidance("2021-07-05T18:00", "TXZ901 2.0/3.0/4.0\nKSZ902 0.1/0.2/0.3");
    let cycle = watch(&config, &Inputs { guidance, rainfall, ..Inputs::default() }, now);
    let [alert] = &cycle.alerts[..] else { panic!("{:?}", cycle.alerts) };
    assert_eq!(alert.key, "TXZ901|guidance|1|20210706T0000Z|1");
    // The mean of the 25 cells round the maximum, by NumPy from the embedded image.
    assert!((alert.check.amount.unwrap() * 25.4 - 62.256).abs() < 1e-6);
    assert_eq!(cycle.area_statuses[1].ratio, Some(0.0));

    // Only Linux reports a process's peak memory in this file.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        assert!(
            peak.trim_end_matches("kB").trim().parse::<u32>().unwrap() < 300_000_000 / 1024,
            "{peak}"
        );
    }
}
