//! Nodes back to XML.

use super::bytes::find_any;
use super::index::NodeKind;
use super::markup::markup;
use super::node::Node;

/// How to write a character that would not read back as itself, in text or in a value.
#[inline]
pub(crate) fn escape(c: char) -> Option<&'static str> {
    Some(match c {
        '<' => "&lt;",
        '>' => "&gt;",
        '&' => "&amp;",
        '"' => "&#34;",
        '\'' => "&#39;",
        '\t' => "&#9;",
        '\n' => "&#10;",
        '\r' => "&#13;",
        _ => return None,
    })
}

pub(crate) fn push_escaped(xml: &mut String, text: &str) {
    let mut rest = text;
    while let at = find_any(*b"<>&\"'\t\n\r", rest.as_bytes(), 0)
        && at < rest.len()
    {
        xml.extend([&rest[..at], escape(rest.as_bytes()[at].into()).unwrap_or_default()]);
        rest = &rest[at + 1..];
    }
    xml.push_str(rest);
}

impl Node<'_> {
    /// An element as XML that parses alone to the same names and values. It declares every namespace that
    /// is in scope, and has its entities and default attributes written out.
    ///
    /// An attribute or a text node gives its value, escaped so that it stays text wherever it is put.
    ///
    /// ```
    /// let doc = twig_runtime::Document::parse("<mail xmlns:p='urn:p'><p:body>1 &lt; 2</p:body></mail>")?;
    /// let body = doc.root().children().next().unwrap();
    /// assert_eq!(body.to_xml(), r#"<p:body xmlns:p="urn:p">1 &lt; 2</p:body>"#);
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    pub fn to_xml(&self) -> String {
        let written = &self.document.source.text()[self.start()..self.end()];
        let mut xml = String::with_capacity(written.len());
        match self.kind() {
            NodeKind::Element => {
                let (name, rest) = written.split_at(1 + self.written_name().len());
                xml += name;
                for (prefix, uri) in self.inherited_namespaces() {
                    xml.extend([if prefix.is_empty() { " xmlns" } else { " xmlns:" }, prefix, "=\""]);
                    push_escaped(&mut xml, uri);
                    xml.push('"');
                }
                xml += rest;
            }
            NodeKind::Attribute | NodeKind::Text => push_escaped(&mut xml, &self.text()),
            NodeKind::Comment | NodeKind::ProcessingInstruction => xml += written,
            NodeKind::Document => return self.document.root().to_xml(),
        }
        xml
    }

    /// What stands between an element's tags, with each child as [`to_xml`](Self::to_xml) writes it. For any
    /// other node it is `to_xml`.
    ///
    /// ```
    /// let doc = twig_runtime::Document::parse("<p>1 &lt; <b>2</b></p>")?;
    /// assert_eq!(doc.root().inner_xml(), "1 &lt; <b>2</b>");
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    pub fn inner_xml(&self) -> String {
        if self.kind() != NodeKind::Element {
            return self.to_xml();
        }
        let text = &self.document.source.text()[..self.end()];
        let (mut xml, mut at) = (String::new(), markup(text.as_bytes(), self.start()).1);
        for child in self.children() {
            xml.extend([&text[at..child.start()], &child.to_xml()]);
            at = child.end();
        }
        xml + text[at..].rsplit_once("</").map_or("", |(before, _)| before)
    }
}
