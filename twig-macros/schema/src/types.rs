//! The types of a graph's nodes: how their text is spelt, and which of them `xsi:type` can name.

use crate::graph::Name;

/// What a built-in type and those derived from it have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the others have the names of XML Schema")]
pub enum Family {
    Boolean,
    Integer,
    Decimal,
    Double,
    Base64,
    Hex,
    /// Text whose blanks all count.
    String,
    /// Text in which different blanks mean the same.
    Token,
    /// Text with no blanks.
    Word,
    /// A date, a duration or a QName: no blanks, and several spellings of one value.
    Other,
    List,
}

/// An atomic type or a list. A union is several of these.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Datatype {
    /// For messages.
    pub name: String,
    /// That of the nearest built-in type.
    pub family: Family,
    /// The enumeration, trimmed.
    pub values: Option<Vec<String>>,
    /// A pattern admits only the spellings of integers.
    pub is_integer: bool,
    /// False where the schema says nothing of the text.
    pub is_declared: bool,
    /// The types of a list's items.
    pub items: Vec<Datatype>,
}

impl Datatype {
    /// With no facets.
    pub fn new(name: &str, family: Family) -> Self {
        let name = name.to_owned();
        Datatype { name, family, values: None, is_integer: false, is_declared: true, items: Vec::new() }
    }

    /// Any text.
    pub fn undeclared(name: &str) -> Self {
        Datatype { is_declared: false, ..Datatype::new(name, Family::String) }
    }

    pub(crate) fn list(name: &str, items: Vec<Datatype>) -> Self {
        Datatype {
            is_declared: items.iter().any(|item| item.is_declared),
            items,
            ..Self::new(name, Family::List)
        }
    }

    /// Whether a valid text, once trimmed, is literally one of the `values`.
    pub fn is_exact(&self) -> bool {
        self.values.as_ref().is_some_and(|values| match self.family {
            Family::String | Family::Word => true,
            Family::Token => !values.iter().any(|value| value.contains(is_blank)),
            _ => false,
        })
    }

    /// Whether a valid text, once trimmed, can have several words.
    pub fn has_blanks(&self) -> bool {
        match (self.family, &self.values) {
            _ if self.is_integer => false,
            (Family::String | Family::Token, Some(values)) => {
                values.iter().any(|value| value.contains(is_blank))
            }
            (family, _) => matches!(family, Family::String | Family::Token | Family::Base64 | Family::List),
        }
    }

    /// False only if it plainly cannot.
    fn may_have(&self, value: &str) -> bool {
        match (self.family, &self.values) {
            (_, Some(own)) if self.is_exact() => own.iter().any(|own| own == value),
            (Family::Boolean, _) => matches!(value, "true" | "false" | "1" | "0"),
            (Family::Integer | Family::Decimal | Family::Double, _) => value.parse::<f64>().is_ok(),
            _ => true,
        }
    }
}

fn is_blank(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\n' | '\r')
}

/// The members of a union, or one type, with no other values than these.
pub fn enumerated(members: &[Datatype], values: &[&str]) -> Vec<Datatype> {
    let values: Vec<_> = values.iter().map(|value| value.trim_matches(is_blank)).collect();
    let narrowed = |member: &Datatype, values: Vec<&str>| Datatype {
        values: Some(values.into_iter().map(str::to_owned).collect()),
        is_declared: true,
        ..member.clone()
    };
    if let [only] = members {
        return vec![narrowed(only, values)];
    }
    let shares = members.iter().filter_map(|member| {
        let share: Vec<_> = values.iter().copied().filter(|value| member.may_have(value)).collect();
        (!share.is_empty()).then(|| narrowed(member, share))
    });
    match shares.collect::<Vec<_>>() {
        shares if shares.is_empty() => {
            members.iter().map(|member| narrowed(member, values.clone())).collect()
        }
        shares => shares,
    }
}

/// A type of elements or attributes.
#[derive(Default)]
pub struct Type {
    /// `None` if it is anonymous, or a DTD's.
    pub name: Option<Name>,
    /// One for each of its definitions that is not abstract.
    pub contents: Vec<usize>,
    /// Empty if it has only child elements, or nothing.
    pub text: Vec<Datatype>,
}

/// The types that a declaration allows, as indexes of [`crate::graph::Graph::types`].
#[derive(Default)]
pub struct Typing {
    /// Those that between them allow all the text and children that any does.
    pub widest: Vec<usize>,
    /// Those that `xsi:type` can name.
    pub named: Vec<usize>,
    /// The declared type is abstract.
    pub needs_name: bool,
    /// There are too many to list, or there may be more in a file that is not at hand.
    pub is_open: bool,
    /// To a DTD, `xsi:type` and `xsi:nil` are attributes like any other.
    pub ignores_xsi: bool,
}

/// What a declaration says of the values of its nodes.
#[derive(Default)]
pub struct Values {
    /// Indexes of [`crate::graph::Graph::typings`]. With none, nothing is known.
    pub typings: Vec<usize>,
    /// An element that takes a value if it is empty.
    pub has_default: bool,
    /// The only value.
    pub fixed: Option<String>,
}
