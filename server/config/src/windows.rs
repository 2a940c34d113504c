//! What Windows habits and word processors do to TOML.

use toml::de::DeTable;

const BACKSLASH_ADVICE: &str = "a backslash between double quotes starts an escape, \
    so write a path with forward slashes";

/// The likely cause of the syntax error with this `message`, from the line that holds `offset`.
pub(crate) fn advice(text: &str, offset: usize, message: &str) -> Option<&'static str> {
    let start = text.get(..offset)?.rfind('\n').map_or(0, |end| end + 1);
    let line = text[start..].lines().next()?;
    if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        Some("the line has a no-break space or the like, so type its blanks again")
    } else if line.contains(['“', '”', '‘', '’']) {
        Some("the line has curly quotes, so type them again as straight ones")
    } else {
        let is_escape = ["escape", "unicode", "hex"].iter().any(|word| message.contains(word));
        (is_escape && line.contains('\\')).then_some(BACKSLASH_ADVICE)
    }
}

/// The offset and problem of the first path that is valid TOML but would name the wrong place, as
/// `"out\new"` does with its line feed.
pub(crate) fn misread_path(text: &str) -> Option<(usize, String)> {
    misread_path_in(DeTable::parse(text).ok()?.get_ref())
}

fn misread_path_in(table: &DeTable<'_>) -> Option<(usize, String)> {
    table.iter().find_map(|(key, value)| {
        if let Some(table) = value.get_ref().as_table() {
            return misread_path_in(table);
        }
        let name = key.get_ref();
        let is_path = ["path", "folder", "_file"].iter().any(|end| name.ends_with(end));
        let path = value.get_ref().as_str().filter(|_| is_path)?;
        let advice = if path.contains(char::is_control) {
            BACKSLASH_ADVICE
        } else if !cfg!(windows) && path.contains('\\') {
            "this server does not run on Windows, so write it with forward slashes"
        } else {
            return None;
        };
        Some((key.span().start, format!("`{name}` has a backslash; {advice}")))
    })
}
