//! Reads a product as a consumer would, with none of Freshet's own code.

use chrono::{DateTime, NaiveDateTime, Offset, TimeDelta, Utc};
use chrono_tz::{America, Tz};

pub(super) type Time = DateTime<Utc>;

pub(super) struct Product {
    /// `FLW`, `FLS`, `FFA` or `RVS`.
    pub category: String,
    /// `CCA` and so on, or empty.
    pub bbb: String,
    pub issued: Time,
    pub segments: Vec<Segment>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Segment {
    pub areas: String,
    pub purge: String,
    pub class: String,
    pub action: String,
    /// Phenomenon and significance, such as `FL.W`.
    pub kind: String,
    pub etn: u32,
    pub begin: Option<Time>,
    pub end: Option<Time>,
    pub lid: String,
    pub severity: String,
    pub cause: String,
    /// Rise, crest and fall.
    pub flood: [Option<Time>; 3],
    pub record: String,
    pub dated: DateTime<Tz>,
    /// The wording, on one line.
    pub words: String,
    pub polygon: String,
}

/// Whether `text` starts in the shape of `mask`, where `9` is a digit and `A` a capital.
fn shaped(text: &str, mask: &str) -> bool {
    text.len() >= mask.len()
        && text.bytes().zip(mask.bytes()).all(|(byte, wanted)| match wanted {
            b'9' => byte.is_ascii_digit(),
            b'A' => byte.is_ascii_uppercase(),
            _ => byte == wanted,
        })
}

fn is_ugc(line: &str) -> bool {
    shaped(line, "AAC999-") || shaped(line, "AAZ999-")
}

/// Whether a decoder would take a line for a code. Decoders look for `$$` and VTEC anywhere in a
/// line.
fn reads_as_code(line: &str) -> bool {
    let vtec = |at| shaped(&line[at..], "/A.AAA.AAAA.AA.A.9999.");
    is_ugc(line) || line.contains("$$") || (0..line.len()).any(vtec)
}

fn coded_time(text: &str) -> Result<Option<Time>, String> {
    if text == "000000T0000Z" {
        return Ok(None);
    }
    let time = NaiveDateTime::parse_from_str(text, "%y%m%dT%H%MZ").ok();
    let time = time.filter(|_| !text.starts_with("70"));
    time.map(|time| Some(time.and_utc())).ok_or(format!("R26: {text} is no time"))
}

/// Parses a line such as `942 PM CST Sat Feb 10 2024`. The zone must be the one in force at that
/// time.
fn date_line(line: &str) -> Option<DateTime<Tz>> {
    let words: Vec<&str> = line.split(' ').collect();
    let [clock, half, name, date @ ..] = &words[..] else { return None };
    let (zone, behind) = match *name {
        "EDT" => (America::New_York, 4),
        "EST" => (America::New_York, 5),
        "CDT" => (America::Chicago, 5),
        "CST" => (America::Chicago, 6),
        "MDT" => (America::Denver, 6),
        "MST" => (America::Denver, 7),
        _ => return None,
    };
    let padded = format!("{clock:0>4} {half} {}", date.get(..4)?.join(" "));
    let local = NaiveDateTime::parse_from_str(&padded, "%I%M %p %a %b %d %Y").ok()?;
    let time = (local + TimeDelta::hours(behind)).and_utc().with_timezone(&zone);
    let in_force = i64::from(time.offset().fix().utc_minus_local()) == behind * 3600;
    (in_force && !clock.starts_with('0')).then_some(time)
}

pub(super) fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Product {
    /// Parses a product. An error's text starts with the rule that the product breaks.
    pub(super) fn read(text: &str) -> Result<Self, String> {
        let lines: Vec<&str> = text.lines().collect();
        for line in &lines {
            if line.bytes().any(|byte| !(b' '..=b'~').contains(&byte)) {
                return Err(format!("R11: {line:?} is not printable ASCII"));
            } else if line.len() > 69 || line.ends_with(' ') {
                return Err(format!("R10: {line:?} is too long or ends in a blank"));
            }
        }
        let [heading, awips, "", rest @ ..] = &lines[..] else {
            return Err("R3: there is no heading".into());
        };
        let category = awips.strip_suffix("XYZ").unwrap_or_default();
        let designator = match category {
            "FLW" => "WGUS43",
            "FLS" => "WGUS83",
            "FFA" => "WGUS63",
            "RVS" => "FGUS83",
            _ => return Err(format!("R3: {awips} is not this office's")),
        };
        let issued = rest.iter().find_map(|line| date_line(line)).ok_or("R7: no date line")?;
        let issued = issued.to_utc();
        let bbb = heading
            .strip_prefix(&format!("{designator} KXYZ {}", issued.format("%d%H%M")))
            .ok_or(format!("R8: {heading} does not suit an {category} dated {issued}"))?;

        let mut segments = Vec::new();
        if category != "RVS" {
            let mut parts: Vec<&[&str]> = rest.split(|line| *line == "$$").collect();
            let mut wording = parts.pop().unwrap_or_default().to_vec();
            for part in parts {
                let start = part.iter().position(|line| is_ugc(line)).ok_or("R16: a stray $$")?;
                let [ugc, p_vtec, h_vtec, date, body @ ..] = &part[start..] else {
                    return Err("R50: a segment is cut short".into());
                };
                segments.push(Segment::read(ugc, p_vtec, h_vtec, date, body)?);
                wording.extend(part[..start].iter().chain(body));
            }
            if let Some(line) = wording.iter().find(|line| reads_as_code(line)) {
                return Err(format!("R28: {line:?} is a code among the wording"));
            } else if segments.is_empty() {
                return Err("R50: there is no segment".into());
            }
        }
        Ok(Self { category: category.into(), bbb: bbb.trim().into(), issued, segments })
    }
}

impl Segment {
    fn read(ugc: &str, p: &str, h: &str, date: &str, body: &[&str]) -> Result<Self, String> {
        let (areas, purge) = (ugc.strip_suffix('-').and_then(|ugc| ugc.rsplit_once('-')))
            .filter(|(_, purge)| purge.len() == 6)
            .ok_or(format!("R19: {ugc} has no purge time"))?;
        let fields = |line: &str| -> Vec<String> {
            let inner = line.strip_prefix('/').and_then(|line| line.strip_suffix('/'));
            inner.unwrap_or_default().split(['.', '-']).map(String::from).collect()
        };
        let [class, action, station, phenomenon, significance, etn, begin, end] =
            fields(p).try_into().map_err(|_| format!("R26: {p} is no P-VTEC"))?;
        let [lid, severity, cause, rise, crest, fall, record] =
            fields(h).try_into().map_err(|_| format!("R28: {h} is no H-VTEC"))?;
        if station != "KXYZ" || etn.len() != 4 || !shaped(&etn, "9999") {
            return Err(format!("R26: {p} has a bad office or number"));
        }
        let body = body.join("\n");
        let (words, polygon) = body.split_once("\nLAT...LON").unwrap_or((&body, ""));
        Ok(Self {
            areas: areas.into(),
            purge: purge.into(),
            class,
            action,
            kind: format!("{phenomenon}.{significance}"),
            etn: etn.parse().unwrap(),
            begin: coded_time(&begin)?,
            end: coded_time(&end)?,
            lid,
            severity,
            cause,
            flood: [coded_time(&rise)?, coded_time(&crest)?, coded_time(&fall)?],
            record,
            dated: date_line(date).ok_or(format!("R7: {date} is no date line"))?,
            words: one_line(words),
            polygon: one_line(polygon),
        })
    }

    /// Whether the segment's action is among `actions`, which are separated by blanks.
    pub(super) fn is(&self, actions: &str) -> bool {
        actions.split(' ').any(|action| action == self.action)
    }
}
