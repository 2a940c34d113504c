//! NOAA Weather Radio: the county coverage list, and product codes for transmitters with none.

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::{Finding, Ugc, state_name};
use freshet_river::Transmitter;

use super::{
    fields::{self, call_sign, product_code},
    import::Import,
    offices,
};
use crate::{findings::quote, rules, table::Row};

pub(super) const COLUMNS: &[&str] = &["st", "same", "callsign", "wfo"];

/// The transmitters in the coverage list, by call sign.
#[derive(Debug, Clone, Default)]
pub(super) struct Coverage(BTreeMap<String, ListedTransmitter>);

/// One transmitter in the coverage list.
#[derive(Debug, Clone)]
struct ListedTransmitter {
    name: Option<String>,
    office: String,
    counties: BTreeSet<Ugc>,
    line: usize,
}

impl Coverage {
    /// Gathers the rows that [`read`] kept.
    pub(super) fn new(rows: Vec<(String, Ugc, Row)>) -> Self {
        let mut coverage = Self::default();
        for (sign, county, row) in rows {
            let listed = coverage.0.entry(sign).or_insert_with(|| ListedTransmitter {
                name: fields::clean_name(row.text("sitename")),
                office: row.text("wfo").into(),
                counties: BTreeSet::new(),
                line: row.line,
            });
            listed.counties.insert(county);
        }
        coverage
    }

    /// Imports the transmitters that the office owns or already lists, and any other that covers
    /// one of its points' counties.
    pub(super) fn apply(&self, import: &mut Import<'_>) {
        let points = import.office.points.iter();
        let warned: BTreeSet<Ugc> = points.flat_map(|point| point.counties.clone()).collect();
        let mut ids = BTreeMap::new();
        for (sign, listed) in &self.0 {
            let office = *ids.entry(&listed.office).or_insert_with(|| {
                let name = |text| crate::table::column_name(text);
                let is_ours = name(&listed.office) == name(&import.office.name);
                if is_ours { Some(import.office.id) } else { offices::id(&listed.office) }
            });
            let is_known = import.office.transmitter(sign).is_some();
            if !is_known && office != Some(import.office.id) && warned.is_disjoint(&listed.counties)
            {
                continue;
            }
            if office.is_none() && !is_known {
                let message = format!(
                    "{sign} is left out, since {} is no known office; \
                     add a [[transmitter]] with its `call_sign` and `office`",
                    quote(&listed.office)
                );
                let finding = rules::INCOMPLETE.finding(message);
                import.findings.push(finding.in_file(import.file).at_line(listed.line));
                continue;
            }
            let index = match import.ensure_transmitter(sign) {
                Ok(index) => index,
                Err(finding) => return import.findings.push(finding.in_file(import.file)),
            };
            let may_overwrite = |key| !import.transmitter_keys.contains(&(index, key));
            let transmitter = &mut import.office.transmitters[index];
            if let Some(name) = listed.name.clone().filter(|_| transmitter.name == *sign) {
                transmitter.name = name;
            }
            if let Some(office) = office.filter(|_| may_overwrite("office")) {
                transmitter.office = office;
            }
            if may_overwrite("counties") {
                transmitter.counties = listed.counties.iter().copied().collect();
            }
        }
    }
}

/// A row with its call sign and its county. The list also has marine areas, and counties that no
/// transmitter reaches, which give `None`.
pub(super) fn read(row: Row) -> Result<Option<(String, Ugc, Row)>, Finding> {
    let (state, sign, same) = (row.text("st"), row.text("callsign"), row.text("same"));
    if !sign.contains(|c: char| c.is_ascii_digit()) || fields::is_beyond_counties(state) {
        return Ok(None);
    }
    let bad = |text, what| row.bad_row(&format!("{} is not {what}; correct it", quote(text)));
    let sign = call_sign(sign).ok_or_else(|| bad(sign, "a call sign"))?;
    state_name(&state.to_ascii_uppercase()).ok_or_else(|| bad(state, "a state's postal code"))?;
    // The code may be short, because a spreadsheet drops its leading zeros.
    let number = same.parse::<u32>().ok().filter(|number| *number < 1_000_000);
    let county = number.and_then(|number| fields::county_ugc(state, number % 1000));
    let county = county.ok_or_else(|| bad(same, "a county's SAME code"))?;
    Ok(Some((sign, county, row)))
}

/// Gives a unique product code to each transmitter that has none, made from its name if possible.
pub(super) fn assign_product_codes(transmitters: &mut [Transmitter]) {
    let mut taken: BTreeSet<String> = transmitters.iter().map(|t| t.product_code.clone()).collect();
    for transmitter in transmitters.iter_mut().filter(|t| t.product_code.is_empty()) {
        let letters: Vec<char> = (transmitter.name.chars().filter(char::is_ascii_alphanumeric))
            .chain(transmitter.call_sign.chars())
            .collect();
        let stem: String = letters.iter().take(2).collect();
        let named = letters.iter().skip(2).map(|last| format!("{stem}{last}"));
        let numbered = (1..0x1000).map(|number| format!("{number:03X}"));
        let mut codes = named.chain(numbered).filter_map(|code| product_code(&code));
        transmitter.product_code = codes.find(|code| !taken.contains(code)).unwrap_or_default();
        taken.insert(transmitter.product_code.clone());
    }
}
