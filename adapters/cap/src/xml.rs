//! A minimal XML builder for alerts: elements that hold either text or other elements.

use std::io;

use quick_xml::{
    Writer,
    escape::partial_escape,
    events::{BytesDecl, BytesText, Event},
};

const NAMESPACE: &str = "urn:oasis:names:tc:emergency:cap:1.2";

/// The children of an element, in order.
#[derive(Default)]
pub(crate) struct Elements(Vec<(&'static str, Content)>);

enum Content {
    Text(String),
    Elements(Elements),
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

    /// Writes an XML document whose root `alert` element has these children.
    pub(crate) fn into_alert(self) -> io::Result<Vec<u8>> {
        let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
        writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        let alert = writer.create_element("alert").with_attribute(("xmlns", NAMESPACE));
        alert.write_inner_content(|writer| self.write(writer))?;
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
            }?;
        }
        Ok(())
    }
}
