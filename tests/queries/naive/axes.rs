//! The axes and the node tests, by their definitions.

use twig_parser::syntax::{Axis, NodeTest, Qualifier};
use twig_runtime::NodeKind;

use super::tree::{NAMESPACE, Tree};

impl Tree {
    /// In the axis's own order.
    pub fn axis(&self, axis: Axis, node: usize) -> Vec<usize> {
        let is_attribute = |other: &usize| self.items[*other].kind == NodeKind::Attribute;
        let (below, parent) = (self.items[node].below.iter().copied(), self.items[node].parent);
        let siblings = || {
            parent
                .filter(|_| !is_attribute(&node))
                .map_or(vec![], |parent| self.axis(Axis::Child, parent))
                .into_iter()
        };
        let outside = |related: Vec<usize>| {
            (0..self.items.len()).filter(move |other| !is_attribute(other) && !related.contains(other))
        };
        match axis {
            Axis::Same => vec![node],
            Axis::Attribute => below.filter(is_attribute).collect(),
            Axis::Child => below.filter(|below| !is_attribute(below)).collect(),
            Axis::DescendantOrSelf => [vec![node], self.axis(Axis::Descendant, node)].concat(),
            Axis::Descendant => self
                .axis(Axis::Child, node)
                .into_iter()
                .flat_map(|child| self.axis(Axis::DescendantOrSelf, child))
                .collect(),
            Axis::Parent => Vec::from_iter(parent),
            Axis::Ancestor => parent.map_or(vec![], |parent| self.axis(Axis::AncestorOrSelf, parent)),
            Axis::AncestorOrSelf => [vec![node], self.axis(Axis::Ancestor, node)].concat(),
            Axis::FollowingSibling => siblings().filter(|&other| other > node).collect(),
            Axis::PrecedingSibling => siblings().rev().filter(|&other| other < node).collect(),
            Axis::Following => {
                outside(self.axis(Axis::Descendant, node)).filter(|&other| other > node).collect()
            }
            Axis::Preceding => {
                outside(self.axis(Axis::Ancestor, node)).rev().filter(|&other| other < node).collect()
            }
        }
    }

    pub fn passes(&self, axis: Axis, test: &NodeTest, node: usize) -> bool {
        let item = &self.items[node];
        let (qualifier, local) = match test {
            NodeTest::Name(qualifier, local) => (qualifier, local),
            NodeTest::Node => return true,
            NodeTest::Text => return item.kind == NodeKind::Text,
            NodeTest::Comment => return item.kind == NodeKind::Comment,
            NodeTest::Instruction(target) => {
                return item.kind == NodeKind::ProcessingInstruction
                    && target.as_ref().is_none_or(|target| target == item.local);
            }
        };
        let namespace = match qualifier {
            Qualifier::None => "",
            Qualifier::Any => item.namespace,
            Qualifier::Prefix(_) => NAMESPACE,
            Qualifier::Uri(uri) => uri,
        };
        item.kind == if axis == Axis::Attribute { NodeKind::Attribute } else { NodeKind::Element }
            && item.namespace == namespace
            && local.as_ref().is_none_or(|local| local == item.local)
    }
}
