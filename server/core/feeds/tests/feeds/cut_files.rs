//! Files whose last line has no line end, because they were cut short or typed so.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use crate::{NONE, RDB, ReadOutput};

const FILES: [&str; 9] = [
    RDB,
    "lid,time (UTC),stage,flow (cfs)\nAAAI4,2024-05-04 11:00,10.34,9100\nAAAI4,2024-05-04 12:00,10.38,12500\n",
    "stage,time,lid\n10.34,2024-05-04 11:00Z,AAAI4\n10.38,2024-05-04 12:30Z,AAAI4\n",
    "stage,time (UTC)\n10.34,2024-05-04 11:00\n10.38,2024-05-04 12:30\n",
    "time,value,unit,type\n2024-05-04 11:00Z,340,m3/s,RG\n2024-05-04 12:00Z,350,m3/s,RG\n",
    "time;stage;cfs\n2024-05-04 11:00Z;10,34;1.150\n2024-05-04 12:00Z;10,38;1.250\n",
    "time,stage,cfs\n2024-05-04 11:00Z,1.5,\"11,500\"\n2024-05-04 12:00Z,1.6,\"12,500\"\n",
    ".A AAA 20240504 Z DH11/HG 10.34\n.E AAA 20240504 Z DH12/HG/DIH1/10.38/-11.25\n",
    ".B XYZ 20240504 Z DH12/HG/QR\nAAA 10.34/125\nBBB 10.38/130\n.END\n",
];

fn as_it_ends(input: impl AsRef<[u8]>) -> ReadOutput {
    ReadOutput::with(input, "2024-06-01", None)
}

#[test]
fn no_cut_gives_a_wrong_value_that_is_believed() {
    for text in FILES {
        let whole = as_it_ends(text).values;
        let second_row = text.trim_end().rfind('\n').unwrap().min(text.len() - 20);
        for cut in (second_row..text.len()).map(|end| &text[..end]) {
            let read = as_it_ends(cut);
            for value in read.values.iter().filter(|value| !whole.contains(value)) {
                let is_said = read.findings.iter().any(|it| it.code == "file-cut-short");
                let lacks_only_hundredths = text.starts_with('.')
                    && [10.3, -11.2].iter().any(|tenths| value.value == Some(*tenths));
                let is_doubted = value.qualifier == 'Q' && !value.revised;
                assert!(is_said && is_doubted != lacks_only_hundredths, "{cut}\n{read:?}");
                let mut right = whole.iter().map(|it| (&it.gauge, it.parameter, it.time));
                assert!(right.any(|it| it == (&value.gauge, value.parameter, value.time)), "{cut}");
            }
        }
    }
}

#[test]
fn gzip_that_ends_early_gives_only_whole_lines() {
    let line = |n| format!(".A A{n} 20240504 Z DH12/HG {}.5\n", 1000 + n * 7919 % 997);
    let text: String = (100..600).map(line).collect();
    let mut packed = GzEncoder::new(Vec::new(), Compression::default());
    packed.write_all(text.as_bytes()).unwrap();
    let (packed, whole) = (packed.finish().unwrap(), as_it_ends(text).values);
    for end in (2..packed.len()).step_by(97) {
        let read = as_it_ends(&packed[..end]);
        assert!(whole.starts_with(&read.values));
        assert!(read.findings.iter().any(|finding| finding.code == "file-unreadable"), "{end}");
    }
}

#[test]
fn a_typed_flood_value_is_kept() {
    for (text, qualifier) in [
        (".A AAA 20240504 Z DH12/HG 19", 'Q'),
        (".A AAA 20240504 Z DH12/HG 19\x01\r\r\n", 'Q'),
        (".A AAA 20240504 Z DH12/HG 19.00", 'Z'),
        (".A AAA 20240504 Z DH12/HG 19/", 'Z'),
        (".A AAA 20240504 Z DH12/HG 19 :read at 7", 'Z'),
        (".A AAA 20240504 Z DH12/HG 19\x03", 'Z'),
        ("time,stage\n2024-05-04 12:00Z,19", 'Q'),
        ("time,stage\n2024-05-04 11:00Z,18.75\n2024-05-04 12:00Z,19.0", 'Q'),
        ("time,stage\n2024-05-04 11:00Z,18.7\n2024-05-04 12:00Z,19.0", 'Z'),
        ("time,stage,notes\n2024-05-04 12:00Z,19,over the road", 'Z'),
        ("time,value,unit\n2024-05-04 11:00Z,18,ft\n2024-05-04 12:00Z,19,ft", 'Z'),
        ("time,value,unit\n2024-05-04 12:00Z,19,ft", 'Q'),
    ] {
        let read = as_it_ends(text);
        let last = read.values.last().unwrap();
        assert_eq!((last.value, last.qualifier), (Some(19.0), qualifier), "{text}");
        let is_said = read.findings.iter().any(|finding| finding.code == "file-cut-short");
        assert_eq!(is_said, qualifier == 'Q', "{text}");
    }
}

#[test]
fn a_usgs_row_is_dropped_only_if_it_is_short() {
    assert_eq!(as_it_ends(RDB).finding_codes(), NONE);
    let (whole, cut) = (as_it_ends(RDB), as_it_ends(RDB.trim_end_matches("4\tA\n")));
    assert_eq!(as_it_ends(RDB.trim_end()), whole);
    assert_eq!(cut.values.len(), whole.values.len() - 1);
    assert_eq!(cut.finding_codes(), ["10 file-cut-short"]);
}

#[test]
fn a_usgs_row_cut_before_its_value_withdraws_nothing() {
    let row = "USGS\t05999999\t2031-05-04 12:00\tUTC\t";
    let read =
        as_it_ends(format!("agency_cd\tsite_no\tdatetime\ttz_cd\t1_00065\n{row}9.25\n{row}"));
    assert_eq!((read.withdrawn.len(), read.finding_codes()), (0, vec!["3 file-cut-short".into()]));
}
