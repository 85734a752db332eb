//! What the nodes of a place can hold, and which types they can have.

use std::collections::BTreeSet;

use twig_parser::tpq::{Edge, Kind, NameTest, Uris};
use twig_schema::XSI;
use twig_schema::graph::{Graph, Namespaces, TEXT, union};
use twig_schema::types::{Datatype, Family, Typing, enumerated};

use super::walk::Reached;
use super::{Place, SchemaCheck};
use crate::check::{Holding, Lexical, TextType, XsiTypes};

impl SchemaCheck {
    /// At a place that is not known, anything.
    pub fn holding(&self, place: &Place) -> Holding {
        let (graph, mut holding) = (&self.0.graph, Holding::default());
        let Some(reached) = place.reached() else {
            add_text(&mut holding, &Datatype::undeclared("text"));
            return Holding { has_children: true, is_nillable: true, ..holding };
        };
        for &node in &reached.nodes {
            add_node(&mut holding, graph, node);
        }
        holding.is_nillable &= !place.is_without_nil;
        // A text node may be all of its parent's text.
        if let Some(parents) = reached.parents.as_ref().filter(|_| reached.nodes.contains(&TEXT)) {
            let mut whole = Holding::default();
            parents.nodes.iter().for_each(|&parent| add_node(&mut whole, graph, parent));
            whole.texts.into_iter().for_each(|text| add_new(&mut holding.texts, text));
            whole.words.into_iter().for_each(|word| add_new(&mut holding.words, word));
        }
        holding
    }

    pub fn xsi_types(&self, place: &Place) -> XsiTypes {
        let graph = &self.0.graph;
        let Some(reached) = place.reached() else {
            return XsiTypes { names: Vec::new(), may_lack: true, is_open: true };
        };
        let (mut types, mut may_lack, mut is_open) = (Vec::new(), false, false);
        for &node in &reached.nodes {
            if let Some(only) = graph.narrowed_to(node) {
                types.push(only);
            } else if ignores_xsi(graph, node) {
                may_lack = true;
                is_open |= has_xsi(graph, node, "type");
            } else {
                for typing in typings(graph, node) {
                    may_lack |= !typing.needs_name;
                    is_open |= typing.is_open;
                    types.extend(&typing.named);
                }
            }
        }
        let names: BTreeSet<_> = union([types]).iter().flat_map(|&id| &graph.types[id].name).collect();
        let names = names.into_iter().map(|name| (name.namespace.clone(), name.local.clone())).collect();
        XsiTypes { names, may_lack, is_open }
    }

    /// The same elements with exactly this `xsi:type`; `None` if no valid document has that here. Without
    /// `uris` it can be in any namespace. A type whose file is not at hand gives a place that is not known.
    pub fn of_type(&self, place: &Place, uris: Option<&[String]>, local: &str) -> Option<Place> {
        let graph = &self.0.graph;
        let is_asked = |uri: &String| uris.is_none_or(|uris| uris.contains(uri));
        let asked: Vec<_> = (0..graph.types.len())
            .filter(|&id| {
                graph.types[id]
                    .name
                    .as_ref()
                    .is_some_and(|name| name.local == local && is_asked(&name.namespace))
            })
            .collect();
        let narrow = |node: usize| match graph.narrowed_to(node) {
            Some(only) => Vec::from_iter(asked.contains(&only).then_some(node)),
            None if ignores_xsi(graph, node) => Vec::from_iter(has_xsi(graph, node, "type").then_some(node)),
            None => {
                let is_allowed = |id: &&usize| typings(graph, node).any(|typing| typing.named.contains(id));
                asked.iter().filter(is_allowed).map(|&id| graph.narrowed(node, id)).collect()
            }
        };
        let narrowed = |Reached { nodes, parents }: &Reached| {
            let nodes = union(nodes.iter().map(|&node| narrow(node)));
            (!nodes.is_empty()).then(|| Reached { nodes, parents: parents.clone() })
        };
        let possible = narrowed(place.possible.as_ref().unwrap_or(&self.0.possible.clone().into()));
        let likely = match place.reached() {
            Some(reached) => narrowed(reached),
            None => narrowed(&self.0.declared.clone().into()),
        };
        match likely.or(possible.clone()) {
            None => graph.absent.iter().any(is_asked).then(Place::default),
            likely => Some(Place { possible, likely, is_without_nil: place.is_without_nil }),
        }
    }

