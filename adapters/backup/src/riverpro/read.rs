//! Reading RiverPro's backup message.

use chrono::{DateTime, Datelike, NaiveDateTime, Utc};

use super::format::{EVENTS, LEVELS, Levels, MISSING, TEXTS, TIME_FORMAT, Table};

/// One product in a backup message.
#[derive(Debug, Clone, PartialEq)]
pub struct Issuance {
    /// The line of the message that holds the product's text.
    pub line: usize,
    /// RiverPro's product id, `CCCCNNNXXX`.
    pub product_id: String,
    pub time: DateTime<Utc>,
    /// The product's text, which usually lacks a WMO heading.
    pub text: String,
    /// The product's points. RiverPro sends rows only for those that the receiving office backs up.
    pub points: Vec<PointRow>,
}

/// The data about one point that is in the message's rows but not in the product's text.
#[derive(Debug, Clone, PartialEq)]
pub struct PointRow {
    pub line: usize,
    pub office: String,
    pub levels: Levels,
    pub crest_value: Option<f64>,
}

/// A problem in a backup message, and the line that it is on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    pub line: usize,
    pub problem: String,
}

struct Row {
    line: usize,
    columns: Vec<String>,
}

impl Row {
    /// Splits one line into its columns, undoing `COPY`'s escapes, and checks how many there are.
    fn parse(
        line: usize,
        text: &str,
        Table { marker, columns: width }: Table,
    ) -> Result<Self, Diagnostic> {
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
            found => Err(row.diagnostic(format!(
                "a row of {marker} has {width} columns, but this has {found}"
            ))),
        }
    }

    fn diagnostic(&self, problem: String) -> Diagnostic {
        Diagnostic { line: self.line, problem }
    }

    fn text(&self, column: usize) -> &str {
        self.columns.get(column).map_or("", |text| text.trim())
    }

    fn time(&self, column: usize) -> Result<DateTime<Utc>, Diagnostic> {
        let time = NaiveDateTime::parse_from_str(self.text(column), TIME_FORMAT).ok();
        time.filter(|time| (1970..=9999).contains(&time.year()))
            .map(|time| time.and_utc())
            .ok_or_else(|| {
                self.diagnostic(format!(
                    "column {} is not a time such as 2031-03-10 12:00:00",
                    column + 1
                ))
            })
    }

    /// Reads a column as a number. An empty column and RiverPro's missing value are `None`.
    fn number(&self, column: usize) -> Result<Option<f64>, Diagnostic> {
        match (self.text(column), self.text(column).parse::<f64>()) {
            ("", _) => Ok(None),
            (_, Ok(value)) if value.is_finite() => {
                Ok(Some(value).filter(|value| *value != MISSING))
            }
            _ => {
                Err(self.diagnostic(format!("column {} is not a number such as 15.5", column + 1)))
            }
        }
    }
}

/// Splits a message into the rows of its event, level and text tables. Anything before the first
/// marker was added in transit, and is ignored.
fn split_tables(message: &str) -> Result<[Vec<Row>; 3], Diagnostic> {
    let (kinds, mut tables) = ([EVENTS, LEVELS, TEXTS], [Vec::new(), Vec::new(), Vec::new()]);
    let mut current = None;
    for (number, line) in (1..).zip(message.lines()) {
        let trimmed = line.trim_matches(|c: char| c.is_whitespace() || c.is_control());
        if let Some(table) = kinds.iter().position(|kind| kind.marker.eq_ignore_ascii_case(trimmed))
        {
            current = Some(table);
        } else if let Some(table) = current.filter(|_| !trimmed.is_empty()) {
            tables[table].push(Row::parse(number, trimmed, kinds[table])?);
        }
    }
    if tables[2].is_empty() {
        let problem = match current {
            Some(_) => format!("no product follows {}, so the message is cut short", TEXTS.marker),
            None => format!("there is no line {}, so this is not a backup message", EVENTS.marker),
        };
        return Err(Diagnostic { line: message.lines().count().max(1), problem });
    }
    Ok(tables)
}

/// Reads the products in a backup message, oldest first.
pub fn read(message: &str) -> Result<Vec<Issuance>, Diagnostic> {
    let [events, levels, texts] = split_tables(message)?;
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
        // RiverPro selects rows by their time alone, so some may belong to a product that is not in
        // the message.
        let Some(issuance) = issuances
            .iter_mut()
            .find(|issuance| issuance.product_id == product_id && issuance.time == time)
        else {
            continue;
        };
        let level_row = levels
            .iter()
            .find(|level_row| level_row.text(0) == lid && level_row.text(3) == row.text(2));
        let level = |column| level_row.map_or(Ok(None), |level_row| level_row.number(column));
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
    fn a_diagnostic_names_its_line() {
        let cases = [
            ("|NO|", "|", 4, "22 columns, but this has 21"),
            ("|-9999|", "|NaN|", 6, "column 6 is not a number"),
            ("XYZ|2031-05-06 15:00:07|2031", "XYZ|today|2031", 8, "column 2 is not a time"),
            ("table:", "", 8, "not a backup message"),
        ];
        for (good, bad, line, problem) in cases {
            let diagnostic = read(&MESSAGE.replace(good, bad)).unwrap_err();
            assert!(
                diagnostic.line == line && diagnostic.problem.contains(problem),
                "{diagnostic:?}"
            );
        }
    }
}
