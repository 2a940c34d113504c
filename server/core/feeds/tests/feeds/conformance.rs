//! Tests against real files. Each checked value was worked out from the file's text. Where the
//! counts differ from those of the `shef-parser` package, docs/formats.md says why.

use std::{fs, path::PathBuf};

use freshet_codes::Level;

use crate::{ReadOutput, import};

fn shared(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../../shared").join(path)
}

#[cfg(test)]
fn text(path: &str) -> String {
    fs::read_to_string(shared(path)).unwrap()
}

/// A file, the year it is read in, its counts of values and errors, and one of its values.
type Case = (&'static str, u16, usize, usize, &'static str);

/// Reads every file in a folder of real data, and compares each with its case.
#[cfg(test)]
fn check(folder: &str, cases: &[Case]) {
    let mut wrong = Vec::new();
    for entry in fs::read_dir(shared("data").join(folder)).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        let case = cases.iter().find(|case| case.0 == name);
        let &(_, year, values, errors, row) = case.unwrap_or_else(|| panic!("no case for {name}"));
        let read = ReadOutput::on(&format!("{year}-07-15"), fs::read(&path).unwrap());
        let found = read.findings.iter().filter(|finding| finding.level == Level::Error).count();
        let has_row = values == 0 || read.rows().iter().any(|found| found == row);
        if (read.values.len(), found, has_row) != (values, errors, true) {
            wrong.push(format!("{name}: {} values, {found} errors, {has_row}", read.values.len()));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[rustfmt::skip]
const SHEF: &[Case] = &[
    ("A.txt", 2021, 5, 0, "AESI4 HG0RZZ 2021-09-10 11:00 9.12"),
    ("B.txt", 2021, 16, 0, "NWYI3 QT0RZZ 2021-09-16 22:30 0.4"),
    ("DV.txt", 2022, 3, 0, "DTXLSR SF1024RZZ 2022-01-25 12:00 1.5"),
    ("E.txt", 2021, 194, 0, "LKWF1 HC0FXZ 2021-09-21 00:00 0.274"),
    ("HYDVA.txt", 2023, 8, 0, "VAC027 PJ3003PMZ 2023-04-25 05:00 0.94"),
    ("RR1LCH.txt", 2021, 16, 16, "BKLT2 HP0RZZ 2021-11-10 18:00 167.68"),
    ("RR2ALY.txt", 2021, 0, 0, ""),
    ("RR2GSP.txt", 2021, 16, 0, "NANN7 HP0RZZ 2021-09-20 04:00 91.6"),
    ("RR2LOT.txt", 2026, 7, 0, "ORD SF1006RZZ 2026-02-22 18:00 0.001"),
    ("RR2PHI.txt", 2021, 494, 0, "BKBD1 UG1001RZZ 2021-09-20 05:00 1.27"),
    ("RR3DMX.txt", 2021, 4, 0, "JFFI4 TA0RZN 2021-09-24 12:20 39"),
    ("RR3DMX_twoslash.txt", 2023, 4, 0, "GTHI4 PP2001RZZ 2023-11-13 14:00 0"),
    ("RR3GJT.txt", 2022, 6, 0, "GJUC2 SF2001RZZ 2022-02-24 07:00 2.7"),
    ("RR3GUM.txt", 2021, 0, 1, ""),
    ("RR3OKX.txt", 2022, 10, 0, "OKXN6 PP2001RZZ 2022-04-01 12:00 0.11"),
    ("RR3RAH.txt", 2021, 4, 0, "WILN7 TA0RZN 2021-09-24 04:00 M"),
    ("RR6BCR_2.txt", 2021, 4, 0, "TRICT PP15RZZ 2021-11-14 14:00 0"),
    // The colons in a commented time of day switch decoding back on.
    ("RR8ARX.txt", 2023, 86, 1, "CRYM4 QT0RPZ 2023-11-07 14:10 0.52"),
    ("RRMSGX.txt", 2021, 0, 1, ""),
    ("RRSCHS.txt", 2022, 14, 0, "BFHS1 HM0RRZ 2022-06-10 14:54 M"),
    ("RTPBOU.txt", 2022, 20, 45, "APA TA0RZX 2022-10-31 07:00 58"),
    ("RTPDTX.txt", 2021, 76, 0, "WHKM4 TA0RZS 2021-09-20 00:00 79"),
    ("RTPGRB.txt", 2023, 430, 0, "GRB PP2001RZZ 2023-01-20 12:00 0.06"),
    ("RTPMPX.txt", 2023, 2, 0, "ROBW3 GD0RVZ 2023-10-31 13:00 0"),
];

#[rustfmt::skip]
const FORECAST_CENTRES: &[Case] = &[
    ("CRFMIS-20170814.txt", 2017, 60, 0, "EADM7 HG0C9Z 2017-08-28 12:00 3.6"),
    ("RRSKRF-20170815.txt", 2017, 197, 1, "FTRK1 HG0RGZ 2017-08-15 12:30 5.97"),
    ("RVDMHX-20150609.txt", 2015, 72, 0, "CHIN7 HG0RZZ 2015-06-09 12:00 4.66"),
    ("RVFOUN-20150609.txt", 2015, 44, 0, "BLUO2 HG0FFZ 2015-06-14 12:00 8.4"),
    ("WOOR1-20231019.shef", 2023, 12, 0, "WOOR1 HG0FFZ 2023-10-22 12:00 3.3"),
    ("lmrfc-contingency-20240703.shef", 2024, 1610, 0, "SVPL1 HG0CZZ 2024-07-05 06:00 15.72"),
    ("ohrfc-reservoir-flows-20240703.shef", 2024, 1464, 0, "CAEO1 QR0FUZ 2024-06-29 00:00 0.024"),
    ("nws_test.SHEFPARM", 2024, 0, 1, ""),
    // Many messages in this file are wrong on purpose. The counts only guard against change.
    ("nws_test.shef", 2024, 3643, 223, "BB0005 PP2001RZZ 1982-01-04 12:00 1.34"),
];

#[rustfmt::skip]
const AHPS: &[Case] = &[
    ("HMLARX-20160826.txt", 2016, 280, 0, "EKDI4 HG0FEZ 2016-08-26 18:00 26.5"),
    ("HMLDMX.txt", 2019, 8, 0, "JANI4 QR0RGZ 2019-03-13 16:00 0.896"),
    ("argp4-20110412.xml", 2011, 398, 0, "ARGP4 HP0RGZ 2011-04-12 07:45 290.8"),
    ("btrl1-20211214.xml", 2021, 219, 0, "BTRL1 HG0FFZ 2021-12-15 00:00 7.7"),
    ("drgc2-20140622.xml", 2014, 406, 0, "DRGC2 QR0RGZ 2014-06-22 02:30 1.74"),
    ("fsso3-20151217.xml", 2015, 990, 0, "FSSO3 QR0RGZ 2015-12-17 14:00 8.46"),
];

#[rustfmt::skip]
const NWPS: &[Case] = &[
    ("AMAT2-forecast.json", 2026, 40, 0, "Unnamed HG0FFZ 2026-10-03 06:00 7.5"),
    ("AMAT2-observed.json", 2026, 474, 0, "Unnamed HG0RGZ 2026-09-30 19:15 10"),
    ("HNFT2-forecast-empty.json", 2026, 0, 0, ""),
    ("AMAT2-gauge.json", 2026, 0, 1, ""),
    ("HNFT2-gauge.json", 2026, 0, 1, ""),
];

#[rustfmt::skip]
const USGS: &[Case] = &[
    ("06765500-20150527.rdb", 2015, 1340, 0, "06765500 HG0RZZ 2015-05-27 22:00 13.28"),
    ("07083710-empty.rdb", 2011, 0, 0, ""),
    ("07164500-20110315-dst.rdb", 2011, 668, 0, "07164500 QR0RZZ 2011-03-08 14:30 1.26"),
    ("09352900-20151007-eqp.rdb", 2015, 1114, 0, "09352900 HG0RZZ 2015-10-07 15:45 1.57"),
    ("iv-01491000-01645000.json", 2019, 20, 0, "01491000 QR0RZZ 2019-02-14 05:30 0.966"),
    ("ogc-latest-07374000.json", 2026, 3, 0, "07374000 QR0RZZ 2026-08-19 09:15 243"),
    ("ogc-collections.json", 2025, 0, 1, ""),
    ("rating-01594440.rdb", 2018, 0, 1, ""),
];

#[test]
#[ignore = "needs ../shared"]
fn usgs_values() {
    check("usgs", USGS);
    // This file holds one reply for each collection. Only continuous values are readings.
    let replies: serde_json::Value = text("data/usgs/ogc-collections.json").parse().unwrap();
    for (collection, reply) in replies.as_object().unwrap() {
        let rows = ReadOutput::of(reply.to_string()).rows();
        match collection.as_str() {
            "continuous" => assert_eq!(rows[1], "06904500 HG0RZZ 2025-01-01 00:15 1.76"),
            "latest-continuous" => {}
            _ => assert_eq!(rows, crate::NONE, "{collection}"),
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn usgs_rating() {
    let own = "[office]\ntime_zone = 'UTC'\n[[point]]\nlid = 'BOWM2'\nusgs_id = '01594440'";
    let office = import(None, &[&text("data/usgs/rating-01594440.rdb"), own]).unwrap().office;
    let rating = office.points[0].rating.as_ref().unwrap();
    // At 11 ft: 1175 x (9 / 7) ^ (ln(4350 / 1175) / ln(11 / 7)).
    let flows = [2.99, 11.0, 27.9].map(|stage| rating.flow(stage).unwrap().round());
    assert_eq!(flows, [30.0, 2433.0, 31100.0]);
}

#[test]
#[ignore = "needs ../shared"]
fn national_lists() {
    let [gauges, zones, radio] =
        ["nwps-all-gauges-sample.csv", "zone-county-sample.dbx", "nwr-coverage-sample.csv"]
            .map(|name| text(&format!("data/reference/{name}")));
    let office = |id| {
        import(None, &[&radio, &zones, &gauges, &format!("[office]\nid = '{id}'")]).unwrap().office
    };

    let amarillo = office("AMA");
    assert_eq!((amarillo.name.as_str(), amarillo.points.len()), ("Amarillo TX", 16));
    assert!(amarillo.points.iter().all(|point| point.counties.len() == 1));
    let point = amarillo.point("AMAT2".parse().unwrap()).unwrap();
    assert_eq!((point.stages.flood, point.usgs_id.as_deref()), (Some(7.0), Some("07227500")));
    assert_eq!((point.counties[0].as_str(), amarillo.transmitters.len()), ("TXC375", 7));

    assert_eq!(
        crate::radio::transmitters(&office("ARX")),
        [
            "KJY64 DEL DVN [IAC043] true",
            "WWG86 PRA ARX [IAC043] true",
            "WXL64 DUB DVN [IAC043] true"
        ]
    );
    let portland = office("PQR");
    assert_eq!(
        (portland.points[0].counties[0].as_str(), portland.transmitters.len()),
        ("ORC057", 3)
    );
}

#[test]
#[ignore = "needs ../shared"]
fn observers_shef() {
    check("shef", SHEF);
}

#[test]
#[ignore = "needs ../shared"]
fn forecast_centres_shef() {
    check("shef-rfc", FORECAST_CENTRES);
}

#[test]
#[ignore = "needs ../shared"]
fn ahps_and_hml_series() {
    check("ahps", AHPS);
}

#[test]
#[ignore = "needs ../shared"]
fn nwps_series() {
    check("nwps", NWPS);
}

#[test]
#[ignore = "needs ../shared"]
fn amarillo() {
    let files = [text("data/nwps/AMAT2-gauge.json"), text("cases/amarillo/office.toml")];
    let applied = import(None, &[&files[0], &files[1]]).unwrap();
    let point = &applied.office.points[0];
    assert_eq!(applied.findings, []);
    assert_eq!(point.full_name(), "Canadian River at Amarillo 19N");
    assert_eq!((point.stages.flood, point.stages.record), (Some(7.0), Some(25.0)));
    // One flood of the 17 is listed three times.
    assert_eq!((point.impacts.len(), point.crests.len()), (5, 15));
    let crest = point.crests.iter().find(|crest| crest.stage == Some(7.69)).unwrap();
    assert_eq!((crest.date.to_string(), crest.flow), ("1996-08-10".into(), None));
}

#[test]
#[ignore = "needs ../shared"]
fn other_gauges() {
    for (file, element, stage, flow, has_rating) in [
        ("nwps/HNFT2-gauge.json", "HG", None, None, false),
        ("ahps/argp4-20110412.xml", "HP", None, None, false),
        ("ahps/btrl1-20211214.xml", "HG", Some(35.0), None, false),
        ("ahps/drgc2-20140622.xml", "HG", Some(8.0), Some(9560.0), true),
        ("ahps/fsso3-20151217.xml", "HG", Some(15.0), Some(25900.0), true),
    ] {
        let point = &import(None, &[&text(&format!("data/{file}"))]).unwrap().office.points[0];
        assert_eq!(
            (point.element.as_str(), point.stages.flood, point.flows.flood, point.rating.is_some()),
            (element, stage, flow, has_rating),
            "{file}"
        );
    }
}
