//! What may stand below what.
//!
//! A node stands for all the document nodes of one declaration. Its children are the members of its
//! contents, which nodes share as declarations share types. A content's model says how often they occur.
//!
//! An index beyond the nodes is a narrowed node: those of one declaration that have one `xsi:type`.
#![allow(missing_docs, reason = "the names are those of the lines above")]

use std::collections::{BTreeSet, HashSet};
use std::mem;
use std::ops::Range;

use twig_parser::tpq::{Edge, Kind, NameTest};

use crate::types::{Type, Typing, Values};

/// The node that stands for the document node.
pub const DOCUMENT: usize = 0;
/// The node that stands for all text nodes.
pub const TEXT: usize = 1;

/// Indexes of nodes, in ascending order.
pub type Set = Vec<usize>;

/// A namespace URI, which is empty for none, and a local name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name {
    pub namespace: String,
    pub local: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Namespaces {
    Only(Vec<String>),
    Except(Vec<String>),
}

impl Namespaces {
    pub const ANY: Self = Self::Except(Vec::new());

    pub fn one(uri: &str) -> Self {
        Self::Only(vec![uri.to_owned()])
    }

    pub fn contains(&self, uri: &str) -> bool {
        match self {
            Self::Only(uris) => uris.iter().any(|known| known == uri),
            Self::Except(uris) => uris.iter().all(|known| known != uri),
        }
    }
}

/// The names that a node may have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    /// [`Kind::Container`] for the document node.
    pub kind: Kind,
    pub namespaces: Namespaces,
    /// `None` for a wildcard.
    pub local: Option<String>,
    /// Whether it leaves out [`Graph::globals`], which have nodes of their own.
    pub undeclared: bool,
}

impl Pattern {
    pub fn new(kind: Kind, namespaces: Namespaces, local: Option<&str>) -> Self {
        Pattern { kind, namespaces, local: local.map(str::to_owned), undeclared: false }
    }

    pub fn named(kind: Kind, name: &Name) -> Self {
        Self::new(kind, Namespaces::one(&name.namespace), Some(&name.local))
    }
}

struct Node {
    pattern: Pattern,
    contents: Vec<usize>,
    member_of: Vec<usize>,
    marks: Marks,
    values: Values,
}

/// What a declaration says of its own nodes.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    /// An attribute that must be there.
    pub is_required: bool,
    /// An element that may be empty whatever its content says.
    pub is_nillable: bool,
    /// A valid document can have it, but it is not what the schema means.
    pub is_unlikely: bool,
    /// An element that can have the content of every type.
    pub has_any_type: bool,
}

/// A part of a content model.
#[derive(Default)]
pub struct Particle {
    /// One of its members and parts stands there, and not all.
    pub is_choice: bool,
    pub is_optional: bool,
    pub repeats: bool,
    /// It is a part of several particles, and maybe of itself.
    pub is_shared: bool,
    pub members: Vec<usize>,
    pub parts: Vec<usize>,
}

#[derive(Default)]
pub struct Content {
    pub members: Vec<usize>,
    /// The places of the members that a wildcard lets in.
    pub(crate) admitted: Vec<Range<usize>>,
    owners: Vec<usize>,
    /// Its particle. Without one, any number of each element may stand there.
    pub model: Option<usize>,
    /// A node has it besides one of its other contents.
    pub is_extra: bool,
}

pub struct Graph {
    nodes: Vec<Node>,
    pub contents: Vec<Content>,
    pub particles: Vec<Particle>,
    pub types: Vec<Type>,
    pub typings: Vec<Typing>,
    /// The imported namespaces whose types are not at hand.
    pub absent: Vec<String>,
    /// The global elements of an XSD.
    pub globals: HashSet<Name>,
    /// The parts of the schema that were not at hand.
    pub lacking: BTreeSet<String>,
}

impl Graph {
    pub(crate) fn new() -> Self {
        let mut graph = Graph {
            nodes: Vec::new(),
            contents: Vec::new(),
            particles: Vec::new(),
            types: Vec::new(),
            typings: Vec::new(),
            absent: Vec::new(),
            globals: HashSet::new(),
            lacking: BTreeSet::new(),
        };
        for kind in [Kind::Container, Kind::Text] {
            graph.add_node(Pattern::new(kind, Namespaces::ANY, None));
        }
        graph
    }

