//! The graph of a DTD.
//!
//! A DTD knows nothing of namespaces, but a valid document can have only the `xmlns` attributes that
//! it declares. So an element gets one node for each default namespace that it can inherit. A `#FIXED`
//! one may be left out, and a reader without the DTD then sees the inherited namespace.

use std::collections::HashMap;

use twig_parser::tpq::Kind;

use super::{Attribute, Dtd, Item, Model};
use crate::graph::{DOCUMENT, Graph, Namespaces, Particle, Pattern, TEXT};
use crate::types::{Datatype, Family, Type, Typing};
use crate::xml::{XML, bound_prefix};

/// The default namespace in scope; `None` if the document is free to choose it.
type Binding<'d> = Option<&'d str>;

pub fn add(dtd: &Dtd, graph: &mut Graph) {
    let mut builder =
        Builder { dtd, graph, prefixes: prefixes(dtd), elements: HashMap::new(), pending: Vec::new() };
    // A DTD does not say which element is the root.
    let roots = builder.graph.add_content_of(DOCUMENT);
    builder.add_all(roots, Some(""));
    while let Some((node, name, binding)) = builder.pending.pop() {
        builder.fill(node, name, binding);
    }
}

fn fixed(attribute: &Attribute) -> Binding<'_> {
    attribute.default.as_deref().filter(|_| attribute.fixed)
}

fn datatype(Attribute { kind, values, default, .. }: &Attribute) -> Datatype {
    let list_of = |item| Datatype::list(kind, vec![Datatype::new(item, Family::Word)]);
    match *kind {
        // A reader turns these into spaces.
        "CDATA" if default.as_ref().is_some_and(|value| value.contains(['\t', '\n'])) => {
            Datatype { family: Family::Token, ..Datatype::undeclared(kind) }
        }
        "CDATA" => Datatype::undeclared(kind),
        "IDREFS" => list_of("IDREF"),
        "NMTOKENS" => list_of("NMTOKEN"),
        "ENTITIES" => list_of("ENTITY"),
        _ => Datatype { values: values.clone(), ..Datatype::new(kind, Family::Word) },
    }
}

/// `#PCDATA` is the item that has neither a name nor items of its own.
fn is_mixed(items: &[Item]) -> bool {
    (0..items.len())
        .any(|at| items[at].name.is_none() && items.get(at + 1).is_none_or(|next| next.group != Some(at)))
}

/// What each prefix can be bound to, anywhere.
fn prefixes(dtd: &Dtd) -> HashMap<&str, Namespaces> {
    let mut prefixes = HashMap::from([("xml", Namespaces::one(XML))]);
    for attribute in dtd.attributes.values().flatten() {
        let Some(prefix) = bound_prefix(&attribute.name) else { continue };
        match (prefixes.entry(prefix).or_insert(Namespaces::Only(Vec::new())), fixed(attribute)) {
            (Namespaces::Only(uris), Some(uri)) if uris.iter().any(|known| known == uri) => {}
            (Namespaces::Only(uris), Some(uri)) => uris.push(uri.to_owned()),
            (bound, _) => *bound = any_uri(),
        }
    }
    prefixes
}

fn any_uri() -> Namespaces {
    Namespaces::Except(vec![String::new()])
}

struct Builder<'d> {
    dtd: &'d Dtd,
    graph: &'d mut Graph,
    prefixes: HashMap<&'d str, Namespaces>,
    elements: HashMap<(&'d str, Binding<'d>), usize>,
    pending: Vec<(usize, &'d str, Binding<'d>)>,
}

impl<'d> Builder<'d> {
    fn attributes(&self, element: &str) -> &'d [Attribute] {
        self.dtd.attributes.get(element).map_or(&[], Vec::as_slice)
    }

    fn pattern(&self, kind: Kind, qname: &str, unprefixed: Binding) -> Pattern {
        match qname.split_once(':') {
            Some((prefix, local)) => {
                Pattern::new(kind, self.prefixes.get(prefix).cloned().unwrap_or_else(any_uri), Some(local))
            }
            None => Pattern::new(kind, unprefixed.map_or(Namespaces::ANY, Namespaces::one), Some(qname)),
        }
    }

    /// Gives the node that the DTD means.
    fn add_element(&mut self, content: usize, name: &'d str, inherited: Binding<'d>) -> usize {
        let declared = self.attributes(name).iter().find(|attribute| attribute.name == "xmlns");
        let meant = declared.map_or(inherited, fixed);
        let mut add = |binding| {
            let node = self.elements.get(&(name, binding)).copied().unwrap_or_else(|| {
                let node = self.graph.add_node(self.pattern(Kind::Element, name, binding));
                self.graph.mark(node).is_unlikely = binding != meant;
                self.elements.insert((name, binding), node);
                self.pending.push((node, name, binding));
                node
            });
            self.graph.add_member(content, node);
            node
        };
        if meant.is_some() && meant != inherited {
            add(inherited);
        }
        add(meant)
    }

    fn add_all(&mut self, content: usize, inherited: Binding<'d>) {
        for name in self.dtd.elements.keys() {
            self.add_element(content, name, inherited);
        }
    }

    fn add_model(&mut self, content: usize, items: &'d [Item], inherited: Binding<'d>) {
        let first = self.graph.particles.len();
        for &Item { group, ref name, is_choice, is_optional, repeats } in items {
            let members = name.iter().map(|name| self.add_element(content, name, inherited)).collect();
            let particle = Particle { is_choice, is_optional, repeats, members, ..Particle::default() };
            self.graph.add_particle(content, group.map(|group| first + group), particle);
        }
    }

    fn set_type(&mut self, node: usize, ty: Type) {
        let widest = vec![self.graph.add_type(ty)];
        let typing = self.graph.add_typing(Typing { widest, ignores_xsi: true, ..Typing::default() });
        self.graph.values_mut(node).typings.push(typing);
    }

    fn fill(&mut self, node: usize, name: &str, binding: Binding<'d>) {
        let dtd = self.dtd;
        let content = self.graph.add_content_of(node);
        for attribute in
            self.attributes(name).iter().filter(|attribute| bound_prefix(&attribute.name).is_none())
        {
            let node =
                self.graph.add_new_member(content, self.pattern(Kind::Attribute, &attribute.name, Some("")));
            self.graph.mark(node).is_required = attribute.is_required;
            self.graph.values_mut(node).fixed = fixed(attribute).map(str::to_owned);
            self.set_type(node, Type { text: vec![datatype(attribute)], ..Type::default() });
        }
        // The document's own DOCTYPE may declare an element that this one only uses.
        if dtd.lacks_module || !dtd.elements.contains_key(name) {
            self.graph.add_new_member(content, Pattern::new(Kind::Attribute, Namespaces::ANY, None));
        }
        let has_text = match dtd.elements.get(name) {
            Some(Model::Empty) => false,
            Some(Model::Children(items)) => is_mixed(items),
            Some(Model::Any) | None => true,
        };
        let text = Vec::from_iter(has_text.then(|| Datatype::undeclared("#PCDATA")));
        self.set_type(node, Type { name: None, contents: vec![content], text });
        match dtd.elements.get(name) {
            Some(Model::Empty) => return,
            Some(Model::Children(items)) => self.add_model(content, items, binding),
            Some(Model::Any) | None => self.add_all(content, binding),
        }
        self.graph.add_member(content, TEXT);
    }
}
