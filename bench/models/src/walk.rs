//! What a hand-written walk over roxmltree needs. It takes the first match, and does not look for a second.

use std::str::FromStr;

use chrono::NaiveDate;
use roxmltree::Node;
use rust_decimal::Decimal;

/// A namespace and a local name.
type Step = (Option<&'static str>, &'static str);

pub trait Walk: Sized {
    fn walk(node: Node<'_, '_>) -> Option<Self>;
}

macro_rules! by_text {
    ($($type:ty),*) => {$(
        impl Walk for $type {
            fn walk(node: Node<'_, '_>) -> Option<Self> {
                value(node.text())
            }
        }
    )*};
}

by_text!(String, bool, u8, u16, u32, u64, Decimal, NaiveDate);

pub fn value<T: FromStr>(text: Option<&str>) -> Option<T> {
    text?.parse().ok()
}

fn is(node: &Node<'_, '_>, (namespace, local): Step) -> bool {
    node.tag_name().name() == local && node.tag_name().namespace() == namespace
}

fn find<'a, 'i>(node: Node<'a, 'i>, path: &[Step]) -> Option<Node<'a, 'i>> {
    path.iter().try_fold(node, |node, &step| node.children().find(|child| is(child, step)))
}

pub fn one<T: Walk>(node: Node<'_, '_>, path: &[Step]) -> Option<T> {
    T::walk(find(node, path)?)
}

pub fn optional<T: Walk>(node: Node<'_, '_>, path: &[Step]) -> Option<Option<T>> {
    find(node, path).map_or(Some(None), |node| T::walk(node).map(Some))
}

pub fn all<T: Walk>(node: Node<'_, '_>, path: &[Step]) -> Option<Vec<T>> {
    let (&last, above) = path.split_last()?;
    let Some(parent) = find(node, above) else { return Some(Vec::new()) };
    parent.children().filter(|child| is(child, last)).map(T::walk).collect()
}
