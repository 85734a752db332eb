//! A derived type as plain data: each field with its query, and the plan of them all.

use std::cell::{OnceCell, RefCell};

use proc_macro2::{Ident, TokenStream};
use syn::{Member, Type};
use twig_parser::term::Item;
use twig_parser::tpq::{NameTest, Source};

use super::options::Fallback;
use super::strict::Demand;
use super::types::{self, Layers};
use crate::check::Checked;
use crate::input::Input;
use crate::plan::{Compiled, Pass, Unit};

pub struct Derived {
    pub at: Option<(Query, Compiled)>,
    pub body: Body,
    /// What the passes of its fields compute.
    pub unit: Unit,
    /// What its schema says of the type as a whole.
    pub warning: OnceCell<String>,
}

pub enum Body {
    Struct(Fields),
    /// With a field for each variant that has a path.
    Enum(Vec<Variant>, Fields),
}

pub struct Variant {
    pub name: Ident,
    /// The number of its field; without one it has texts.
    pub path: Option<usize>,
    pub texts: Vec<syn::LitStr>,
}

/// Fields whose paths start at one node.
#[derive(Default)]
pub struct Fields {
    pub list: Vec<Field>,
    /// Those with `skip`, and the `PhantomData` ones, each with its type and its value.
    pub skipped: Vec<(Member, Type, Fallback)>,
    pub pass: Pass,
}

pub struct Field {
    pub member: Member,
    /// In an error's path. That of a newtype or a variant is empty.
    pub name: String,
    /// `None` for a variant that holds no single value.
    pub ty: Option<Type>,
    pub query: Query,
    pub conversion: Conversion,
    pub fallback: Fallback,
    pub validate: Option<TokenStream>,
    /// For a variant: its nodes must have one of these as their `xsi:type`.
    pub xsi_types: Vec<(syn::LitStr, NameTest)>,
    /// Each with its name and its message.
    pub warnings: Vec<(&'static str, String)>,
    pub findings: RefCell<Findings>,
    /// Under `deny_unknown`: whether other fields read its node too.
    pub shares_node: bool,
    /// Its `cfg` attributes and its variant's, which a model sees.
    pub conditions: Vec<syn::Attribute>,
}

/// What the checks against a schema have found, at any of a field's places. Each slip is reported once.
#[derive(Default)]
pub struct Findings {
    pub has_error: bool,
    /// What `strict` asks of its type, unless that plainly has it or lacks it.
    pub demand: Option<Demand>,
    pub warning: Option<(&'static str, String)>,
}

pub enum Conversion {
    ByType,
    Trim,
    /// The `trim` of a type, which is only for strings.
    TrimIfText,
    With(TokenStream),
    /// `list`
    Words,
    /// `hex` or `base64`, which is also the name of the runtime's function.
    Binary(&'static str),
    /// A unit variant only asks whether there is a node.
    Presence,
    /// The fields of this variant start at the node.
    Variant(Ident, Fields),
    /// The key and the value of a map start at the node. The second has the key alone, as text for an error.
    Entry(Box<[Fields; 2]>),
}

/// A query that passed its checks.
pub struct Query {
    pub input: Input,
    pub checked: Checked,
    /// For an `at`: the warning of its schema.
    pub doubt: OnceCell<Option<String>>,
}

impl Query {
    /// The type of its items, before they become text for the field's type to read.
    pub fn item(&self) -> Item {
        self.input.parse(false).map_or(Item::String, |parsed| parsed.program.columns[0].ty.item)
    }

    /// The test of the last step of a path.
    pub fn last_test(&self) -> Option<&NameTest> {
        match &self.checked.only_path()?.nodes.last()?.source {
            Source::Name(test) if test.local.is_some() => Some(test),
            _ => None,
        }
    }
}

impl Derived {
    pub fn own_fields(&self) -> &Fields {
        let (Body::Struct(fields) | Body::Enum(_, fields)) = &self.body;
        fields
    }

    /// For an enum of texts, which can read a word: its last variant for all other texts, if it has one.
    pub fn other_words(&self) -> Option<Option<(&Ident, bool)>> {
        let Body::Enum(variants, paths) = &self.body else { return None };
        let [other] = &paths.list[..] else { return paths.list.is_empty().then_some(None) };
        let has_text = other.ty.as_ref().is_some_and(|ty| {
            ["String", "std::string::String"].contains(&types::shown(ty).trim_start_matches([':', ' ']))
        }) && other.goes_by_type();
        let is_plain = other.is_on_the_node() && other.xsi_types.is_empty() && other.validate.is_none();
        (is_plain && (has_text || matches!(other.conversion, Conversion::Presence)))
            .then(|| variants.last().map(|last| (&last.name, has_text)))
    }

    /// Those of its variants.
    pub fn texts(&self) -> impl Iterator<Item = String> {
        let variants = if let Body::Enum(variants, _) = &self.body { &variants[..] } else { &[] };
        variants.iter().flat_map(|variant| &variant.texts).map(syn::LitStr::value)
    }

    /// Its own, and those inside variants and maps.
    pub fn all_fields(&self) -> Vec<&Fields> {
        let mut all = vec![self.own_fields()];
        for at in 0.. {
            let Some(&fields) = all.get(at) else { break };
            all.extend(fields.list.iter().filter_map(Field::inner));
        }
        all
    }

    pub fn fields(&self) -> Vec<&Field> {
        self.all_fields().into_iter().flat_map(|fields| &fields.list).collect()
    }
}

impl Field {
    pub fn new(member: Member, name: String, ty: Option<Type>, query: Query, conversion: Conversion) -> Self {
        let (fallback, validate, xsi_types, warnings, findings, shares_node, conditions) = Default::default();
        Field {
            member,
            name,
            ty,
            query,
            conversion,
            fallback,
            validate,
            xsi_types,
            warnings,
            findings,
            shares_node,
            conditions,
        }
    }

    pub fn layers(&self) -> Option<Layers<'_>> {
        self.ty.as_ref().map(|ty| self.layers_of(ty))
    }

    /// For its type with the aliases resolved.
    pub fn layers_of<'t>(&self, ty: &'t Type) -> Layers<'t> {
        Layers::down_to(ty, matches!(self.conversion, Conversion::Words | Conversion::Binary(_)))
    }

    /// Whether a nil element, or a blank one that is refused, is no error.
    pub fn takes_blank(&self, layers: &Layers<'_>) -> bool {
        let has_default = matches!(self.fallback, Fallback::Default | Fallback::Value(_));
        let is_single = !layers.is_list && !matches!(self.conversion, Conversion::Entry(_));
        (is_single && (layers.is_optional || has_default))
            || layers.inner.iter().any(|ty| types::is(ty, &["Option"]))
    }

    pub fn warn(&self, name: &'static str, message: String) {
        self.findings.borrow_mut().warning.get_or_insert((name, message));
    }

    /// The fields that start at its nodes.
    pub fn inner(&self) -> Option<&Fields> {
        match &self.conversion {
            Conversion::Variant(_, fields) => Some(fields),
            Conversion::Entry(entry) => Some(&entry[0]),
            _ => None,
        }
    }

    /// Whether its path is `.` alone.
    pub fn is_on_the_node(&self) -> bool {
        self.query.checked.text.trim() == "."
    }

    pub fn gives_values(&self) -> bool {
        self.query.checked.program.gives_values()
    }

    /// Whether its type decides how a node converts.
    pub fn goes_by_type(&self) -> bool {
        matches!(self.conversion, Conversion::ByType | Conversion::Trim | Conversion::TrimIfText)
    }
}
