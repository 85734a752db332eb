//! The path of a node, as `/order/line[2]/@qty`.

use std::iter;
use std::sync::OnceLock;

use super::brief;
use crate::document::Document;
use crate::document::index::NodeKind;
use crate::document::node::Node;

/// A longer path loses its start, so that errors stay in proportion to the document.
const LONGEST: usize = 1000;
/// Among more siblings, a node's index comes from a table of the whole document.
const FEW: usize = 64;

pub(super) fn of(node: Node<'_>) -> String {
    // A record that fails in its batch is read again as a document of its own.
    if node.document.source.is_batch() {
        return String::new();
    }
    let (mut steps, mut length) = (Vec::new(), 0);
    for node in iter::successors(Some(node), Node::parent) {
        let name = brief(node.written_name());
        let step = match node.kind() {
            NodeKind::Attribute => format!("/@{name}"),
            NodeKind::Element => index(node).map_or(format!("/{name}"), |index| format!("/{name}[{index}]")),
            _ => continue,
        };
        length += step.len();
        steps.push(if length > LONGEST { "...".to_owned() } else { step });
        if length > LONGEST {
            break;
        }
    }
    steps.into_iter().rev().collect()
}

/// Its place among the siblings of its name, if it has any.
fn index(element: Node<'_>) -> Option<u32> {
    static KEY: u8 = 0;
    let (document, id) = (element.document, element.id_in(false));
    let siblings = Node::new(document, false, id).parent()?.below();
    if siblings.clone().nth(FEW).is_some() {
        let table = document.index(false).1.kept::<OnceLock<Vec<u32>>>(&KEY);
        return Some(table.get_or_init(|| all_indexes(document))[id as usize]).filter(|&index| index > 0);
    }
    let alike = siblings.filter(|other| document.tree.name(other.id()) == document.tree.name(id));
    alike.clone().nth(1).map(|_| alike.filter(|other| other.id() <= id).count() as u32)
}

/// For each node, with 0 for none.
fn all_indexes(document: &Document<'_>) -> Vec<u32> {
    let (count, name) =
        (document.tree.codes().len(), |node: Node<'_>| document.tree.name(node.id()) as usize);
    let (mut indexes, mut seen) = (vec![0; count], vec![0; document.names.count() as usize]);
    for children in (1..count as u32).map(|parent| Node::new(document, false, parent).below()) {
        for child in children.clone() {
            seen[name(child)] += 1;
            indexes[child.id() as usize] = seen[name(child)];
        }
        for child in children {
            if std::mem::take(&mut seen[name(child)]) == 1 {
                indexes[child.id() as usize] = 0;
            }
        }
    }
    indexes
}
