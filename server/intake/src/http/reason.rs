//! Quotes the reason that a source gives for an error.

use serde_json::Value;

const MOST_CHARACTERS: usize = 200;

/// The words of an error reply's body: the code and message of JSON, or other text without markup.
pub(super) fn words(body: &[u8]) -> String {
    let text = String::from_utf8_lossy(body);
    let text = from_json(&text).unwrap_or_else(|| without_tags(&text));
    Vec::from_iter(text.split_whitespace()).join(" ")
}

/// The start of some words, in quotes and with control characters escaped.
pub(super) fn quote(words: &str) -> String {
    let start: String = words.chars().take(MOST_CHARACTERS).collect();
    format!("{start:?}{}", if start.len() < words.len() { "..." } else { "" })
}

fn from_json(text: &str) -> Option<String> {
    let reply: Value = serde_json::from_str(text).ok()?;
    let error = reply.get("error").filter(|error| error.is_object()).unwrap_or(&reply);
    let fields = ["code", "error", "message", "description", "detail"];
    let parts = Vec::from_iter(fields.iter().filter_map(|field| error.get(field)?.as_str()));
    (!parts.is_empty()).then(|| parts.join(": "))
}

fn without_tags(text: &str) -> String {
    if !text.trim_start().starts_with('<') {
        return text.into();
    }
    Vec::from_iter(text.split('<').filter_map(|part| Some(part.split_once('>')?.1))).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reason_is_one_short_line_of_text() {
        let long = format!("\"{}\"...", "é".repeat(200));
        for (body, wanted) in [
            (r#"{"error":{"code":"NO_KEY","message":"Get\none."}}"#, r#""NO_KEY: Get one.""#),
            (r#"{"code":5,"message":"no such gauge"}"#, r#""no such gauge""#),
            ("<html><h1>Blocked</h1>\r\n<p>Call us</p>", r#""Blocked Call us""#),
            ("limit < 5 \u{1b}[2J", r#""limit < 5 \u{1b}[2J""#),
            ("é".repeat(201).as_str(), long.as_str()),
        ] {
            assert_eq!(quote(&words(body.as_bytes())), wanted);
        }
    }
}
