//! How numbers and a user's own text appear in messages and products.

/// Rounds to `places` decimals, half away from zero, as the decimal value would and not as its
/// binary form does: to one place, 2.25 and 2.15 both go up.
pub(crate) fn rounded(value: f64, places: i32) -> f64 {
    let scale = 10f64.powi(places);
    (value * scale + 1e-9f64.copysign(value)).round() / scale
}

/// The first 40 characters of a user's text, for quoting in a message.
pub(crate) fn excerpt(text: &str) -> String {
    text.chars().take(40).collect()
}
