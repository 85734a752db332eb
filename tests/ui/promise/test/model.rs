//! Writes the model of a shape, right or with one slip.

use crate::scalars::Scalar;
use crate::shape::{Complex, Content, Gap, Member, Namespace, Shape};

/// Each is offered only where some valid document would then be refused or misread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slip {
    MisspeltName,
    NoOption,
    NoVec,
    NilWithoutOption,
    EmptyWithoutOption,
    WrongScalar,
    WrongNestedType,
    LostVariant,
    LostText,
    WrongText,
    LostXsiType,
    NoNamespaces,
}

pub const KINDS_OF_SLIP: usize = Slip::NoNamespaces as usize + 1;

/// Gives the source, and the slips that it could have. `planted` is an index into those of the right model.
pub fn write(shape: &Shape, schema: &str, planted: Option<usize>) -> (String, Vec<Slip>) {
    let mut writer = Writer { shape, planted, offered: Vec::new(), used: vec![Used::Complex(0)] };
    let namespaces = writer.namespaces(shape.says_namespaces_once, true);
    let head = format!(
        "#[twig_runtime::twig_model(schema = {schema:?}, rename_all = \"PascalCase\", {namespaces}strict)]\n\
         pub mod model {{\nuse twig_runtime::FromNode;\n"
    );
    // A type that a slip has left unused is not written, lest its errors pass for the slip's.
    let (mut source, mut done) = (String::new(), 0);
    while let Some(&used) = writer.used.get(done) {
        source += "\n#[derive(Debug, FromNode)]\n";
        source += &match used {
            Used::Complex(index) => writer.complex(index),
            Used::Enumeration(index) => writer.enumeration(index),
        };
        done += 1;
    }
    let set = match shape.namespace {
        Namespace::None => "",
        Namespace::Qualified => {
            "twig_runtime::twig_namespaces! { set { default = \"urn:t\", t = \"urn:t\" } }\n"
        }
        Namespace::Unqualified => "twig_runtime::twig_namespaces! { set { t = \"urn:t\" } }\n",
    };
    let (outside, inside) = if shape.says_namespaces_once { (set, "") } else { ("", set) };
    (format!("{outside}{head}{inside}{source}}}\n"), writer.offered)
}

#[derive(Clone, Copy, PartialEq)]
enum Used {
    Complex(usize),
    Enumeration(usize),
}

struct Writer<'s> {
    shape: &'s Shape,
    planted: Option<usize>,
    offered: Vec<Slip>,
    used: Vec<Used>,
}

