//! Walks through XML, with its entities resolved and its prefixes left off.

use crate::{Error, Result};
use quick_xml::{
    Reader, escape,
    events::{BytesStart, Event},
};

pub(super) enum Node<'a> {
    Open(&'a str, &'a BytesStart<'a>),
    Text(&'a str),
    Close(&'a str),
}

pub(super) fn walk(xml: &str, mut visit: impl FnMut(Node<'_>) -> Result<()>) -> Result<()> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    loop {
        let event = reader.read_event().map_err(|error| Error::new(format!("its XML cannot be read: {error}.")))?;
        match event {
            Event::Start(element) => visit(Node::Open(element.local_name().as_ref(), &element))?,
            Event::End(element) => visit(Node::Close(element.local_name().as_ref()))?,
            Event::Text(text) => visit(Node::Text(&text))?,
            Event::CData(text) => visit(Node::Text(&text))?,
            Event::GeneralRef(name) => visit(Node::Text(&unescaped(&format!("&{};", &*name))))?,
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

pub(super) fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = element.attributes().flatten().find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(unescaped(&found.value))
}

/// An entity that is not known stays as it is written.
fn unescaped(text: &str) -> String {
    escape::unescape(text).map_or_else(|_| text.into(), String::from)
}
