//! Readings in `.xlsx` and `.ods`. The two sample files were written by openpyxl and odfpy.

use std::io::{Cursor, Write};

use freshet_feeds::{limits, read_reference};
use zip::{ZipWriter, write::SimpleFileOptions};

use crate::{NONE, RDB, ReadOutput, SHEET};

const XLSX: &[u8] = include_bytes!("samples/readings.xlsx");
const ODS: &[u8] = include_bytes!("samples/readings.ods");

#[cfg(test)]
fn zipped(parts: &[(String, String)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        let options = SimpleFileOptions::default().compression_level(Some(1));
        archive.start_file(name.as_str(), options).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A row's XML from cells between bars. `@` marks a date or time, and `<` a cell's own XML.
fn row(line: &str) -> String {
    let cells = line.split('|').map(|cell| match cell.strip_prefix('@') {
        Some(days) => format!("<c s='1'><v>{days}</v></c>"),
        None if cell.starts_with('<') => cell.into(),
        None if cell.parse::<f64>().is_ok() => format!("<c><v>{cell}</v></c>"),
        None => format!("<c t='inlineStr'><is><t>{cell}</t></is></c>"),
    });
    format!("<row>{}</row>", cells.collect::<String>())
}

/// A workbook of named sheets, with a row for each line. A name that starts with a dot is hidden.
fn xlsx_with(settings: &str, sheets: &[(&str, &str)]) -> Vec<u8> {
    const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut parts, mut listed, mut related) = (Vec::new(), String::new(), String::new());
    for (index, (name, lines)) in sheets.iter().enumerate() {
        let state = if name.starts_with('.') { "hidden" } else { "visible" };
        listed += &format!("<sheet name='{name}' state='{state}' r:id='s{index}'/>");
        related += &format!(
            "<Relationship Id='s{index}' Type='{RELATION}/worksheet' Target='worksheets/{index}.xml'/>"
        );
        let rows: String = lines.lines().map(row).collect();
        parts.push((
            format!("xl/worksheets/{index}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let styles =
        "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>";
    let fixed = [
        (
            "_rels/.rels",
            format!(
                "<Relationships><Relationship Id='w' Type='{RELATION}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
            ),
        ),
        (
            "xl/workbook.xml",
            format!(
                "<workbook xmlns:r='{RELATION}'>{settings}<sheets>{listed}</sheets></workbook>"
            ),
        ),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{related}</Relationships>")),
        ("xl/styles.xml", styles.into()),
    ];
    parts.extend(fixed.map(|(name, text)| (name.into(), text)));
    zipped(&parts)
}

fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    xlsx_with("", sheets)
}

fn ods(rows: &str) -> Vec<u8> {
    zipped(&[
        ("mimetype".into(), "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml".into(), "<manifest:manifest/>".into()),
        ("content.xml".into(), format!("<table:table table:name='Log'>{rows}</table:table>")),
    ])
}

fn messages(read: &ReadOutput) -> String {
    read.findings.iter().map(|finding| format!("{finding}\n")).collect()
}

#[test]
fn a_workbook_gives_what_its_csv_does() {
    for workbook in [XLSX, ODS] {
        assert_eq!(ReadOutput::of(workbook), ReadOutput::of(SHEET));
    }
    // A cell that holds a number has no leading zero.
    let rdb = RDB.replace("0599999950", "599999950");
    for saved in [rdb.replace('\t', "|"), rdb.replace('\t', "&#9;")] {
        assert_eq!(ReadOutput::of(xlsx(&[("nwis", &saved)])), ReadOutput::of(&rdb), "{saved}");
    }
}

#[test]
fn dates_times_and_formulas_are_read_as_they_are_shown() {
    // Day 45425 is 13 May 2024, and day 43963 where days count from 1904.
    let apart = "date|time (UTC)|stage\n@45425|@0.7708333333|<c><f>1.1*3</f><v>3.3000000000000003</v></c>\n\
                 @45425|@1|14.125\n@45427|@0|12,5";
    let read = ReadOutput::of(xlsx(&[("Log", apart)]));
    assert_eq!(read.brief(), ["05-13 18:30 3.3", "05-14 00:00 14.125", "05-15 00:00 12.5"]);
    assert_eq!((read.values[0].value, read.finding_codes()), (Some(3.3), vec![]));

    let drifted = "valid (UTC)|stage\n@43963.99999999|1\n@43964.25|2";
    let read = ReadOutput::of(xlsx_with("<workbookPr date1904='1'/>", &[("Log", drifted)]));
    assert_eq!(read.brief(), ["05-14 00:00 1", "05-14 06:00 2"]);

    let title = |text| {
        format!(
            "<table:table-cell office:value-type='string'><text:p>{text}</text:p></table:table-cell>"
        )
    };
    let read = ReadOutput::of(ods(&format!(
        "<table:table-row>{}</table:table-row><table:table-row>\
         <table:table-cell office:date-value='2024-05-13'/><table:table-cell office:time-value='PT18H30M00S'/>\
         <table:table-cell table:formula='of:=2*3' office:value='6'/></table:table-row>",
        ["date", "time (UTC)", "stage"].map(title).concat()
    )));
    assert_eq!((read.brief(), read.finding_codes()), (vec!["05-13 18:30 6".into()], vec![]));
}

#[test]
fn a_bad_cell_is_named_by_sheet_and_row_and_loses_only_itself() {
    let lines = "Levels in metres\n\nstage|time (UTC)\n<c><f>A1</f></c>|@45425.25\n\
                 <c><f>A1</f><v>0</v></c>|@45425.5\n<c t='e'><v>#NAME?</v></c>|@45425.75\n3.048|@45426.25";
    let read = ReadOutput::of(xlsx_with("<calcPr fullCalcOnLoad=\"1\"/>", &[("May", lines)]));
    assert_eq!(read.brief(), ["05-14 06:00 10"]);
    assert_eq!(read.finding_codes(), ["4 file-row", "5 file-row", "6 file-row"]);
    let said = messages(&read);
    assert!(
        said.contains("sheet \"May\", row 5: \"a formula that was never calculated\""),
        "{said}"
    );
}

#[test]
fn every_shown_sheet_is_read_and_two_gauges_never_merge() {
    let (high, low) = ("time (UTC)|stage\n@45425.5|19", "time (UTC)|stage\n@45425.5|4");
    let read = ReadOutput::of(xlsx(&[
        ("Notes", "Read at noon"),
        ("MLBI4", high),
        ("DALI4", low),
        (".old", low),
        ("Sheet3", ""),
    ]));
    assert_eq!(
        read.rows(),
        ["MLBI4 HG0RZZ 2024-05-13 12:00 19", "DALI4 HG0RZZ 2024-05-13 12:00 4"]
    );
    assert_eq!(read.finding_codes(), ["0 file-part-skipped"; 2]);

    let for_one = |other| {
        ReadOutput::with(xlsx(&[("Mill", high), ("Dale", other)]), "2024-06-01", Some("MLBI4"))
    };
    assert_eq!(
        (for_one(low).brief(), for_one(low).finding_codes()),
        (vec![], vec!["0 file-ambiguous".into(); 2])
    );
    let overlapping = for_one("time (UTC)|stage\n@45425.5|M\n@45426.5|18");
    assert_eq!(overlapping.brief(), ["05-13 12:00 19", "05-14 12:00 18"]);
    assert_eq!(overlapping.finding_codes(), NONE);
}

#[test]
fn a_workbook_that_would_swell_is_refused() {
    let repeated = |rows: u32, columns: u32, content: &str| {
        format!(
            "<table:table-row table:number-rows-repeated='{rows}'>\
             <table:table-cell table:number-columns-repeated='{columns}' office:value-type='string'>\
             <text:p>{content}</text:p></table:table-cell></table:table-row>"
        )
    };
    let gap = "<table:table-row table:number-rows-repeated='90000'/>";
    let far = "<c r='A4000000000'><v>1</v></c>";
    for (bytes, limit) in [
        (ods(&repeated(90_000, 1000, "x")), "cells"),
        (ods(&[&repeated(1, 1000, "x"), gap, &repeated(1, 1, "x")].concat()), "cells"),
        (ods(&repeated(1000, 1000, "<text:s text:c='30000'/>")), "MiB of text"),
        (
            zipped(&[("xl/workbook.xml".into(), " ".repeat(limits::WORKBOOK_BYTES + 1))]),
            "once unpacked",
        ),
        (xlsx(&[("Log", ""); limits::SHEETS + 1]), "sheets"),
    ] {
        let read = ReadOutput::of(bytes);
        assert_eq!(read.finding_codes(), ["0 file-too-large"], "{limit}: {}", messages(&read));
        assert!(messages(&read).contains(limit), "{}", messages(&read));
    }
    assert_eq!(ReadOutput::of(xlsx(&[("Log", far)])).findings.len(), 1);
    let stray = "time (UTC)|stage\n@45425.5|19\n<c r='XFD100000'><v>1</v></c>";
    let read = ReadOutput::of(xlsx(&[("Log", stray)]));
    assert_eq!((read.values.len(), read.finding_codes()), (1, vec!["100000 file-row".into()]));
}

#[test]
fn a_damaged_workbook_gives_its_own_values_or_none() {
    let whole = ReadOutput::of(SHEET).values;
    for workbook in [XLSX, ODS] {
        for at in (4..workbook.len()).step_by(53) {
            let mut changed = workbook.to_vec();
            changed[at] ^= 0x55;
            for read in [&workbook[..at], &changed].map(ReadOutput::of) {
                assert!(
                    read.values == whole || read.values.is_empty() && !read.findings.is_empty()
                );
            }
        }
    }
}

#[test]
fn a_workbook_that_cannot_be_read_is_named() {
    let part = |name: &str| zipped(&[(name.into(), String::new())]);
    for (bytes, words) in [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".to_vec(), "(.xls)"),
        (part("xl/workbook.bin"), "(.xlsb)"),
        (part("word/document.xml"), "no .xlsx or .ods"),
        (XLSX[..2000].to_vec(), "cut short"),
        (xlsx(&[("Sheet1", "")]), "empty"),
    ] {
        let said = messages(&ReadOutput::of(bytes));
        assert!(said.contains(words), "{said}");
    }
    let refused = read_reference("location.xlsx", XLSX).unwrap_err();
    assert!(refused[0].message.contains("save each sheet as CSV"), "{refused:?}");
}
