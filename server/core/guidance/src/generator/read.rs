//! Reading the definitions.

use chrono_tz::Tz;
use freshet_codes::{BadCode, Finding, Ugc, text::ascii};

use super::{DURATIONS, Definitions, Entry, Layout, Line};
use crate::{excerpt, rules};

type Lines<'a> = dyn Iterator<Item = (usize, &'a str)> + 'a;
/// A cause, with its line if that is not the definition's first.
type Fault = (Option<usize>, String);

fn fault(cause: impl ToString) -> Fault {
    (None, cause.to_string())
}

/// Whether a file holds TEXT, PROD or GRPP definitions, or the names and options that go with them.
pub(crate) fn is_definitions_file(text: &str) -> bool {
    let text = text.to_ascii_uppercase();
    let first =
        text.lines().find(|line| !is_comment(line)).and_then(|l| l.split_whitespace().next());
    // A page of notes may well begin with "Text".
    let is_closed = || text.contains("ENDTEXT") || text.contains("ENDID");
    first.is_some_and(|word| {
        ["AFFG", "HFFG", "OPTS", "PROD", "GRPP"].contains(&word) || (word == "TEXT" && is_closed())
    })
}

fn is_comment(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with(['$', '#'])
}

impl Definitions {
    /// Reads files, as name and text. A bad definition is reported and left out, and a later one
    /// replaces an earlier one with its id.
    pub fn from_files(files: &[(&str, &str)]) -> (Self, Vec<Finding>) {
        let (mut definitions, mut findings) = (Self::default(), Vec::new());
        for (name, text) in files {
            let text = ascii(text);
            let mut lines = (1..).zip(text.lines().map(str::trim_end));
            while let Some((number, line)) = lines.find(|(_, line)| !is_comment(line)) {
                if let Err((at, cause)) = definitions.definition(line, &mut lines) {
                    let finding = rules::DEFINITION.finding(format!("{}: {cause}", excerpt(line)));
                    findings.push(finding.in_file(name).at_line(at.unwrap_or(number)));
                }
            }
        }
        (definitions, findings)
    }

    fn definition<'a>(&mut self, first: &str, lines: &mut Lines<'a>) -> Result<(), Fault> {
        let upper = first.to_ascii_uppercase();
        match upper.split_whitespace().collect::<Vec<_>>()[..] {
            ["TEXT", id] => {
                self.texts.insert(id.into(), text(lines)?);
            }
            ["GRPP", id] => {
                self.groups.insert(id.into(), list(lines)?.into_iter().map(|(_, id)| id).collect());
            }
            ["PROD", id, ref fields @ ..] => {
                self.products.insert(id.into(), layout(fields, &list(lines)?)?);
            }
            ["AFFG" | "HFFG", id, ..] => {
                let words = first.split_whitespace().skip(2).collect::<Vec<_>>().join(" ");
                // A colon would end the SHEF comment that a name stands in.
                let words = words.replace(':', " ");
                let (name, stream) = words.split_once('/').unwrap_or((&words, ""));
                self.names
                    .insert(id.parse().map_err(fault)?, (name.trim().into(), stream.trim().into()));
            }
            ["OPTS", ref options @ ..] => {
                options.iter().try_for_each(|option| self.option(option))?
            }
            _ => return Err(fault("expected TEXT, PROD, GRPP, AFFG or HFFG and an id, or OPTS")),
        }
        Ok(())
    }

    fn option(&mut self, option: &str) -> Result<(), Fault> {
        let options = &mut self.options;
        let omitted = DURATIONS.iter().find(|(hours, _)| option == format!("NO{hours}HR"));
        match (option, omitted, option.strip_prefix("WSUP=")) {
            ("AFOS", ..) => options.afos_frame = true,
            ("YEAR4", ..) => options.four_digit_years = true,
            ("PF", ..) => options.short_codes = true,
            (_, Some(&(hours, _)), _) => options.omitted_hours.push(hours),
            (.., Some(list)) => {
                let inches =
                    list.split(',').map(|n| n.parse().ok().filter(|n| (0.0..100.0).contains(n)));
                let inches = inches.collect::<Option<Vec<_>>>().filter(|inches| inches.len() == 6);
                options.supply_inches =
                    inches.ok_or(fault("WSUP= takes six amounts, with commas"))?;
            }
            _ => return Err(fault("the options are AFOS, YEAR4, PF, NO1HR to NO24HR, and WSUP=")),
        }
        Ok(())
    }
}

fn text(lines: &mut Lines<'_>) -> Result<Vec<Line>, Fault> {
    // Read to its end first, so that a fault does not leave its lines to be taken for definitions.
    let mut own = Vec::new();
    for (number, line) in lines {
        if line.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("ENDT")) {
            return own.into_iter().collect();
        }
        own.push(text_line(line).map_err(|cause| (Some(number), cause)));
    }
    Err(fault("it has no ENDTEXT"))
}

fn text_line(line: &str) -> Result<Line, String> {
    let (word, rest) = line.split_once(' ').map_or((line, ""), |(word, rest)| (word, rest.trim()));
    match word {
        "DOTB" => {
            rest.parse().map(Line::DotB).map_err(|_| "DOTB needs the office, as in DOTB TUR".into())
        }
        "UGC" => ugc(rest).map(Line::Ugc),
        _ if ["$$", "NNNN", "ZCZC", ".A", ".B", ".E", ".END"].contains(&word) => {
            Err(format!("{word} is a code that the generator writes; take the line out"))
        }
        _ => Ok(key_word(line, "").unwrap_or_else(|| Line::Words(line.into()))),
    }
}