    pub fn add_node(&mut self, pattern: Pattern) -> usize {
        self.nodes.push(Node {
            pattern,
            contents: Vec::new(),
            member_of: Vec::new(),
            marks: Marks::default(),
            values: Values::default(),
        });
        self.nodes.len() - 1
    }

    pub fn add_content(&mut self) -> usize {
        self.contents.push(Content::default());
        self.contents.len() - 1
    }

    /// A new content that belongs to `owner`.
    pub fn add_content_of(&mut self, owner: usize) -> usize {
        let content = self.add_content();
        self.attach(owner, content);
        content
    }

    /// Lets the members of `content` be children of `owner`.
    pub fn attach(&mut self, owner: usize, content: usize) {
        self.nodes[owner].contents.push(content);
        self.contents[content].owners.push(owner);
    }

    pub fn add_member(&mut self, content: usize, member: usize) {
        self.contents[content].members.push(member);
        self.nodes[member].member_of.push(content);
    }

    /// Adds a node as a member of `content`.
    pub fn add_new_member(&mut self, content: usize, pattern: Pattern) -> usize {
        let member = self.add_node(pattern);
        self.add_member(content, member);
        member
    }

    pub(crate) fn add_type(&mut self, ty: Type) -> usize {
        self.types.push(ty);
        self.types.len() - 1
    }

    pub(crate) fn add_typing(&mut self, typing: Typing) -> usize {
        self.typings.push(typing);
        self.typings.len() - 1
    }

    /// The nodes of a declaration that have one of the [`Self::types`].
    pub fn narrowed(&self, node: usize, ty: usize) -> usize {
        node + self.nodes.len() * (ty + 1)
    }

    /// The type of a narrowed node.
    pub fn narrowed_to(&self, node: usize) -> Option<usize> {
        (node / self.nodes.len()).checked_sub(1)
    }

    /// The node as it is without narrowing.
    pub fn declaration(&self, node: usize) -> usize {
        node % self.nodes.len()
    }

    pub fn pattern(&self, node: usize) -> &Pattern {
        &self.nodes[self.declaration(node)].pattern
    }

    pub fn marks(&self, node: usize) -> Marks {
        self.nodes[self.declaration(node)].marks
    }

    pub fn mark(&mut self, node: usize) -> &mut Marks {
        &mut self.nodes[node].marks
    }

    pub fn values(&self, node: usize) -> &Values {
        &self.nodes[self.declaration(node)].values
    }

    pub(crate) fn values_mut(&mut self, node: usize) -> &mut Values {
        &mut self.nodes[node].values
    }

    pub fn contents_of(&self, node: usize) -> impl Iterator<Item = &Content> {
        self.content_ids(node).into_iter().map(|content| &self.contents[content])
    }

    fn content_ids(&self, node: usize) -> Vec<usize> {
        let mut contents = self.nodes[self.declaration(node)].contents.clone();
        if let Some(ty) = self.narrowed_to(node) {
            contents.retain(|&content| self.contents[content].is_extra);
            contents.extend(&self.types[ty].contents);
        }
        contents
    }

    /// Adds a particle as a part of `outer`, or else as the model of `content`.
    pub fn add_particle(&mut self, content: usize, outer: Option<usize>, particle: Particle) -> usize {
        let id = self.particles.len();
        self.particles.push(particle);
        match outer {
            Some(outer) => self.particles[outer].parts.push(id),
            None => self.contents[content].model = Some(id),
        }
        id
    }

    /// The nodes that can occur in some document.
    pub fn possible(&self) -> Set {
        self.below(&[DOCUMENT], Edge::DescendantOrSelf)
    }

    /// What `axis` reaches from `from`. Attributes count as children.
    pub fn below(&self, from: &[usize], axis: Edge) -> Set {
        self.follow(from, axis, Self::content_ids, |content| &content.members, false)
    }

    /// Like [`Self::below`], but neither to nor through a wildcard or an unlikely node.
    pub fn declared_below(&self, from: &[usize], axis: Edge) -> Set {
        self.follow(from, axis, Self::content_ids, |content| &content.members, true)
    }

