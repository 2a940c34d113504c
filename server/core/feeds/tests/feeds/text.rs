//! Encodings, framing, and telling formats apart.

use std::io::{self, Write};

use flate2::{Compression, write::GzEncoder};
use freshet_feeds::{decode_text, limits};

use crate::{GAUGE, NONE, OFFICE, REPORT, ReadOutput, SERIES, SITE};

#[cfg(test)]
fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = GzEncoder::new(Vec::new(), Compression::default());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

fn saved_every_way(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\u{1}{}", text.replace('\n', "\r\r\n")).into(),
        text.trim_end().into(),
        gzip(text.as_bytes()),
        gzip(&utf16(&marked, u16::to_le_bytes)),
    ]
}

#[test]
fn text_is_the_same_however_it_was_saved() {
    let text = "Cañon isn’t dry\n\n\nthe fourth line of the file\n";
    for bytes in saved_every_way(text) {
        assert_eq!(decode_text("in", &bytes).as_deref(), Ok(text), "{bytes:?}");
    }
}

#[test]
fn a_byte_that_is_not_utf8_leaves_its_neighbours_intact() {
    assert_eq!(decode_text("in", b"Ca\xc3\xb1on, 5\xb0").as_deref(), Ok("Cañon, 5°\n"));
}

#[test]
fn values_and_line_numbers_are_the_same_however_they_were_saved() {
    for text in [&format!("{REPORT}\n.A AAA 0504 HG ?\n"), SERIES, SITE] {
        let clean = ReadOutput::of(text);
        assert!(!clean.values.is_empty());
        for bytes in saved_every_way(text) {
            assert_eq!(ReadOutput::of(bytes), clean);
        }
    }
}