/// A key word on its own, known by its first four letters. `SKIPLINE` writes `skip`.
///
/// It has only letters, since `LABL1` could be a gauge in Louisiana.
fn key_word(word: &str, skip: &str) -> Option<Line> {
    let label = |kind: &str| Line::Label(format!("{kind}NAME"));
    Some(
        match word.split_at_checked(4).filter(|_| word.bytes().all(|b| b.is_ascii_uppercase()))? {
            ("ISSU", _) => Line::Issued,
            ("SKIP", _) => Line::Words(skip.into()),
            ("LABL", "ZONE") => label("ZONE "),
            ("LABL", "CNTY") => label("COUNTY "),
            ("LABL", "HEAD") => label("HEADWATER "),
            ("LABL", "RESV") => label("RESERVOIR "),
            ("LABL", "WSUP") => Line::WaterSupplyLabel,
            ("LABL", _) => label(""),
            _ => return None,
        },
    )
}

/// The last or only line of a UGC string, without its final dash.
fn ugc(list: &str) -> Result<String, String> {
    let list = list.trim_end_matches('-');
    let is_item = |item: &str| item.parse::<Ugc>().or(format!("XXZ{item}").parse()).is_ok();
    if list.split(['-', '>']).all(is_item) {
        return Ok(list.to_ascii_uppercase());
    }
    Err("UGC needs a list such as NYZ001>021-026".into())
}

/// The words up to `ENDID`, with their lines.
fn list(lines: &mut Lines<'_>) -> Result<Vec<(usize, String)>, Fault> {
    let mut words = Vec::new();
    for (number, line) in lines.filter(|(_, line)| !is_comment(line)) {
        for word in line.split_whitespace().map(str::to_ascii_uppercase) {
            if word == "ENDID" {
                return Ok(words);
            }
            words.push((number, word));
        }
    }
    Err(fault("it has no ENDID"))
}

fn layout(fields: &[&str], words: &[(usize, String)]) -> Result<Layout, Fault> {
    let &[format, kind, pil, circuit, wmo, office, zone, hours, names, streams] = fields else {
        return Err(fault(
            "expected PROD id format type pil circuit wmo office zone hours desc stream",
        ));
    };
    if format != "SHEF" {
        return Err(fault("only SHEF products are written"));
    } else if !(7..=9).contains(&pil.len()) || !pil.bytes().all(|byte| byte.is_ascii_alphanumeric())
    {
        return Err(fault(BadCode::new(pil, "an AFOS id, such as OKCFFGOUN")));
    } else if !["FFG", "FFH"].contains(&&pil[3..6]) || wmo.starts_with('W') {
        return Err(fault("guidance is an FFG or FFH, and must not have a warning's W heading"));
    }
    let switch = |word: &str| match word {
        "0" | "1" => Ok(word == "1"),
        _ => Err(fault(BadCode::new(word, "0 or 1"))),
    };
    Ok(Layout {
        pil: pil.into(),
        category: pil[3..6].parse().map_err(fault)?,
        circuit: circuit.chars().take(3).collect(),
        ttaaii: wmo.parse().map_err(fault)?,
        station: office.parse().map_err(fault)?,
        zone: time_zone(zone).map_err(fault)?,
        longest_hours: hours.parse().ok().filter(|hours| [12, 24].contains(hours)).unwrap_or(6),
        has_names: switch(names)?,
        has_streams: switch(streams)?,
        entries: entries(kind, words)?,
    })
}

fn time_zone(letter: &str) -> Result<Tz, BadCode> {
    Ok(match letter {
        "E" => Tz::America__New_York,
        "C" => Tz::America__Chicago,
        "M" => Tz::America__Denver,
        "P" => Tz::America__Los_Angeles,
        "A" => Tz::America__Puerto_Rico,
        "L" => Tz::America__Anchorage,
        "H" => Tz::Pacific__Honolulu,
        "Z" => Tz::UTC,
        _ => return Err(BadCode::new(letter, "a time zone (E, C, M, P, A, L, H or Z)")),
    })
}

fn entries(default: &str, words: &[(usize, String)]) -> Result<Vec<Entry>, Fault> {
    const TYPES: [&str; 6] = ["AFFG", "HFFG", "TEXT", "WSUP", "GFFG", "CARY"];
    let (mut entries, mut words) = (Vec::new(), words.iter().peekable());
    while let Some((line, id)) = words.next() {
        let kind = words
            .next_if(|(_, word)| TYPES.contains(&word.as_str()))
            .map(|(_, kind)| kind.as_str());
        let entry = match (key_word(id, ":"), kind.unwrap_or(default)) {
            (Some(line), _) => Ok(Entry::Line(line)),
            _ if id == "DOTB" => {
                text_line(&format!("DOTB {}", words.next().map_or("", |w| &w.1))).map(Entry::Line)
            }
            (_, "TEXT") => Ok(Entry::Text(id.clone())),
            (_, "AFFG" | "HFFG") => {
                id.parse().map(Entry::Location).map_err(|e: BadCode| e.to_string())
            }
            (_, other) => {
                Err(format!("{id} is of type {other}; only AFFG, HFFG and TEXT are written"))
            }
        };
        entries.push(entry.map_err(|cause| (Some(*line), cause))?);
    }
    Ok(entries)
}
