//! Writes valid documents of a shape, in awkward spellings, with the values that its model must read.

use fastrand::Rng;

use crate::scalars::Scalar;
use crate::shape::{Complex, Content, Gap, Member, Namespace, Occurs, Shape, Wrapper};

/// Below this, whatever may be left out is.
const MAX_DEPTH: usize = 4;

pub struct Document {
    pub xml: String,
    /// The `Debug` text of the model's root.
    pub value: String,
}

pub fn write(shape: &Shape, rng: &mut Rng) -> Document {
    let is_default =
        shape.namespace == Namespace::None || (shape.namespace == Namespace::Qualified && rng.bool());
    // `t` is the model's own prefix, and `xsi` the usual one for something else.
    let (prefix, xsi) = [("t:", "xsi"), ("ns2:", "xsi"), ("xsi:", "i")][rng.usize(..3)];
    let mut declarations = format!(" xmlns:{xsi}='http://www.w3.org/2001/XMLSchema-instance'");
    if shape.namespace != Namespace::None {
        declarations += &format!(" xmlns:{}='urn:t'", prefix.trim_end_matches(':'));
        declarations += if is_default { " xmlns='urn:t'" } else { "" };
    }
    let prefixes = match shape.namespace {
        Namespace::None => ["", ""],
        _ => [if is_default { "" } else { prefix }, prefix],
    };
    let mut writer = Writer { shape, rng, prefixes, xsi, depth: 0, keys: 0 };
    let (Parts { attributes, inside }, value) = writer.complex(0);
    let root = format!("{}Root", writer.prefix());
    Document { xml: format!("<{root}{declarations}{attributes}>{inside}</{root}>\n"), value }
}

/// Of an element.
#[derive(Default)]
struct Parts {
    attributes: String,
    inside: String,
}

struct Writer<'w> {
    shape: &'w Shape,
    rng: &'w mut Rng,
    /// Two ways to name the target namespace.
    prefixes: [&'static str; 2],
    xsi: &'static str,
    depth: usize,
    keys: usize,
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('\'', "&apos;")
}

