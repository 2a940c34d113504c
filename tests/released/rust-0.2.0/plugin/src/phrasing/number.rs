//! Printing numbers.

/// Writes `value` to `places` decimals, rounding half away from zero as a person would.
///
/// 12.35 gives `12.4` although its binary value is a hair under, and so does 22.35 - 10.
/// Zero has no sign, and no places means no point.
pub fn decimal(value: f64, places: usize) -> String {
    if !value.is_finite() {
        return value.to_string();
    }
    // Twelve figures keep all that a gauge measures and drop the noise of arithmetic.
    let figures = format!("{:.11e}", value.abs()).parse().unwrap_or(value.abs()).to_string();
    let (whole, fraction) = figures.split_once('.').unwrap_or((&figures, ""));
    let places = places.min(20);
    let mut fraction = fraction.bytes().chain(std::iter::repeat(b'0'));
    let mut digits: Vec<u8> = whole.bytes().chain(fraction.by_ref().take(places)).collect();

    if fraction.next() >= Some(b'5') {
        let nines = digits.iter().rev().take_while(|&&digit| digit == b'9').count();
        let kept = digits.len() - nines;
        digits[kept..].fill(b'0');
        match digits[..kept].last_mut() {
            Some(digit) => *digit += 1,
            None => digits.insert(0, b'1'),
        }
    }
    let negative = value < 0.0 && digits.iter().any(|&digit| digit != b'0');
    if places > 0 {
        digits.insert(digits.len() - places, b'.');
    }
    negative.then_some('-').into_iter().chain(digits.into_iter().map(char::from)).collect()
}
