//! Parses XML within limits, and gives findings the position of a node.

use freshet_codes::Finding;
use roxmltree::{Document, Error, Node};

use crate::{findings::damaged, limits, rules};

/// Parses a document. A document type declaration is refused, so there are no entities to expand or
/// fetch.
pub(crate) fn parse(text: &str) -> Result<Document<'_>, Finding> {
    check_size(text)?;
    Document::parse(text).map_err(|error| match error {
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            damaged("XML", "it is cut short").at_line(text.trim_end().lines().count().max(1))
        }
        _ => {
            let position = error.pos();
            let cause = error.to_string().replace(&format!(" at {position}"), "");
            damaged("XML", &cause).at_line(position.row as usize).at_column(position.col as usize)
        }
    })
}

/// Refuses deep nesting and long tags before parsing, because the parser recurses into each element
/// and compares each pair of attributes.
fn check_size(text: &str) -> Result<(), Finding> {
    let (mut rest, mut depth) = (text, 0_usize);
    while let Some((_, tag)) = rest.split_once('<') {
        let unparsed = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        let inside = |(open, close)| Some((tag.strip_prefix(open)?, close));
        if let Some((content, close)) = unparsed.into_iter().find_map(inside) {
            rest = content.split_once(close).map_or("", |(_, after)| after);
            continue;
        }
        let (inside, after) = tag.split_at(tag_length(tag));
        if inside.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !inside.ends_with('/') {
            depth += 1;
        }
        if depth > limits::XML_DEPTH || inside.len() > limits::XML_TAG_BYTES {
            let message = format!(
                "the XML nests over {} levels or has a tag of over {} bytes; \
                 check that it is AHPS XML or HML",
                limits::XML_DEPTH,
                limits::XML_TAG_BYTES
            );
            let line = text[..text.len() - tag.len()].lines().count();
            return Err(rules::TOO_LARGE.finding(message).at_line(line));
        }
        rest = after;
    }
    Ok(())
}

/// The length of a tag, up to the first `>` that is not in quotes.
fn tag_length(tag: &str) -> usize {
    let mut open_quote = None;
    let closes = |byte: u8| {
        match open_quote {
            Some(quote) if quote == byte => open_quote = None,
            None if matches!(byte, b'"' | b'\'') => open_quote = Some(byte),
            _ => {}
        }
        open_quote.is_none() && byte == b'>'
    };
    tag.bytes().position(closes).unwrap_or(tag.len())
}

pub(crate) fn children<'a, 'i>(
    parent: Node<'a, 'i>,
    name: &str,
) -> impl Iterator<Item = Node<'a, 'i>> {
    parent.children().filter(move |node| node.has_tag_name(name))
}

pub(crate) fn child<'a, 'i>(parent: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    children(parent, name).next()
}

/// An element's text, trimmed.
pub(crate) fn content<'a>(node: Node<'a, '_>) -> &'a str {
    let mut texts = node.children().filter(Node::is_text).filter_map(|text| text.text());
    texts.find(|text| !text.trim().is_empty()).unwrap_or_default().trim()
}

/// An attribute's trimmed value, or `None` if it is absent or blank.
pub(crate) fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attribute(name).map(str::trim).filter(|text| !text.is_empty())
}

/// Gives a finding the line and column at which a node starts.
pub(crate) fn locate(finding: Finding, node: Node<'_, '_>) -> Finding {
    let position = node.document().text_pos_at(node.range().start);
    finding.at_line(position.row as usize).at_column(position.col as usize)
}

/// The finding that the document is damaged at this node.
pub(crate) fn damaged_at(node: Node<'_, '_>, cause: &str) -> Finding {
    locate(damaged("XML", cause), node)
}
