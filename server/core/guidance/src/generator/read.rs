//! Parses TEXT, PROD and GRPP definitions, and the names and options that go with them.

use chrono_tz::Tz;
use freshet_codes::{Error as CodeError, Finding, Ugc, text::ascii};

use super::{DURATIONS, Definitions, Entry, Line, ProductLayout};
use crate::{error::Error, format::excerpt, rules};

/// The remaining lines of a file, with their numbers.
type Lines<'a> = dyn Iterator<Item = (usize, &'a str)> + 'a;

/// Whether a file holds TEXT, PROD or GRPP definitions, or the names and options that go with them.
pub(crate) fn is_definitions_file(text: &str) -> bool {
    let text = text.to_ascii_uppercase();
    let first =
        text.lines().find(|line| !is_comment(line)).and_then(|l| l.split_whitespace().next());
    // Ordinary prose may begin with "Text", so that word counts only if a definition is closed too.
    let is_closed = || text.contains("ENDTEXT") || text.contains("ENDID");
    first.is_some_and(|word| {
        ["AFFG", "HFFG", "OPTS", "PROD", "GRPP"].contains(&word) || (word == "TEXT" && is_closed())
    })
}

fn is_comment(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with(['$', '#'])
}

impl Definitions {
    /// Reads files, each given as its name and text. A bad definition is reported and left out, and
    /// a later definition replaces an earlier one with the same id.
    pub fn from_files(files: &[(&str, &str)]) -> (Self, Vec<Finding>) {
        let (mut definitions, mut findings) = (Self::default(), Vec::new());
        for (name, text) in files {
            let text = ascii(text);
            let mut lines = (1..).zip(text.lines().map(str::trim_end));
            while let Some((number, line)) = lines.find(|(_, line)| !is_comment(line)) {
                if let Err(cause) = definitions.read_definition(line, &mut lines) {
                    let finding = rules::DEFINITION.finding(format!("{}: {cause}", excerpt(line)));
                    findings.push(finding.in_file(name).at_line(cause.line().unwrap_or(number)));
                }
            }
        }
        (definitions, findings)
    }

    /// Reads the definition that starts with the line `first`, taking its body from `lines`.
    fn read_definition<'a>(&mut self, first: &str, lines: &mut Lines<'a>) -> Result<(), Error> {
        let upper = first.to_ascii_uppercase();
        match upper.split_whitespace().collect::<Vec<_>>()[..] {
            ["TEXT", id] => {
                self.texts.insert(id.into(), read_text(lines)?);
            }
            ["GRPP", id] => {
                self.groups.insert(
                    id.into(),
                    read_id_list(lines)?.into_iter().map(|(_, id)| id).collect(),
                );
            }
            ["PROD", id, ref fields @ ..] => {
                self.products.insert(id.into(), parse_layout(fields, &read_id_list(lines)?)?);
            }
            ["AFFG" | "HFFG", id, ..] => {
                let words = first.split_whitespace().skip(2).collect::<Vec<_>>().join(" ");
                // A colon would end the SHEF comment that a name stands in.
                let words = words.replace(':', " ");
                let (name, stream) = words.split_once('/').unwrap_or((&words, ""));
                self.names.insert(id.parse()?, (name.trim().into(), stream.trim().into()));
            }
            ["OPTS", ref options @ ..] => {
                options.iter().try_for_each(|option| self.set_option(option))?
            }
            _ => {
                return Err(Error::InvalidDefinition(
                    "expected TEXT, PROD, GRPP, AFFG or HFFG and an id, or OPTS",
                ));
            }
        }
        Ok(())
    }

    /// Applies one word of an OPTS line.
    fn set_option(&mut self, option: &str) -> Result<(), Error> {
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
                options.supply_inches = inches
                    .ok_or(Error::InvalidDefinition("WSUP= takes six amounts, with commas"))?;
            }
            _ => {
                return Err(Error::InvalidDefinition(
                    "the options are AFOS, YEAR4, PF, NO1HR to NO24HR, and WSUP=",
                ));
            }
        }
        Ok(())
    }
}

/// Reads the body of a TEXT definition, up to `ENDTEXT`.
fn read_text(lines: &mut Lines<'_>) -> Result<Vec<Line>, Error> {
    // Read to ENDTEXT even after an error, or the remaining lines would be taken for definitions.
    let mut body = Vec::new();
    for (number, line) in lines {
        if line.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("ENDT")) {
            return body.into_iter().collect();
        }
        body.push(parse_text_line(line).map_err(|cause| cause.at_line(number)));
    }
    Err(Error::UnclosedDefinition("ENDTEXT"))
}

/// Parses one line of a TEXT definition. Refuses a line that starts with a SHEF or framing code.
fn parse_text_line(line: &str) -> Result<Line, Error> {
    let (word, rest) = line.split_once(' ').map_or((line, ""), |(word, rest)| (word, rest.trim()));
    match word {
        "DOTB" => rest
            .parse()
            .map(Line::DotB)
            .map_err(|_| Error::InvalidDefinition("DOTB needs the office, as in DOTB TUR")),
        "UGC" => parse_ugc_list(rest).map(Line::Ugc),
        _ if ["$$", "NNNN", "ZCZC", ".A", ".B", ".E", ".END"].contains(&word) => {
            Err(Error::ReservedCode(word.into()))
        }
        _ => Ok(parse_key_word(line, "").unwrap_or_else(|| Line::Words(line.into()))),
    }
}

