//! Readings in `.xlsx` and `.ods`. The input is a sheet's XML, since a changed zip fails its checksum.
#![no_main]

use std::io::{Cursor, Write};

const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

fn read(parts: &[(&str, &[u8])]) {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        let stored = zip::CompressionMethod::Stored;
        let options = zip::write::SimpleFileOptions::default().compression_method(stored);
        archive.start_file(*name, options).unwrap();
        archive.write_all(bytes).unwrap();
    }
    freshet_fuzz::feeds::readings("", &archive.finish().unwrap().into_inner());
}

fn relation(kind: &str, target: &str) -> String {
    format!(
        "<Relationships><Relationship Id='a' Type='{RELATION}/{kind}' Target='{target}'/></Relationships>"
    )
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b""),
        ("content.xml", bytes),
    ]);
    let workbook = format!(
        "<workbook xmlns:r='{RELATION}'><sheets><sheet name='a' r:id='a'/></sheets></workbook>"
    );
    read(&[
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml").as_bytes()),
        ("xl/workbook.xml", workbook.as_bytes()),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/a.xml").as_bytes()),
        ("xl/styles.xml", b"<styleSheet><cellXfs><xf/><xf numFmtId='22'/></cellXfs></styleSheet>"),
        ("xl/worksheets/a.xml", bytes),
    ]);
});
