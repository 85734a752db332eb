//! A random shape, from which a schema, its model and its documents are all written.

use fastrand::Rng;

use crate::scalars::{SCALARS, Scalar};

/// Few, so that one name has different types under different parents.
const NAMES: [&str; 9] = ["Name", "Item", "Total", "Note", "Part", "Code", "Size", "Owner", "Line"];
const WORDS: [&str; 6] = ["open", "Open", "paid", "A-1", "2", "on hold"];
const MAX_TYPES: usize = 5;

pub struct Shape {
    pub namespace: Namespace,
    /// Whether the module has `namespaces`, and not each type.
    pub says_namespaces_once: bool,
    /// `T0`, the root's, and so on.
    pub types: Vec<Complex>,
    /// `E0` and so on.
    pub enumerations: Vec<Enumeration>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Namespace {
    None,
    Qualified,
    /// Only the root and the names of types are in it.
    Unqualified,
}

pub struct Enumeration {
    /// Whether it restricts `xs:token`, and not `xs:string`.
    pub is_token: bool,
    pub values: Vec<&'static str>,
}

pub enum Complex {
    Sequence(Vec<Member>),
    Choice(Vec<Member>),
    /// A base with the extensions `X0` and so on, which `xsi:type` names.
    Family {
        base: Vec<Member>,
        is_abstract: bool,
        extensions: Vec<Vec<Member>>,
    },
}

impl Complex {
    pub fn members(&self) -> Vec<&Member> {
        match self {
            Complex::Sequence(members) | Complex::Choice(members) => members.iter().collect(),
            Complex::Family { base, extensions, .. } => {
                base.iter().chain(extensions.iter().flatten()).collect()
            }
        }
    }
}

#[derive(Clone, Copy)]
pub enum Content {
    Scalar(&'static Scalar),
    List(&'static Scalar),
    Hex,
    Enumeration(usize),
    Complex(usize),
    /// A scalar with the attribute `key`, read into a map.
    Entry(&'static Scalar),
}

#[derive(Clone, Copy)]
pub struct Occurs {
    pub may_lack: bool,
    pub may_repeat: bool,
}

const ONCE: Occurs = Occurs { may_lack: false, may_repeat: false };

/// What stands between a member and its type.
#[derive(Clone, Copy, PartialEq)]
pub enum Wrapper {
    None,
    /// An inner `xs:sequence`.
    Group,
    /// An element, which the model folds into the path.
    Element,
}

/// How a field deals with a node that is missing, nil or empty.
#[derive(Clone, Copy, PartialEq)]
pub enum Gap {
    /// There is no such node, or only a shorter list.
    None,
    Option,
    Default,
    /// It refuses such documents, as it may, so none is written.
    Required,
}

/// An element or attribute, and the field or variant that reads it.
pub struct Member {
    pub name: &'static str,
    pub content: Content,
    pub is_attribute: bool,
    pub occurs: Occurs,
    pub wrapper: Wrapper,
    pub wrapper_occurs: Occurs,
    pub is_nillable: bool,
    pub has_default: bool,
    /// Whether its type is one of those that it stands in.
    pub is_recursive: bool,
    pub gap: Gap,
}

impl Member {
    pub fn may_lack(&self) -> bool {
        self.occurs.may_lack || self.wrapper_occurs.may_lack
    }

    pub fn may_repeat(&self) -> bool {
        self.occurs.may_repeat || self.wrapper_occurs.may_repeat
    }

    /// Whether it is an attribute of its type's own element.
    pub fn is_own_attribute(&self) -> bool {
        self.is_attribute && self.wrapper == Wrapper::None
    }

    /// The name of its field, and of its attribute if it is one.
    pub fn field(&self) -> String {
        self.name.to_lowercase()
    }

    pub fn path(&self) -> String {
        let last = if self.is_attribute { format!("@{}", self.field()) } else { self.name.into() };
        if self.wrapper == Wrapper::Element { format!("{}Box/{last}", self.name) } else { last }
    }
}

pub fn generate(rng: &mut Rng) -> Shape {
    let namespace = [Namespace::None, Namespace::Qualified, Namespace::Qualified, Namespace::Unqualified];
    let (namespace, says_namespaces_once) = (namespace[rng.usize(..4)], rng.bool());
    let mut generator = Generator { rng, types: Vec::new(), enumerations: Vec::new() };
    generator.complex();
    let types = generator.types.into_iter().flatten().collect();
    Shape { namespace, says_namespaces_once, types, enumerations: generator.enumerations }
}

struct Generator<'r> {
    rng: &'r mut Rng,
    /// `None` while its members are being made.
    types: Vec<Option<Complex>>,
    enumerations: Vec<Enumeration>,
}

impl Generator<'_> {
    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn complex(&mut self) -> usize {
        let (index, mut names) = (self.types.len(), NAMES.to_vec());
        self.types.push(None);
        self.types[index] = Some(match self.rng.u8(..4) {
            _ if index == 0 => Complex::Sequence(self.members(4..7, &mut names, false)),
            0 => Complex::Choice(self.members(2..4, &mut names, true)),
            1 => Complex::Family {
                base: self.members(0..2, &mut names, false),
                is_abstract: self.rng.bool(),
                extensions: (0..2).map(|_| self.members(1..3, &mut names.clone(), false)).collect(),
            },
            _ => Complex::Sequence(self.members(1..4, &mut names, false)),
        });
        index
    }

    /// No name is used twice, which keeps the content model deterministic.
    fn members(
        &mut self,
        count: std::ops::Range<usize>,
        names: &mut Vec<&'static str>,
        are_variants: bool,
    ) -> Vec<Member> {
        (0..self.rng.usize(count))
            .map(|_| {
                let name = names.swap_remove(self.rng.usize(..names.len()));
                self.member(name, are_variants)
            })
            .collect()
    }

    fn content(&mut self, is_variant: bool) -> Content {
        let scalar = &SCALARS[self.rng.usize(..SCALARS.len())];
        match self.rng.u8(..16) {
            0..4 if self.types.len() < MAX_TYPES => Content::Complex(self.complex()),
            4..6 => {
                // A variant cannot be left out, so a recursion through it might never end.
                let index = self.rng.usize(..self.types.len());
                if is_variant && self.types[index].is_none() {
                    Content::Scalar(scalar)
                } else {
                    Content::Complex(index)
                }
            }
            6..8 => Content::Enumeration(self.enumeration()),
            8 if !is_variant && !scalar.is_text() => Content::List(scalar),
            9 if !is_variant => Content::Hex,
            10 if !is_variant => Content::Entry(scalar),
            _ => Content::Scalar(scalar),
        }
    }

    fn enumeration(&mut self) -> usize {
        if self.enumerations.is_empty() || self.rng.bool() {
            let (is_token, mut values) = (self.rng.bool(), WORDS.to_vec());
            // A token's inner blank has endless spellings, so `strict` rightly asks for a last variant.
            values.retain(|value| !(is_token && value.contains(' ')));
            self.rng.shuffle(&mut values);
            values.truncate(self.rng.usize(2..5));
            self.enumerations.push(Enumeration { is_token, values });
        }
        self.enumerations.len() - 1
    }

    fn member(&mut self, name: &'static str, is_variant: bool) -> Member {
        let content = self.content(is_variant);
        let is_entry = matches!(content, Content::Entry(_));
        let is_recursive = matches!(content, Content::Complex(index) if self.types[index].is_none());
        let is_attribute =
            !is_variant && !is_entry && !matches!(content, Content::Complex(_)) && self.one_in(4);
        let occurs = Occurs {
            may_lack: is_recursive || (!is_variant && self.one_in(3)),
            may_repeat: is_entry || (!is_attribute && self.one_in(4)),
        };
        let wrapper = match self.rng.u8(..8) {
            0 | 1 => Wrapper::Element,
            2 if !is_attribute => Wrapper::Group,
            _ => Wrapper::None,
        };
        let wrapper_occurs = match wrapper {
            Wrapper::None => ONCE,
            _ => Occurs { may_lack: !is_variant && self.rng.bool(), may_repeat: self.one_in(4) },
        };
        let refuses_blank = match content {
            Content::Scalar(scalar) => !scalar.is_text(),
            _ => matches!(content, Content::Enumeration(_)),
        };
        let is_nillable = !is_attribute && !is_entry && self.one_in(4);
        let has_default = !is_attribute && refuses_blank && self.one_in(4);
        let mut member = Member {
            name,
            content,
            is_attribute,
            occurs,
            wrapper,
            wrapper_occurs,
            is_nillable,
            has_default,
            is_recursive,
            gap: Gap::None,
        };
        if is_nillable || has_default || (member.may_lack() && !member.may_repeat()) {
            member.gap = match self.rng.u8(..4) {
                _ if is_variant || is_recursive || member.may_repeat() => Gap::Option,
                0 if matches!(content, Content::Scalar(_)) => Gap::Default,
                1 if !has_default => Gap::Required,
                _ => Gap::Option,
            };
        }
        member
    }
}
