//! Files that are damaged, unrecognised or given to the wrong command.

use crate::harness::{
    Sandbox,
    sample::{self, NOW},
};

#[test]
fn a_bad_file_is_named_with_its_place_and_cause_and_changes_nothing() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    sample::set_up(&sandbox, &freshet, 1);
    let state = || ["status", "audit", "settings"].map(|list| freshet.json(list));
    let before = state();

    sandbox.write("good.toml", "[[point]]\nlid = \"PT001\"\nflood = 11.0\n");
    sandbox.write("typo.toml", "[[point]]\nlid = \"PT001\"\nflod = 11.0\n");
    sandbox.write("cut.json", r#"{"pedts":"HGIRG","primaryName":"Stage","primaryUnits":"ft","data":[{"validTime":"2031-03-10T11:00:00Z","primary":20},{"val"#);
    sandbox.write("cut.xml", "<site id=\"PT001\">\n<observed>\n<datum></site>");
    sandbox.write("bad.shef", "\n.A PT001 20310310 Z DH99/HG 20\n");
    sandbox.write("letter.txt", "Dear forecaster,\n");
    sandbox.write("noise.bin", [0u8, 159, 146, 150, 0, 1, 2, 0]);
    for (words, said) in [
        ("office import good.toml typo.toml", "typo.toml:3"),
        ("office import good.toml river.shef", "river.shef"),
        ("office import good.toml absent.toml", "cannot read absent.toml"),
        ("ingest --lid PT001 cut.json", "cut.json:1"),
        ("ingest cut.xml", "cut.xml:3"),
        ("ingest bad.shef", "bad.shef:2"),
        ("ingest letter.txt", "letter.txt"),
        ("ingest noise.bin", "noise.bin"),
        ("ingest good.toml", "office import"),
        ("decode letter.txt", "letter.txt"),
    ] {
        freshet.run(words).expect(1, said);
    }
    assert_eq!(state(), before);
}

#[test]
fn one_bad_value_loses_only_itself() {
    let sandbox = Sandbox::new();
    sandbox
        .write("mixed.shef", ".A PT001 20310310 Z DH12/HG 4.5\n.A PT002 20310310 Z DH12/HG 4..5\n");
    let run = sandbox.at(NOW).run("ingest mixed.shef");
    run.expect(0, "mixed.shef: 1 reading, 1 new");
    run.expect(0, "mixed.shef:2");

    let decoded: serde_json::Value =
        serde_json::from_str(&sandbox.freshet("").ok("decode mixed.shef")).unwrap();
    let fields = ["lid", "time", "pe", "duration", "type_source", "extremum", "value"]
        .map(|field| decoded[field].to_string());
    assert_eq!(fields.join(" "), r#""PT001" "2031-03-10T12:00:00Z" "HG" 0 "RZ" "Z" 4.5"#);
}

#[test]
fn a_configuration_from_windows_is_read_or_its_fault_is_named() {
    let sandbox = Sandbox::new();
    let list = |config: &[u8]| {
        sandbox.write("store/freshet.toml", config);
        sandbox.at(NOW).run("office list")
    };
    let text = "\u{feff}# Cañon\r\n[delivery]\r\nlate_after = 60\r\n";
    let utf16 = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    for saved in [text.as_bytes(), &utf16, b"# Ca\xf1on\r\n[delivery]\r\nlate_after = 60"] {
        assert!(list(saved).says("freshet.toml:3: unknown key `late_after`"));
    }
    list(b"# Ca\xf1on\r\n[delivery]\r\nlate_after_seconds = 60\r\n").expect(0, "");
    for (line, cause) in [
        (r#"path = "C:\Users\hydro""#, "forward slashes"),
        (r#"path = "C:\data""#, "forward slashes"),
        (r#"path = "feeds\new""#, "forward slashes"),
        ("path =\u{a0}\"in\"", "no-break space"),
        ("path = “in”", "curly quotes"),
    ] {
        let run = list(format!("[readings.drop_folder]\r\n{line}\r\n").as_bytes());
        assert!(run.says("freshet.toml:2") && run.says(cause), "{line}");
    }
}
