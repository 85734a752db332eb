//! A second tree that has text nodes, comments and processing instructions too, built for the first query
//! that needs it. The text of an element that holds nothing else does not.
//!
//! Most of a document's text nodes are indentation. Labelling them while parsing would more than
//! double the index for the sake of few queries.

use crate::document::bytes::find_any;
use crate::document::index::{Builder, Names, NodeKind, Tree};
use crate::document::markup::{CDATA, Markup, markup, next_markup};

pub(crate) fn add_text_nodes(text: &str, names: &Names, tree: &Tree) -> Tree {
    let (text, starts) = (text.as_bytes(), tree.starts());
    let mut builder = Builder::new(3 * starts.len());
    add_others(&text[..starts[1] as usize], 0, &mut builder);
    let (mut at, mut next, mut open) = (starts[1] as usize, 1, 0_usize);
    // The start of the current run of text, and whether it holds a character yet.
    let (mut run, mut filled) = (at, false);
    loop {
        let tag = next_markup(text, at);
        let (found, end) = markup(text, tag);
        filled |= tag > at;
        at = end;
        if found == Markup::CData {
            filled |= end - tag > CDATA.0.len() + CDATA.1.len();
            continue;
        }
        if filled {
            builder.leaf(Names::TEXT, run as u32);
        }
        (run, filled) = (end, false);
        if found == Markup::Other {
            builder.leaf(Names::DOCUMENT, tag as u32);
        }
        if matches!(found, Markup::StartTag | Markup::EmptyTag) && next < starts.len() {
            builder.open(tree.name(next as u32), starts[next]);
            open += 1;
            next += 1;
            while next < starts.len() && names.kind(tree.name(next as u32)) == NodeKind::Attribute {
                builder.leaf(tree.name(next as u32), starts[next]);
                next += 1;
            }
        }
        if matches!(found, Markup::EndTag | Markup::EmptyTag) {
            builder.close();
            open -= 1;
            if open == 0 {
                add_others(text, at, &mut builder);
                return builder.finish();
            }
        }
    }
}

/// The comments and processing instructions before or after the root. Those of a DTD are not nodes.
fn add_others(text: &[u8], mut at: usize, builder: &mut Builder) {
    let mut in_subset = false;
    while let found = find_any(*b"<[]\"'", text, at)
        && found < text.len()
    {
        at = found + 1;
        match &text[found..] {
            [b'<', b'?', b'x', b'm', b'l', blank, ..] if blank.is_ascii_whitespace() => {
                at = markup(text, found).1
            }
            [b'<', b'?', ..] | [b'<', b'!', b'-', b'-', ..] => {
                at = markup(text, found).1;
                if !in_subset {
                    builder.leaf(Names::DOCUMENT, found as u32);
                }
            }
            [bracket @ (b'[' | b']'), ..] => in_subset = *bracket == b'[',
            &[quote @ (b'"' | b'\''), ..] => at = text.len().min(find_any([quote], text, at) + 1),
            _ => {}
        }
    }
}
