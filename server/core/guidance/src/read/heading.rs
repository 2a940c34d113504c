//! The time in a WMO heading, which dates both bulletins and radar reports.

/// The day of the month and the time in a WMO heading, in its old form (`RGUS KSIL 251545`) or its
/// present one. `None` if the line is not a heading.
pub(crate) fn heading_time(line: &str) -> Option<(u32, chrono::NaiveTime)> {
    let mut words = line.split_whitespace();
    let (designator, station, time) = (words.next()?, words.next()?, words.next()?);
    let letters = |word: &str| word.bytes().take_while(u8::is_ascii_alphabetic).count();
    if letters(designator) != 4
        || designator.len() > 6
        || letters(station) != 4
        || station.len() > 4
    {
        return None;
    }
    let day = time.get(..2)?.parse().ok().filter(|day| (1..=31).contains(day))?;
    Some((day, chrono::NaiveTime::parse_from_str(time.get(2..6)?, "%H%M").ok()?))
}