    /// The children that the types of `parents` name, without those that a wildcard or `anyType` lets in.
    pub fn named_children(&self, parents: &[usize]) -> Set {
        let is_typed = |node: usize| !self.marks(node).has_any_type || self.narrowed_to(node).is_some();
        let contents =
            parents.iter().filter(|&&node| is_typed(node)).flat_map(|&node| self.contents_of(node));
        union(contents.map(|Content { members, admitted, .. }| {
            let named = (0..members.len()).filter(|at| !admitted.iter().any(|range| range.contains(at)));
            named.map(|at| members[at]).filter(|&node| !self.marks(node).is_unlikely).collect()
        }))
    }

    pub fn is_wildcard(&self, node: usize) -> bool {
        matches!(self.pattern(node), Pattern { kind: Kind::Element | Kind::Attribute, local: None, .. })
    }

    /// Whether nothing is known of its content.
    pub fn is_open(&self, node: usize) -> bool {
        self.is_wildcard(node) && self.narrowed_to(node).is_none()
    }

    /// The nodes from which `axis` reaches some of `to`.
    pub fn above(&self, to: &[usize], axis: Edge) -> Set {
        let member_of = |graph: &Self, node| graph.nodes[graph.declaration(node)].member_of.clone();
        self.follow(to, axis, member_of, |content| &content.owners, false)
    }

    fn follow(
        &self,
        from: &[usize],
        axis: Edge,
        contents: fn(&Self, usize) -> Vec<usize>,
        nodes: fn(&Content) -> &[usize],
        declared_only: bool,
    ) -> Set {
        if axis == Edge::Same {
            return from.to_vec();
        }
        let mut reached = vec![false; self.nodes.len()];
        let mut opened = vec![false; self.contents.len()];
        let mut found = if axis == Edge::DescendantOrSelf { from.to_vec() } else { Vec::new() };
        let mut pending = from.to_vec();
        while let Some(node) = pending.pop() {
            for content in contents(self, node) {
                if mem::replace(&mut opened[content], true) {
                    continue;
                }
                for &next in nodes(&self.contents[content]) {
                    if declared_only && (self.is_wildcard(next) || self.nodes[next].marks.is_unlikely) {
                        continue;
                    }
                    if !mem::replace(&mut reached[next], true) {
                        found.push(next);
                        if axis != Edge::Child {
                            pending.push(next);
                        }
                    }
                }
            }
        }
        found.sort();
        found.dedup();
        found
    }

    /// Those of `nodes` that can pass the test.
    pub fn passing(&self, nodes: &[usize], test: &NameTest) -> Set {
        nodes.iter().copied().filter(|&node| self.passes(node, test)).collect()
    }

    pub fn passes(&self, node: usize, test: &NameTest) -> bool {
        let pattern = self.pattern(node);
        if let (Some(asked), Some(local)) = (&test.local, &pattern.local)
            && asked.as_bytes() != local.as_bytes()
        {
            return false;
        }
        let is_global = |uri: &String| {
            let name = test.local.clone().map(|local| Name { namespace: uri.clone(), local });
            name.is_some_and(|name| self.globals.contains(&name))
        };
        let kind = match test.kind {
            Kind::Any => true,
            Kind::Container => matches!(pattern.kind, Kind::Container | Kind::Element),
            kind => kind == pattern.kind,
        };
        kind && test.namespace.as_ref().is_none_or(|uris| {
            uris.all()
                .iter()
                .any(|uri| pattern.namespaces.contains(uri) && !(pattern.undeclared && is_global(uri)))
        })
    }

    /// Those of `nodes` that are in `set`, narrowed or not.
    pub fn within(&self, nodes: &[usize], set: &[usize]) -> Set {
        let has = |node: usize| set.binary_search(&node).is_ok();
        nodes.iter().copied().filter(|&node| has(self.declaration(node)) || has(node)).collect()
    }
}

pub fn union(sets: impl IntoIterator<Item = Set>) -> Set {
    let mut all: Set = sets.into_iter().flatten().collect();
    all.sort();
    all.dedup();
    all
}
