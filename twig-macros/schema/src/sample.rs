//! The graph of a sample document: one node for each distinct path.

use std::collections::HashMap;
use std::rc::Rc;

use twig_parser::tpq::Kind;

use super::file::{File, Files};
use super::graph::{DOCUMENT, Graph, Pattern, TEXT};
use super::xml::{self, Item};

pub fn read(file: &Rc<File>, files: &mut Files, graph: &mut Graph) -> Result<(), String> {
    let top = graph.add_content_of(DOCUMENT);
    // From a parent's content and a child's name to the child's content.
    let mut paths = HashMap::new();
    let mut has_text = Vec::new();
    let mut open = Vec::new();
    let mut child = |parent, kind, name| {
        *paths.entry((parent, kind, name)).or_insert_with_key(|(_, _, name)| {
            let node = graph.add_new_member(parent, Pattern::named(kind, name));
            graph.add_content_of(node)
        })
    };
    xml::read(file, files, &mut |item| {
        let parent = open.last().copied().unwrap_or(top);
        match item {
            Item::Start(tag) => {
                let element = child(parent, Kind::Element, tag.name);
                for (name, _) in tag.attributes {
                    child(element, Kind::Attribute, name);
                }
                open.push(element);
            }
            Item::Text => {
                has_text.resize(has_text.len().max(parent + 1), false);
                has_text[parent] = true;
            }
            Item::End => drop(open.pop()),
        }
    })?;
    for content in (0..has_text.len()).filter(|&content| has_text[content]) {
        graph.add_member(content, TEXT);
    }
    Ok(())
}
