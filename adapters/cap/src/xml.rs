//! A minimal XML builder for alerts and their feed.

use std::io;

use quick_xml::{
    Writer,
    escape::partial_escape,
    events::{BytesDecl, BytesText, Event},
};

pub(crate) const CAP_NAMESPACE: &str = "urn:oasis:names:tc:emergency:cap:1.2";

/// The children of an element, in order.
#[derive(Default)]
pub(crate) struct Elements(Vec<(&'static str, Content)>);

enum Content {
    Text(String),
    Elements(Elements),
    Attributes(Vec<(&'static str, String)>),
}

impl Elements {
    /// Adds an element that holds text, unless the text is empty.
    pub(crate) fn text(mut self, name: &'static str, text: impl AsRef<str>) -> Self {
        // XML cannot represent these control characters, even escaped.
        let unwritable = |c| matches!(c, '\0'..='\x08' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}');
        if !text.as_ref().is_empty() {
            self.0.push((name, Content::Text(text.as_ref().replace(unwritable, " "))));
        }
        self
    }

    /// Adds an element with a `valueName` and a `value`, unless the value is empty.
    pub(crate) fn pair(self, name: &'static str, key: &str, value: impl AsRef<str>) -> Self {
        match value.as_ref() {
            "" => self,
            value => self.nest(name, Self::default().text("valueName", key).text("value", value)),
        }
    }

    pub(crate) fn nest(mut self, name: &'static str, children: Self) -> Self {
        self.0.push((name, Content::Elements(children)));
        self
    }

    /// Adds an element that has only attributes.
    pub(crate) fn empty(mut self, name: &'static str, attributes: &[(&'static str, &str)]) -> Self {
        let attributes = attributes.iter().map(|&(key, value)| (key, value.to_owned()));
        self.0.push((name, Content::Attributes(attributes.collect())));
        self
    }

    /// Writes an XML document whose `root` element has these children.
    pub(crate) fn into_document(
        self,
        root: &str,
        attributes: &[(&str, &str)],
    ) -> io::Result<Vec<u8>> {
        let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
        writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        let root = writer.create_element(root).with_attributes(attributes.iter().copied());
        root.write_inner_content(|writer| self.write(writer))?;
        let mut document = writer.into_inner();
        document.push(b'\n');
        Ok(document)
    }

    fn write(&self, writer: &mut Writer<Vec<u8>>) -> io::Result<()> {
        for (name, content) in &self.0 {
            let element = writer.create_element(*name);
            match content {
                Content::Text(text) => {
                    element.write_text_content(BytesText::from_escaped(partial_escape(text)))
                }
                Content::Elements(children) => element.write_inner_content(|w| children.write(w)),
                Content::Attributes(all) => element
                    .with_attributes(all.iter().map(|(key, it)| (*key, it.as_str())))
                    .write_empty(),
            }?;
        }
        Ok(())
    }
}
