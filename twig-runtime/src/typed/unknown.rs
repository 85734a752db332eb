//! `deny_unknown`: the elements and attributes that no field reads.

use std::cell::Cell;

use super::convert::Convert;
use super::error::{Cause, ConversionError};
use super::field::Filled;
use super::mode::Mode;
use crate::document::index::{NameTest, NodeKind, XML, XSI};
use crate::document::node::Node;
use crate::query::explain::in_namespace;

/// The attributes and children of its node that a conversion reads. `None` is any.
pub type Reads = Option<&'static [&'static NameTest]>;

/// The steps of a type's paths, without their predicates.
pub struct Outline {
    /// That of the step that leads here.
    pub test: NameTest,
    /// Whether the step goes to descendants.
    pub is_deep: bool,
    /// The fields that convert the node.
    pub fields: &'static [usize],
    /// The steps that go on.
    pub steps: &'static [Outline],
}

thread_local! {
    /// The identity of a node whose own attributes and children an outer type checks.
    static SHARED: Cell<Option<(usize, u64)>> = const { Cell::new(None) };
}

/// The conversion of a field with the path `.`. If it says what it reads, only the outer type checks the node.
pub struct Sharing<C>(pub C);

impl<'d, C: Convert<'d>> Convert<'d> for Sharing<C> {
    type Item = C::Item;
    const TAKES_NIL: bool = C::TAKES_NIL;
    const READS: Reads = C::READS;

    fn convert<M: Mode>(&self, node: Node<'d>) -> Result<C::Item, Cause> {
        struct Restore(Option<(usize, u64)>);
        impl Drop for Restore {
            fn drop(&mut self) {
                SHARED.set(self.0);
            }
        }
        // The outer type can check only beside a field that says what it reads.
        let _outer = Restore(SHARED.replace(C::READS.map(|_| node.identity())));
        self.0.convert::<M>(node)
    }

    fn refused(node: Node<'_>, cause: Cause) -> ConversionError {
        C::refused(node, cause)
    }
}

/// Fails for what `node`, or a wrapper inside it, has beyond the outline. `reads` has what each field reads.
pub fn deny_unknown<M: Mode>(node: Node<'_>, outline: &'static Outline, reads: &[Reads]) -> Filled<()> {
    let mut faults = None;
    check(node, &[outline], reads, &mut |error| {
        ConversionError::join(&mut faults, error);
        faults.as_ref().is_some_and(|faults| M::GOES_ON && !faults.is_full())
    });
    faults.map_or(Ok(()), Err)
}

/// `report` says whether to go on, and so does the result.
fn check(
    node: Node<'_>,
    outlines: &[&'static Outline],
    reads: &[Reads],
    report: &mut dyn FnMut(ConversionError) -> bool,
) -> bool {
    let of_fields = || outlines.iter().flat_map(|outline| outline.fields).map(|&field| reads[field]);
    let steps = || outlines.iter().flat_map(|outline| outline.steps);
    if of_fields().any(|reads| reads.is_none()) {
        return true;
    }
    let (mut matching, is_shared) = (Vec::new(), SHARED.get() == Some(node.identity()));
    node.attributes().chain(node.children()).all(|child| {
        let is_found_inside = |step: &Outline| {
            let inside = [child].into_iter().chain(child.descendants());
            step.is_deep
                && inside.flat_map(|node| node.attributes().chain([node])).any(|node| node.passes(&step.test))
        };
        if (child.kind() == NodeKind::Attribute && matches!(child.namespace(), Some(XML | XSI)))
            || of_fields().flatten().flatten().any(|test| child.passes(test))
            || steps().any(is_found_inside)
        {
            return true;
        }
        matching.clear();
        matching.extend(steps().filter(|step| child.passes(&step.test)));
        if matching.is_empty() {
            return is_shared
                || report(ConversionError::unknown(child, steps().find_map(|step| like(&step.test, child))));
        }
        matching.iter().all(|step| step.steps.is_empty()) || check(child, &matching, reads, report)
    })
}

/// The test's name, if the node's differs only in its case or namespace.
fn like(test: &NameTest, node: Node<'_>) -> Option<String> {
    let local = test
        .local
        .filter(|local| test.kind == Some(node.kind()) && local.eq_ignore_ascii_case(node.local_name()))?;
    Some(match test.namespace.filter(|_| local == node.local_name()) {
        Some(uris) => format!("it {}", in_namespace(uris)),
        None => format!("`{local}`"),
    })
}