    /// Whether some declaration is in both places, or one of them is not known.
    pub fn meet(&self, a: &Place, b: &Place) -> bool {
        let graph = &self.0.graph;
        let Some((a, b)) = a.reached().zip(b.reached()) else { return true };
        let [a, b] =
            [a, b].map(|one| union([one.nodes.iter().map(|&node| graph.declaration(node)).collect()]));
        // Under `processContents="skip"` an element has no declaration, and so can be meant as any.
        let admits = |wildcards: &[usize], others: &[usize]| {
            let wildcards = wildcards.iter().filter(|&&node| graph.is_wildcard(node));
            wildcards.map(|&node| graph.pattern(node)).filter(|open| !open.undeclared).any(|open| {
                others.iter().map(|&node| graph.pattern(node)).any(|other| match &other.namespaces {
                    _ if other.kind != open.kind => false,
                    Namespaces::Only(uris) => uris.iter().any(|uri| open.namespaces.contains(uri)),
                    Namespaces::Except(_) => true,
                })
            })
        };
        !graph.within(&a, &b).is_empty() || admits(&a, &b) || admits(&b, &a)
    }
}

fn typings(graph: &Graph, node: usize) -> impl Iterator<Item = &Typing> {
    graph.values(node).typings.iter().map(|&typing| &graph.typings[typing])
}

/// Whether no XSD gives `xsi:` attributes their meaning here.
fn ignores_xsi(graph: &Graph, node: usize) -> bool {
    typings(graph, node).all(|typing| typing.ignores_xsi)
}

fn has_xsi(graph: &Graph, node: usize, local: &str) -> bool {
    let test =
        NameTest { kind: Kind::Attribute, namespace: Some(Uris::new([XSI])), local: Some(local.into()) };
    !graph.passing(&graph.below(&[node], Edge::Child), &test).is_empty()
}

fn add_node(holding: &mut Holding, graph: &Graph, node: usize) {
    let values = graph.values(node);
    let has_element =
        |members: &[usize]| members.iter().any(|&member| graph.pattern(member).kind == Kind::Element);
    holding.may_be_blank |= values.has_default;
    // An element with no declaration has none that forbids `xsi:nil`.
    holding.is_nillable |= graph.marks(node).is_nillable
        || graph.is_wildcard(node) && graph.pattern(node).kind == Kind::Element
        || ignores_xsi(graph, node) && has_xsi(graph, node, "nil");
    if values.typings.is_empty() {
        holding.has_children |= graph.contents_of(node).any(|content| has_element(&content.members));
        return add_text(holding, &Datatype::undeclared("text"));
    }
    let types = match graph.narrowed_to(node) {
        Some(only) => vec![only],
        None => typings(graph, node).flat_map(|typing| &typing.widest).copied().collect(),
    };
    for ty in types.into_iter().map(|id| &graph.types[id]) {
        let parents = ty.contents.iter().filter(|&&content| has_element(&graph.contents[content].members));
        let parents = parents.count();
        holding.has_children |= parents > 0;
        match &values.fixed {
            _ if ty.text.is_empty() => {
                holding.may_be_blank |= parents < ty.contents.len();
                if parents > 0 {
                    add_text(holding, &Datatype::new("element content", Family::String));
                }
            }
            Some(fixed) => enumerated(&ty.text, &[fixed]).iter().for_each(|text| add_text(holding, text)),
            None => ty.text.iter().for_each(|text| add_text(holding, text)),
        }
    }
}

fn add_text(holding: &mut Holding, datatype: &Datatype) {
    let text = text_type(datatype);
    if datatype.family == Family::List {
        datatype.items.iter().for_each(|item| add_new(&mut holding.words, word(text_type(item))));
    } else if datatype.has_blanks() {
        let any = TextType { lexical: Lexical::Other, values: None, is_exact: false, ..text.clone() };
        add_new(&mut holding.words, any);
    } else {
        add_new(&mut holding.words, word(text.clone()));
    }
    add_new(&mut holding.texts, text);
}

/// An empty text has no word.
fn word(mut text: TextType) -> TextType {
    text.values.iter_mut().for_each(|values| values.retain(|value| !value.is_empty()));
    text
}

fn add_new(types: &mut Vec<TextType>, text: TextType) {
    if !types.contains(&text) {
        types.push(text);
    }
}

fn text_type(datatype: &Datatype) -> TextType {
    let Datatype { name, family, values, is_integer, is_declared, .. } = datatype;
    let is_exact = datatype.is_exact();
    let all_are = |holds: fn(&str) -> bool| is_exact && values.iter().flatten().all(|value| holds(value));
    let lexical = match family {
        _ if *is_integer => Lexical::Integer,
        Family::Boolean => Lexical::Boolean,
        Family::Integer => Lexical::Integer,
        Family::Decimal => Lexical::Decimal,
        Family::Double => Lexical::Double,
        Family::Base64 => Lexical::Base64,
        Family::Hex => Lexical::Hex,
        _ if all_are(|value| value.parse::<i128>().is_ok()) => Lexical::Integer,
        _ if all_are(|value| matches!(value, "true" | "false" | "1" | "0")) => Lexical::Boolean,
        _ => Lexical::Other,
    };
    TextType { lexical, name: name.clone(), values: values.clone(), is_exact, is_declared: *is_declared }
}
