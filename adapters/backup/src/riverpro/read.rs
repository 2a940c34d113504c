//! Reading the message.

use chrono::{DateTime, Datelike, NaiveDateTime, Utc};

use super::{EVENTS, LEVELS, Levels, MISSING, TEXTS, TIME};

/// One product of a message.
#[derive(Debug, Clone, PartialEq)]
pub struct Issuance {
    /// That of its text in the message.
    pub line: usize,
    /// `CCCCNNNXXX`.
    pub product_id: String,
    pub time: DateTime<Utc>,
    /// Usually without a WMO heading.
    pub text: String,
    /// RiverPro sends rows only for the points that the receiver backs up.
    pub points: Vec<PointRow>,
}

/// What the rows say of a point that the text does not.
#[derive(Debug, Clone, PartialEq)]
pub struct PointRow {
    pub line: usize,
    pub office: String,
    pub levels: Levels,
    pub crest_value: Option<f64>,
}

/// Why a message cannot be read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    pub line: usize,
    pub problem: String,
}

struct Row {
    line: usize,
    columns: Vec<String>,
}

impl Row {
    fn new(line: usize, text: &str, (marker, width): (&str, usize)) -> Result<Self, Fault> {
        let (mut columns, mut column, mut chars) = (Vec::new(), String::new(), text.chars());
        while let Some(next) = chars.next() {
            match next {
                '|' => columns.push(std::mem::take(&mut column)),
                '\\' => match chars.next() {
                    Some('n') => column.push('\n'),
                    Some('t') => column.push(' '),
                    // `\N` is a null.
                    Some('r' | 'b' | 'f' | 'v' | 'N') | None => {}
                    Some(other) => column.push(other),
                },
                other => column.push(other),
            }
        }
        columns.push(column);
        let row = Self { line, columns };
        match row.columns.len() {
            found if found == width => Ok(row),
            found => {
                Err(row
                    .fault(format!("a row of {marker} has {width} columns, but this has {found}")))
            }
        }
    }

    fn fault(&self, problem: String) -> Fault {
        Fault { line: self.line, problem }
    }

    fn text(&self, column: usize) -> &str {
        self.columns.get(column).map_or("", |text| text.trim())
    }

    fn time(&self, column: usize) -> Result<DateTime<Utc>, Fault> {
        let time = NaiveDateTime::parse_from_str(self.text(column), TIME).ok();
        time.filter(|time| (1970..=9999).contains(&time.year()))
            .map(|time| time.and_utc())
            .ok_or_else(|| {
                self.fault(format!(
                    "column {} is not a time such as 2031-03-10 12:00:00",
                    column + 1
                ))
            })
    }

    fn number(&self, column: usize) -> Result<Option<f64>, Fault> {
        match (self.text(column), self.text(column).parse::<f64>()) {
            ("", _) => Ok(None),
            (_, Ok(value)) if value.is_finite() => {
                Ok(Some(value).filter(|value| *value != MISSING))
            }
            _ => Err(self.fault(format!("column {} is not a number such as 15.5", column + 1))),
        }
    }
}

/// The rows of each table. Whatever comes before the first marker was added in transit.
fn tables(message: &str) -> Result<[Vec<Row>; 3], Fault> {
    let (kinds, mut tables) = ([EVENTS, LEVELS, TEXTS], [Vec::new(), Vec::new(), Vec::new()]);
    let mut current = None;
    for (number, line) in (1..).zip(message.lines()) {
        let bare = line.trim_matches(|c: char| c.is_whitespace() || c.is_control());
        if let Some(table) = kinds.iter().position(|kind| kind.0.eq_ignore_ascii_case(bare)) {
            current = Some(table);
        } else if let Some(table) = current.filter(|_| !bare.is_empty()) {
            tables[table].push(Row::new(number, bare, kinds[table])?);
        }
    }
    if tables[2].is_empty() {
        let problem = match current {
            Some(_) => format!("no product follows {}, so the message is cut short", TEXTS.0),
            None => format!("there is no line {}, so this is not a backup message", EVENTS.0),
        };
        return Err(Fault { line: message.lines().count().max(1), problem });
    }
    Ok(tables)
}

/// A message's products, oldest first.
pub fn read(message: &str) -> Result<Vec<Issuance>, Fault> {
    let [events, levels, texts] = tables(message)?;
    let mut issuances = Vec::new();
    for row in texts {
        let (product_id, text) = (row.text(0).into(), row.text(5).into());
        issuances.push(Issuance {
            line: row.line,
            product_id,
            time: row.time(1)?,
            text,
            points: Vec::new(),
        });
    }
    for row in events {
        let (lid, product_id, time) = (row.text(0), row.text(1), row.time(2)?);
        // RiverPro picks rows by their time alone, so some may be another product's.
        let Some(issuance) =
            issuances.iter_mut().find(|own| own.product_id == product_id && own.time == time)
        else {
            continue;
        };
        let saved =
            levels.iter().find(|saved| saved.text(0) == lid && saved.text(3) == row.text(2));
        let level = |column| saved.map_or(Ok(None), |saved| saved.number(column));
        issuance.points.push(PointRow {
            line: row.line,
            office: row.text(5).into(),
            levels: Levels { lid: lid.into(), observed: level(5)?, forecast: level(7)? },
            crest_value: row.number(20)?,
        });
    }
    issuances.sort_by_key(|issuance| issuance.time);
    Ok(issuances)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MESSAGE: &str = "NOUS71 KXYZ 061500\r\r\nADMXYZ\r\r\ntable:vtecevent\r\r\n\
        MLBI4|KXYZFLWXYZ|2031-05-06 15:00:07|O|NEW|XYZ|FL|W|4|||1|ER||||NO||||17.25|2031-05-07 03:00:00\r\r\n\
        table:fpprevprod\r\r\n\
        MLBI4|KXYZFLWXYZ|FLW|2031-05-06 15:00:07|XYZ|-9999|1970-01-01 00:00:00|17.25|2031-05-06 21:00:00|\r\r\n\
        table:textproduct\r\r\n\
        KXYZFLWXYZ|2031-05-06 15:00:07|2031-05-06 15:00:09|V|0|Flood Warning\\nA \\| B \\\\n\\n$$\\n\r\r\n";

    #[test]
    fn a_message_is_read_past_its_heading_and_escapes() {
        let [issuance] = &read(MESSAGE).unwrap()[..] else { panic!("not one product") };
        assert_eq!(issuance.text, "Flood Warning\nA | B \\n\n$$");
        let levels = Levels { lid: "MLBI4".into(), observed: None, forecast: Some(17.25) };
        let point = PointRow { line: 4, office: "XYZ".into(), levels, crest_value: Some(17.25) };
        assert_eq!(issuance.points, [point]);
    }

    #[test]
    fn a_fault_names_its_line() {
        let cases = [
            ("|NO|", "|", 4, "22 columns, but this has 21"),
            ("|-9999|", "|NaN|", 6, "column 6 is not a number"),
            ("XYZ|2031-05-06 15:00:07|2031", "XYZ|today|2031", 8, "column 2 is not a time"),
            ("table:", "", 8, "not a backup message"),
        ];
        for (good, bad, line, problem) in cases {
            let fault = read(&MESSAGE.replace(good, bad)).unwrap_err();
            assert!(fault.line == line && fault.problem.contains(problem), "{fault:?}");
        }
    }
}
