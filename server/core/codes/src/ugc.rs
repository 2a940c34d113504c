//! The Universal Geographic Code: which counties or zones a segment is for.

crate::identifier!(
    /// A county (`TXC375`) or zone (`TXZ012`).
    Ugc, 6, "a county or zone code (state, C or Z, and 001 to 999, such as TXC375)",
    |code| matches!(code, [a, b, b'C' | b'Z', number @ ..]
        if a.is_ascii_uppercase() && b.is_ascii_uppercase()
            && number.len() == 3 && number.iter().all(u8::is_ascii_digit) && number != b"000")
);

/// The two kinds of area.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum AreaKind {
    /// A county, parish or the like: `C`.
    #[default]
    County,
    /// A forecast zone: `Z`.
    Zone,
}

impl Ugc {
    /// The state's postal code, such as `TX`.
    pub fn state(&self) -> &str {
        &self.as_str()[..2]
    }

    /// Whether the area is a county or a zone.
    pub fn kind(&self) -> AreaKind {
        if self.0[2] == b'C' { AreaKind::County } else { AreaKind::Zone }
    }

    /// The county's or zone's number, from 1 to 999.
    pub fn number(&self) -> u16 {
        self.0[3..].iter().fold(0, |number, digit| number * 10 + u16::from(digit - b'0'))
    }

    fn prefix(&self) -> &str {
        &self.as_str()[..3]
    }
}

/// Writes a UGC string that ends in `expiry`, wrapped after a `-` to fit `width`.
///
/// States are in the order that they first appear, and their numbers ascend. Only zones are written
/// as ranges.
pub fn ugc_lines(areas: &[Ugc], expiry: &str, width: usize) -> Vec<String> {
    let mut sorted = areas.to_vec();
    sorted.sort_by_key(|area| {
        (areas.iter().position(|first| first.prefix() == area.prefix()), area.number())
    });
    sorted.dedup();

    let mut items = Vec::new();
    for state in sorted.chunk_by(|a, b| a.prefix() == b.prefix()) {
        let runs =
            state.chunk_by(|a, b| a.kind() == AreaKind::Zone && b.number() == a.number() + 1);
        for (index, run) in runs.enumerate() {
            let prefix = if index == 0 { run[0].prefix() } else { "" };
            items.push(match run {
                [first, .., last] => format!("{prefix}{:03}>{:03}-", first.number(), last.number()),
                _ => format!("{prefix}{:03}-", run[0].number()),
            });
        }
    }
    items.push(format!("{expiry}-"));

    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.len() + item.len() <= width => line.push_str(&item),
            _ => lines.push(item),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write(codes: &str) -> Vec<String> {
        let areas: Vec<Ugc> = codes.split(' ').map(|code| code.parse().unwrap()).collect();
        ugc_lines(&areas, "061654", 69)
    }

    fn odd_counties(count: u16) -> Vec<String> {
        let codes: Vec<_> = (0..count).map(|n| format!("INC{:03}", 2 * n + 1)).collect();
        write(&codes.join(" "))
    }

    #[test]
    fn numbers_ascend_within_states_in_the_order_met() {
        assert_eq!(write("INC175 INC071 INC093 INC071"), ["INC071-093-175-061654-"]);
        assert_eq!(write("WIC059 ILC097 WIC055"), ["WIC055-059-ILC097-061654-"]);
    }

    #[test]
    fn only_zones_form_ranges() {
        assert_eq!(
            write("INZ020 INZ021 INZ022 INZ025 INZ030 INZ031"),
            ["INZ020>022-025-030>031-061654-"]
        );
        assert_eq!(write("INC998 INC999"), ["INC998-999-061654-"]);
    }

    #[test]
    fn a_long_string_wraps_after_a_dash() {
        let lengths = |lines: Vec<String>| lines.iter().map(String::len).collect::<Vec<_>>();
        assert_eq!(lengths(odd_counties(14)), [66]);
        assert_eq!(lengths(odd_counties(15)), [63, 7]);
        assert_eq!(odd_counties(20)[1], "033-035-037-039-061654-");
    }

    #[test]
    fn a_short_code_is_refused() {
        for bad in ["ZZC", "ZZC11", "ZZC000", "ZZX011", "1ZC011"] {
            assert!(bad.parse::<Ugc>().is_err(), "{bad}");
        }
    }
}