#[test]
fn what_cannot_be_read_gets_one_error() {
    let rubbish: Vec<u8> = (0..2000_u32).map(|n| (n * 7919 % 251) as u8).collect();
    for (bytes, code, words) in [
        (&b""[..], "file-unrecognised", "empty"),
        (b" \r\n\n", "file-unrecognised", "empty"),
        (b"Dear all,\nthe river is up.", "file-unrecognised", "expected SHEF"),
        (b"<html><body/></html>", "file-unrecognised", "AHPS XML"),
        (br#"{"code":5,"message":"not found"}"#, "file-unrecognised", "error reply"),
        (br#"{"type":"Feature"}"#, "file-unrecognised", "NWPS series"),
        (&rubbish, "file-unreadable", "binary"),
        (b"PK\x03\x04", "file-unreadable", "zip"),
        (&gzip(SERIES.as_bytes())[..90], "file-unreadable", "get the file again"),
        (OFFICE.as_bytes(), "file-misdirected", "office import"),
        (GAUGE.as_bytes(), "file-misdirected", "office import"),
        (b"name: rising\nphrasestr: It is rising.", "file-misdirected", "template"),
    ] {
        let read = ReadOutput::of(bytes);
        let [finding] = &read.findings[..] else { panic!("{words}: {read:?}") };
        assert_eq!((&*finding.code, finding.file.as_deref()), (code, Some("in")), "{words}");
        assert!(finding.message.contains(words) && read.values.is_empty(), "{finding}");
    }
}

#[test]
fn a_line_without_end_is_refused() {
    let (options, mut items) =
        (freshet_feeds::Options { now: Default::default(), lid: None }, vec![]);
    freshet_feeds::read("in", io::repeat(b'x'), &options, &mut |item| {
        items.push(item);
        std::ops::ControlFlow::Continue(())
    });
    assert!(matches!(&items[..], [freshet_feeds::Item::Finding(f)] if f.code == "file-too-large"));
}

#[test]
fn gzip_over_the_expansion_limit_is_refused() {
    let megabyte = gzip(format!("{}\n", "x".repeat(1 << 20)).as_bytes());
    let read = ReadOutput::of(megabyte.repeat(4 * (limits::DOCUMENT_BYTES >> 20)));
    assert_eq!(read.findings.len(), 1);
    assert!(read.findings[0].message.contains("grows over 200 times"));
}

const WARNING: &str = "WGUS43 KXYZ 041200\nFLWXYZ\n\n.A 100 year rain and/or snow melt.\n\n\
    /O.NEW.KXYZ.FL.W.0001.310504T1200Z-310505T1200Z/\n\n$$\n";
const STATEMENT: &str = "FGUS83 KXYZ 041300 CCA\nRVSXYZ\n\nThe river is falling.\n";

#[test]
fn framed_bulletins_are_each_read_as_what_they_are() {
    let shef = "SRUS53 KXYZ 011200\nRR2XYZ\n.A AAA 0601 HG 1\n";
    let frame = |text: &str| format!("\u{1}\n123 \n{text}\n\u{3}").replace('\n', "\r\r\n");
    let read = ReadOutput::of([WARNING, shef, STATEMENT].map(frame).concat());
    assert_eq!(read.products, [WARNING, STATEMENT]);
    assert_eq!(read.brief(), ["06-01 12:00 1"]);
    assert_eq!(read.finding_codes(), NONE);
}

#[test]
fn vtec_makes_a_product_with_or_without_a_heading_or_shef() {
    let bare = "/O.CON.KXYZ.FL.W.0001.000000T0000Z-310505T1200Z/\n";
    assert_eq!(ReadOutput::of(bare).products, [bare]);
    let counts = |text: &str| {
        let read = ReadOutput::of(format!("{text}.B XYZ 0601 HG\nAAA 1\n.END\n"));
        (read.products.len(), read.values.len())
    };
    assert_eq!([counts(WARNING), counts(STATEMENT)], [(1, 1), (0, 1)]);
}

#[test]
fn an_unknown_bulletin_among_known_ones_is_a_warning() {
    let read = ReadOutput::of(format!("{STATEMENT}FXUS63 KXYZ 041300\nAFDXYZ\nDry this week.\n"));
    assert_eq!(
        (read.products.len(), read.finding_codes()),
        (1, vec!["7 file-part-skipped".into()])
    );
}

#[test]
fn a_repeated_heading_is_not_reported_as_a_lost_bulletin() {
    let guidance = "FOUS63 KXYZ 011124\n.B XYZ 0601 Z DH12/DC06011124/PPHCF\nIAZ001 1.7\n.END\n";
    let read = ReadOutput::of(format!("FOUS63 KXYZ 011125\nFFGXYZ\n{guidance}"));
    assert_eq!((read.values.len(), read.finding_codes()), (1, vec![]));
    for emptied in ["SRUS53 KXYZ 011125\nRR2XYZ\n", "FOUS63 KXYZ 011125\nFFGABC\n\x03\x01\n622\n"] {
        let read = ReadOutput::of(format!("{emptied}{guidance}"));
        assert_eq!(
            (read.values.len(), read.finding_codes()),
            (1, vec!["1 file-part-skipped".into()])
        );
    }
}

#[test]
fn bulletins_from_the_weather_wire_have_their_line_ends_undoubled() {
    let shef = "SRUS53 KXYZ 011200\nRR2XYZ\n.E AAA 0601 DH06/HG/DIH1/1\n.E1 2\n\
                .B XYZ 0601 Z DH12/DC06011124\n.B1 /PPHCF\nIAZ001 1.7\n.END\n";
    let single = format!("\n123\n{WARNING}\n124\n{shef}\n125\n{STATEMENT}");
    let clean = ReadOutput::of(&single);
    assert_eq!((clean.products.len(), clean.values.len(), clean.findings.len()), (2, 3, 0));
    for end in ["\n\n", "\r\n\r\n", "\r\r"] {
        assert_eq!(ReadOutput::of(single.replace('\n', end)), clean, "{end:?}");
    }
    let stanza = ReadOutput::of("<message><x xmlns='nwws-oi'>\n\n123\n\n</x></message>");
    assert!(stanza.findings[0].message.contains("NWWS-OI"));
}