/// Parses a key word that takes no argument, recognising it by its first four letters. `SKIPLINE`
/// becomes the text `skip`.
///
/// A key word has only letters, since `LABL1` could be a gauge in Louisiana.
fn parse_key_word(word: &str, skip: &str) -> Option<Line> {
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

/// Checks a list of UGCs, and returns it in capitals without its final dash.
fn parse_ugc_list(list: &str) -> Result<String, Error> {
    let list = list.trim_end_matches('-');
    let is_item = |item: &str| item.parse::<Ugc>().or(format!("XXZ{item}").parse()).is_ok();
    if list.split(['-', '>']).all(is_item) {
        return Ok(list.to_ascii_uppercase());
    }
    Err(Error::InvalidDefinition("UGC needs a list such as NYZ001>021-026"))
}

/// Reads the words up to `ENDID`, in capitals, each with its line number.
fn read_id_list(lines: &mut Lines<'_>) -> Result<Vec<(usize, String)>, Error> {
    let mut words = Vec::new();
    for (number, line) in lines.filter(|(_, line)| !is_comment(line)) {
        for word in line.split_whitespace().map(str::to_ascii_uppercase) {
            if word == "ENDID" {
                return Ok(words);
            }
            words.push((number, word));
        }
    }
    Err(Error::UnclosedDefinition("ENDID"))
}

/// Parses a PROD definition from the `fields` after its id and the `words` of its body.
fn parse_layout(fields: &[&str], words: &[(usize, String)]) -> Result<ProductLayout, Error> {
    let &[format, kind, pil, circuit, wmo, office, zone, hours, names, streams] = fields else {
        return Err(Error::InvalidDefinition(
            "expected PROD id format type pil circuit wmo office zone hours desc stream",
        ));
    };
    if format != "SHEF" {
        return Err(Error::InvalidDefinition("only SHEF products are written"));
    } else if !(7..=9).contains(&pil.len()) || !pil.bytes().all(|byte| byte.is_ascii_alphanumeric())
    {
        return Err(CodeError::bad_code(pil, "an AFOS id, such as OKCFFGOUN").into());
    } else if !["FFG", "FFH"].contains(&&pil[3..6]) || wmo.starts_with('W') {
        return Err(Error::InvalidDefinition(
            "guidance is an FFG or FFH, and must not have a warning's W heading",
        ));
    }
    let switch = |word: &str| match word {
        "0" | "1" => Ok(word == "1"),
        _ => Err(CodeError::bad_code(word, "0 or 1")),
    };
    Ok(ProductLayout {
        pil: pil.into(),
        category: pil[3..6].parse()?,
        circuit: circuit.chars().take(3).collect(),
        ttaaii: wmo.parse()?,
        station: office.parse()?,
        zone: time_zone(zone)?,
        longest_hours: hours.parse().ok().filter(|hours| [12, 24].contains(hours)).unwrap_or(6),
        has_names: switch(names)?,
        has_streams: switch(streams)?,
        entries: parse_entries(kind, words)?,
    })
}

/// The time zone that a PROD's one-letter code stands for.
fn time_zone(letter: &str) -> Result<Tz, Error> {
    Ok(match letter {
        "E" => Tz::America__New_York,
        "C" => Tz::America__Chicago,
        "M" => Tz::America__Denver,
        "P" => Tz::America__Los_Angeles,
        "A" => Tz::America__Puerto_Rico,
        "L" => Tz::America__Anchorage,
        "H" => Tz::Pacific__Honolulu,
        "Z" => Tz::UTC,
        _ => {
            return Err(
                CodeError::bad_code(letter, "a time zone (E, C, M, P, A, L, H or Z)").into()
            );
        }
    })
}

/// Parses a PROD's body. An id that is not followed by its type has the `default` type.
fn parse_entries(default: &str, words: &[(usize, String)]) -> Result<Vec<Entry>, Error> {
    const TYPES: [&str; 6] = ["AFFG", "HFFG", "TEXT", "WSUP", "GFFG", "CARY"];
    let (mut entries, mut words) = (Vec::new(), words.iter().peekable());
    while let Some((line, id)) = words.next() {
        let kind = words
            .next_if(|(_, word)| TYPES.contains(&word.as_str()))
            .map(|(_, kind)| kind.as_str());
        let entry = match (parse_key_word(id, ":"), kind.unwrap_or(default)) {
            (Some(line), _) => Ok(Entry::Line(line)),
            _ if id == "DOTB" => {
                parse_text_line(&format!("DOTB {}", words.next().map_or("", |w| &w.1)))
                    .map(Entry::Line)
            }
            (_, "TEXT") => Ok(Entry::Text(id.clone())),
            (_, "AFFG" | "HFFG") => id.parse().map(Entry::Location).map_err(Error::InvalidCode),
            (_, other) => Err(Error::UnsupportedEntry { id: id.clone(), kind: other.into() }),
        };
        entries.push(entry.map_err(|cause| cause.at_line(*line))?);
    }
    Ok(entries)
}