impl Writer<'_> {
    /// Offers a slip, and tells whether to make it.
    fn slips(&mut self, slip: Slip) -> bool {
        self.offered.push(slip);
        self.planted == Some(self.offered.len() - 1)
    }

    fn name(&mut self, used: Used) -> String {
        if !self.used.contains(&used) {
            self.used.push(used);
        }
        match used {
            Used::Complex(index) => format!("T{index}"),
            Used::Enumeration(index) => format!("E{index}"),
        }
    }

    fn namespaces(&mut self, are_said_here: bool, are_needed: bool) -> &'static str {
        let has_them = self.shape.namespace != Namespace::None && are_said_here;
        if !has_them || (are_needed && self.slips(Slip::NoNamespaces)) { "" } else { "namespaces = set, " }
    }

    fn enumeration(&mut self, index: usize) -> String {
        let mut source = format!("pub enum E{index} {{\n");
        for (number, value) in self.shape.enumerations[index].values.iter().enumerate() {
            let text = if self.slips(Slip::WrongText) { format!("{value}x") } else { value.to_string() };
            if !self.slips(Slip::LostText) {
                source += &format!("    #[twig(text = {text:?})] V{number},\n");
            }
        }
        source + "}\n"
    }

    fn complex(&mut self, index: usize) -> String {
        let (shape, complex) = (self.shape, &self.shape.types[index]);
        let names_elements = complex.members().iter().any(|member| !member.is_own_attribute());
        let are_needed = shape.namespace == Namespace::Qualified && names_elements;
        let at = match shape.namespace {
            _ if index > 0 => "",
            Namespace::Unqualified => "at = \"/t:Root\"",
            _ => "at = \"/Root\"",
        };
        let options = [self.namespaces(!shape.says_namespaces_once, are_needed), at].concat();
        let mut source = if options.is_empty() { options } else { format!("#[twig({options})]\n") };
        match complex {
            Complex::Sequence(members) => {
                source += &format!("pub struct T{index} {{\n{}", self.fields(members))
            }
            Complex::Choice(members) => {
                source += &format!("pub enum T{index} {{\n");
                for member in members {
                    if !self.slips(Slip::LostVariant) {
                        let (attribute, ty) = self.member(member);
                        source += &format!("    {attribute}{}({ty}),\n", member.name);
                    }
                }
            }
            Complex::Family { base, is_abstract, extensions } => {
                source += &format!("pub enum T{index} {{\n");
                let prefix = if shape.namespace == Namespace::Unqualified { "t:" } else { "" };
                for (number, own) in extensions.iter().enumerate() {
                    // `Base` would take the elements of a lost variant, which is a model's right.
                    if !(*is_abstract && self.slips(Slip::LostXsiType)) {
                        let fields = self.fields(base) + &self.fields(own);
                        source += &format!(
                            "  #[twig(xsi_type = \"{prefix}T{index}X{number}\")] X{number} {{\n{fields}  }},\n"
                        );
                    }
                }
                if !is_abstract && !self.slips(Slip::LostXsiType) {
                    source += &format!("  #[twig(\".\")] Base {{\n{}  }},\n", self.fields(base));
                }
            }
        }
        source + "}\n"
    }

    fn fields(&mut self, members: &[Member]) -> String {
        let field = |member: &Member| {
            let (attribute, ty) = self.member(member);
            format!("    {attribute}{}: {ty},\n", member.field())
        };
        members.iter().map(field).collect()
    }

    /// The attribute and the type.
    fn member(&mut self, member: &Member) -> (String, String) {
        let path = member.path() + if self.slips(Slip::MisspeltName) { "x" } else { "" };
        let mut options = if path == member.name { Vec::new() } else { vec![format!("{path:?}")] };
        let (mut ty, option) = self.item(member);
        options.extend(option.map(String::from));
        match (member.gap, member.content) {
            (Gap::None, _) => {}
            (Gap::Required, _) => options.push("required".into()),
            (Gap::Default, Content::Scalar(scalar)) if member.has_default => {
                options.push(format!("default = {}", scalar.values[0].1));
            }
            (Gap::Default, _) => options.push("default".into()),
            (Gap::Option, _) => {
                let slip = match () {
                    _ if member.may_lack() && !member.may_repeat() => Slip::NoOption,
                    _ if member.is_nillable => Slip::NilWithoutOption,
                    _ => Slip::EmptyWithoutOption,
                };
                if !self.slips(slip) {
                    ty = format!("Option<{ty}>");
                }
            }
        }
        if let Content::Entry(_) = member.content {
            ty = format!("std::collections::BTreeMap<String, {ty}>");
        } else if member.may_repeat() && !self.slips(Slip::NoVec) {
            ty = format!("Vec<{ty}>");
        } else if member.may_repeat() && member.gap == Gap::None {
            // So that the only fault is the second node.
            ty = format!("Option<{ty}>");
        }
        (if options.is_empty() { String::new() } else { format!("#[twig({})] ", options.join(", ")) }, ty)
    }

    /// The type of one node, and the option that it needs.
    fn item(&mut self, member: &Member) -> (String, Option<&'static str>) {
        match member.content {
            Content::Scalar(scalar) => (self.scalar(scalar).into(), None),
            Content::List(scalar) => (format!("Vec<{}>", self.scalar(scalar)), Some("list")),
            Content::Entry(scalar) => (self.scalar(scalar).into(), Some("key = \"@key\"")),
            Content::Hex => ("Vec<u8>".into(), Some("hex")),
            Content::Enumeration(index) => (self.name(Used::Enumeration(index)), None),
            Content::Complex(index) => {
                let wrong = self.stranger(index).filter(|_| self.slips(Slip::WrongNestedType));
                let name = self.name(Used::Complex(wrong.unwrap_or(index)));
                (if member.is_recursive || wrong.is_some() { format!("Box<{name}>") } else { name }, None)
            }
        }
    }

    fn scalar(&mut self, scalar: &Scalar) -> &'static str {
        if self.slips(Slip::WrongScalar) { scalar.unfit } else { scalar.rust }
    }

    /// A struct with a field that finds nothing in an element of this type.
    fn stranger(&self, index: usize) -> Option<usize> {
        let own = self.shape.types[index].members();
        let is_foreign = |member: &Member| own.iter().all(|own| own.name != member.name);
        let is_stranger =
            |other: &Complex| matches!(other, Complex::Sequence(all) if all.iter().any(is_foreign));
        self.shape.types.iter().rposition(is_stranger)
    }
}
