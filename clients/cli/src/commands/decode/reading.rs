//! Writing a reading as a line of JSON.
//!
//! The JSON is written field by field because a derived serializer, which escapes every key and
//! formats every time from scratch, takes longer than decoding the SHEF.

use std::io::{self, Write};

use chrono::{Datelike, Timelike};
use freshet_codes::Time;
use freshet_feeds::{Gauge, Value};

pub(super) fn write_json_line(out: &mut impl Write, value: &Value) -> io::Result<()> {
    let parameter = &value.parameter;
    out.write_all(br#"{"lid":"#)?;
    match &value.gauge {
        Gauge::Lid(lid) => write_identifier(out, lid.as_str())?,
        Gauge::Usgs(site) => serde_json::to_writer(&mut *out, site)?,
        Gauge::Unnamed => out.write_all(b"null")?,
    }
    out.write_all(br#","time":"#)?;
    write_time(out, value.time)?;
    out.write_all(br#","pe":"#)?;
    write_identifier(out, parameter.element.as_str())?;
    out.write_all(br#","duration":"#)?;
    serde_json::to_writer(&mut *out, &parameter.duration)?;
    out.write_all(br#","type_source":"#)?;
    write_identifier(out, parameter.type_source.as_str())?;
    out.write_all(br#","extremum":"#)?;
    write_letter(out, parameter.extremum)?;
    out.write_all(br#","probability":"#)?;
    write_letter(out, parameter.probability)?;
    out.write_all(br#","value":"#)?;
    serde_json::to_writer(&mut *out, &value.value)?;
    out.write_all(br#","qualifier":"#)?;
    write_letter(out, value.qualifier)?;
    if let Some(sensor) = &value.sensor {
        out.write_all(br#","sensor":"#)?;
        write_identifier(out, sensor.as_str())?;
    }
    if let Some(datum) = value.datum {
        out.write_all(br#","datum":"#)?;
        write_identifier(out, datum.name())?;
    }
    out.write_all(br#","issued":"#)?;
    match value.issued {
        Some(issued) => write_time(out, issued)?,
        None => out.write_all(b"null")?,
    }
    out.write_all(if value.revised { b",\"revised\":true}\n" } else { b",\"revised\":false}\n" })
}

/// Writes an identifier in quotes. Its type allows no character that needs escaping.
fn write_identifier(out: &mut impl Write, identifier: &str) -> io::Result<()> {
    out.write_all(b"\"")?;
    out.write_all(identifier.as_bytes())?;
    out.write_all(b"\"")
}

fn write_letter(out: &mut impl Write, letter: char) -> io::Result<()> {
    match letter.is_ascii_alphanumeric() {
        true => out.write_all(&[b'"', letter as u8, b'"']),
        false => Ok(serde_json::to_writer(out, &letter)?),
    }
}

/// Writes a time exactly as serde would, with a fast path for whole seconds in the years 0 to 9999.
fn write_time(out: &mut impl Write, time: Time) -> io::Result<()> {
    let utc = time.naive_utc();
    let (Ok(year @ ..=9999), 0) = (u32::try_from(utc.year()), utc.nanosecond()) else {
        return Ok(serde_json::to_writer(out, &time)?);
    };
    let mut text = *br#""ccyy-mm-ddThh:nn:ssZ""#;
    let date = [(1, year / 100), (3, year % 100), (6, utc.month()), (9, utc.day())];
    let clock = [(12, utc.hour()), (15, utc.minute()), (18, utc.second())];
    for (place, number) in date.into_iter().chain(clock) {
        text[place] = b'0' + (number / 10) as u8;
        text[place + 1] = b'0' + (number % 10) as u8;
    }
    out.write_all(&text)
}

#[cfg(test)]
mod tests {
    use freshet_river::{Element, Parameter};

    use super::*;

    fn written(write: impl Fn(&mut Vec<u8>) -> io::Result<()>) -> String {
        let mut out = Vec::new();
        write(&mut out).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn a_line_has_every_field_in_order() {
        let observed = Value {
            gauge: Gauge::Lid("MLBI4".parse().unwrap()),
            parameter: Parameter::instant(Element::STAGE, "RG".parse().unwrap()),
            sensor: None,
            datum: None,
            time: "2031-05-04T18:07:09Z".parse().unwrap(),
            issued: None,
            value: Some(14.0),
            qualifier: 'E',
            revised: false,
        };
        let (issued, gauge) = (Some(observed.time), Gauge::Unnamed);
        let other = Value { gauge, issued, value: None, qualifier: '"', revised: true, ..observed };
        let shared = r#""time":"2031-05-04T18:07:09Z","pe":"HG","duration":0,"type_source":"RG","extremum":"Z","probability":"Z""#;
        for (value, lid, rest) in [
            (observed, r#""MLBI4""#, r#"14.0,"qualifier":"E","issued":null,"revised":false"#),
            (
                other,
                "null",
                r#"null,"qualifier":"\"","issued":"2031-05-04T18:07:09Z","revised":true"#,
            ),
        ] {
            let line = format!("{{\"lid\":{lid},{shared},\"value\":{rest}}}\n");
            assert_eq!(written(|out| write_json_line(out, &value)), line);
        }
    }

    #[test]
    fn a_time_is_written_as_serde_writes_it() {
        for text in [
            "0002-01-01T00:00:00Z",
            "9999-12-31T23:59:59Z",
            "+10000-01-01T00:00:00Z",
            "-0001-01-01T00:00:00Z",
            "2031-05-04T18:00:00.250Z",
            "2016-12-31T23:59:60Z",
        ] {
            let given: Time = text.parse().unwrap();
            assert_eq!(
                written(|out| write_time(out, given)),
                serde_json::to_string(&given).unwrap()
            );
        }
    }
}