impl Writer<'_> {
    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.rng.usize(..all.len())]
    }

    fn prefix(&mut self) -> &'static str {
        self.prefixes[self.rng.usize(..2)]
    }

    fn element(&mut self, name: &str, Parts { attributes, inside }: Parts) -> String {
        let prefix = if self.shape.namespace == Namespace::Qualified { self.prefix() } else { "" };
        let before = self.pick(&["", "", "\n  ", "<!-- c -->"]);
        if inside.is_empty() && self.rng.bool() {
            format!("{before}<{prefix}{name}{attributes}/>")
        } else {
            format!("{before}<{prefix}{name}{attributes}>{inside}</{prefix}{name}>")
        }
    }

    fn complex(&mut self, index: usize) -> (Parts, String) {
        let mut parts = Parts::default();
        self.depth += 1;
        let value = match &self.shape.types[index] {
            Complex::Sequence(members) => self.fields(&format!("T{index}"), members.iter(), &mut parts),
            Complex::Choice(members) => {
                let member = &members[self.rng.usize(..members.len())];
                format!("{}({})", member.name, self.member(member, &mut parts))
            }
            Complex::Family { base, is_abstract, extensions } => {
                let number = self.rng.usize(..extensions.len() + usize::from(!is_abstract));
                let own = extensions.get(number);
                let suffix = own.map(|_| format!("X{number}"));
                if own.is_some() || self.rng.bool() {
                    let (xsi, prefix, suffix) = (self.xsi, self.prefix(), suffix.as_deref().unwrap_or(""));
                    parts.attributes = format!(" {xsi}:type='{prefix}T{index}{suffix}'");
                }
                let members = base.iter().chain(own.into_iter().flatten());
                self.fields(suffix.as_deref().unwrap_or("Base"), members, &mut parts)
            }
        };
        self.depth -= 1;
        (parts, value)
    }

    fn fields<'m>(
        &mut self,
        name: &str,
        members: impl Iterator<Item = &'m Member>,
        parts: &mut Parts,
    ) -> String {
        let fields: Vec<_> =
            members.map(|member| format!("{}: {}", member.field(), self.member(member, parts))).collect();
        if fields.is_empty() { name.into() } else { format!("{name} {{ {} }}", fields.join(", ")) }
    }

    fn count(&mut self, occurs: Occurs, member: &Member) -> usize {
        let least = usize::from(!occurs.may_lack || member.gap == Gap::Required);
        if self.depth > MAX_DEPTH {
            least
        } else {
            self.rng.usize(least..=1 + usize::from(occurs.may_repeat))
        }
    }

    /// Adds its nodes to their parent, and gives the field's value.
    fn member(&mut self, member: &Member, parent: &mut Parts) -> String {
        let mut values = Vec::new();
        for _ in 0..self.count(member.wrapper_occurs, member) {
            let mut wrapper = Parts::default();
            let host = if member.wrapper == Wrapper::Element { &mut wrapper } else { &mut *parent };
            for _ in 0..self.count(member.occurs, member) {
                values.push(self.node(member, host));
            }
            if member.wrapper == Wrapper::Element {
                parent.inside += &self.element(&format!("{}Box", member.name), wrapper);
            }
        }
        let shown = |value: Option<String>| match (member.gap, value, member.content) {
            (Gap::Option, Some(value), _) => format!("Some({value})"),
            (_, Some(value), _) => value,
            (Gap::Default, None, Content::Scalar(scalar)) => {
                if member.has_default { scalar.values[0].1 } else { scalar.zero }.into()
            }
            (_, None, _) => "None".into(),
        };
        if !member.may_repeat() {
            return shown(values.pop().flatten());
        }
        let mut items: Vec<_> = values.into_iter().map(shown).collect();
        if let Content::Entry(_) = member.content {
            items.sort();
            return format!("{{{}}}", items.join(", "));
        }
        format!("[{}]", items.join(", "))
    }

    /// Adds one node. It has no value if it is nil, or leaves it to the schema's default.
    fn node(&mut self, member: &Member, parent: &mut Parts) -> Option<String> {
        let (mut parts, mut value) = match member.content {
            Content::Complex(index) => self.complex(index),
            content => {
                let (text, value) = self.simple(content);
                if member.is_attribute {
                    parent.attributes += &format!(" {}='{}'", member.field(), escaped(&text));
                    return Some(value);
                }
                (Parts { attributes: String::new(), inside: self.marked_up(&text) }, value)
            }
        };
        if let Content::Entry(_) = member.content {
            // A repeated key is outside the promise.
            self.keys += 1;
            let key = format!("{}{}", self.rng.lowercase(), self.keys);
            parts.attributes = format!(" key='{key}'");
            value = format!("{key:?}: {value}");
        }
        let is_nil = member.is_nillable && member.gap != Gap::Required && self.rng.u8(..3) == 0;
        if is_nil || (member.is_nillable && self.rng.bool()) {
            let nil = self.pick(if is_nil { &["true", "1", " true "] } else { &["false", "0"] });
            parts.attributes += &format!(" {}:nil='{nil}'", self.xsi);
        }
        let is_empty = is_nil || (member.has_default && self.rng.u8(..3) == 0);
        if is_empty {
            parts.inside.clear();
        }
        parent.inside += &self.element(member.name, parts);
        (!is_empty).then_some(value)
    }

    /// A text and its value.
    fn simple(&mut self, content: Content) -> (String, String) {
        let (text, value, keeps_blanks) = match content {
            Content::Scalar(scalar) | Content::Entry(scalar) => {
                let (text, value) = self.pick(scalar.values);
                (text.into(), value.into(), scalar.is_text())
            }
            Content::List(Scalar { values, .. }) => {
                let (texts, values): (Vec<_>, Vec<_>) =
                    (0..self.rng.u8(..4)).map(|_| self.pick(values)).unzip();
                (texts.join(self.pick(&[" ", "\n\t"])), format!("[{}]", values.join(", ")), false)
            }
            Content::Hex => {
                let (text, value) = self.pick(&[("", "[]"), ("00fF", "[0, 255]"), ("1E", "[30]")]);
                (text.into(), value.into(), false)
            }
            Content::Enumeration(index) => {
                let enumeration = &self.shape.enumerations[index];
                let number = self.rng.usize(..enumeration.values.len());
                (enumeration.values[number].into(), format!("V{number}"), !enumeration.is_token)
            }
            Content::Complex(_) => unreachable!("it has no text"),
        };
        let padding = if keeps_blanks { "" } else { self.pick(&["", "", " ", "\n\t"]) };
        (format!("{padding}{text}{padding}"), value)
    }

    /// The same characters, as an element's content.
    fn marked_up(&mut self, text: &str) -> String {
        let Some(first) = text.chars().next() else { return String::new() };
        let (head, rest) = text.split_at(first.len_utf8());
        match self.rng.u8(..8) {
            0 => format!("<![CDATA[{text}]]>"),
            1 => format!("&#{};{}", u32::from(first), escaped(rest)),
            2 => format!("{}<!-- c -->{}", escaped(head), escaped(rest)),
            _ => escaped(text),
        }
    }
}
