//! A derived type as plain data: each field with its query, and the plan of them all.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Data, DataEnum, DeriveInput, LitStr, Member, Type};
use twig_parser::{Namespace, Parsed};

use super::Errors;
use super::options::{Fallback, MemberOptions, TypeOptions};
use super::strict::{Demand, Strict};
use crate::check::{self, Checked, Place, SchemaCheck};
use crate::input::Input;
use crate::plan::{Compiled, Pass, Strategy, Unit};

pub struct Model<'i> {
    pub at: Option<(Query, Compiled)>,
    pub body: Body<'i>,
    /// What the passes of its fields compute.
    pub unit: Unit,
    pub schema: Option<SchemaCheck>,
}

pub enum Body<'i> {
    Struct(Fields<'i>),
    /// With a field for each variant that has a path.
    Enum(Vec<Variant<'i>>, Fields<'i>),
}

pub struct Variant<'i> {
    pub name: &'i Ident,
    /// The number of its field; without one it has texts.
    pub path: Option<usize>,
    pub texts: Vec<String>,
}

/// Fields whose paths start at one node.
#[derive(Default)]
pub struct Fields<'i> {
    pub list: Vec<Field<'i>>,
    /// The `PhantomData` fields.
    pub markers: Vec<Member>,
    pub pass: Pass,
}

pub struct Field<'i> {
    pub member: Member,
    /// In an error's path. That of a newtype or a variant is empty.
    pub name: String,
    /// `None` for a variant that holds no single value.
    pub ty: Option<&'i Type>,
    pub query: Query,
    pub conversion: Conversion<'i>,
    pub fallback: Fallback,
    /// What `strict` asks of its type, unless that plainly has it.
    pub demand: Option<Demand>,
}

pub enum Conversion<'i> {
    ByType,
    Trim,
    With(TokenStream),
    /// A unit variant only asks whether there is a node.
    Presence,
    /// The fields of this variant start at the node.
    Variant(&'i Ident, Fields<'i>),
}

/// A query that passed its checks.
pub struct Query {
    pub input: Input,
    pub checked: Checked,
}

impl<'i> Model<'i> {
    pub fn read(
        item: &'i DeriveInput,
        options: &TypeOptions,
        namespaces: Vec<Namespace>,
        errors: &mut Errors,
    ) -> Self {
        let loaded = errors.keep(check::load(&options.files));
        let (is_broken, schema) = (loaded.is_none(), loaded.flatten());
        let mut reader = Reader {
            options,
            namespaces,
            schema: schema.as_ref(),
            start: Place::default(),
            unit: Unit::default(),
            errors,
        };
        let at = options.at.clone().and_then(|at| {
            let query = reader.query(at)?;
            if query.checked.program.gives_values() || query.checked.program.can_fail {
                reader.errors.add(
                    query.input.query.span(),
                    "`at` takes a path to nodes, without casts or `exactly-one()` and its like",
                );
                return None;
            }
            let planned = Compiled::new(query.checked.program.clone(), Strategy::Binary, &|_| None);
            Some((query, planned))
        });
        reader.start = at.as_ref().map(|(at, _)| at.checked.reached.clone()).unwrap_or_default();
        let mut body = match &item.data {
            Data::Struct(data) => Body::Struct(reader.fields(&data.fields)),
            Data::Enum(data) if !data.variants.is_empty() => reader.variants(data),
            Data::Enum(_) | Data::Union(_) => {
                reader.errors.add(
                    item.ident.span(),
                    "`FromNode` is derived for a struct, or an enum that has variants",
                );
                Body::Struct(Fields::default())
            }
        };
        let Reader { start, unit, .. } = reader;
        // After an error in `at` or in a file, the numbers would be guesses.
        if let Some(span) = options.strict.filter(|_| !is_broken && at.is_some() == options.at.is_some()) {
            match schema.as_ref().filter(|_| !options.files.are_samples) {
                Some(schema) => Strict { schema, span, errors }.check(&mut body, &start),
                None => errors.add(span, "`strict` needs a `schema`, which says how often a node can occur"),
            }
        }
        Model { at, body, unit, schema }
    }

    /// All the fields, also those inside variants.
    pub fn fields(&self) -> Vec<&Field<'i>> {
        let (Body::Struct(fields) | Body::Enum(_, fields)) = &self.body;
        let inner = fields.list.iter().flat_map(|field| match &field.conversion {
            Conversion::Variant(_, inner) => &inner.list[..],
            _ => &[],
        });
        fields.list.iter().chain(inner).collect()
    }
}

struct Reader<'a> {
    options: &'a TypeOptions,
    namespaces: Vec<Namespace>,
    schema: Option<&'a SchemaCheck>,
    /// Where in the schema the paths start.
    start: Place,
    unit: Unit,
    errors: &'a mut Errors,
}

impl Reader<'_> {
    fn fields<'i>(&mut self, declared: &'i syn::Fields) -> Fields<'i> {
        let mut fields = Fields::default();
        let is_newtype = declared.iter().filter(|field| !is_marker(&field.ty)).count() == 1;
        for (field, member) in declared.iter().zip(declared.members()) {
            if is_marker(&field.ty) {
                fields.markers.push(member);
                continue;
            }
            let options = MemberOptions::read(&field.attrs, self.errors);
            options.refuse(
                &["text"],
                "is an option of a variant\nhelp: a field's own text has the path `\".\"`",
                self.errors,
            );
            let (name, implied) = match &member {
                Member::Named(name) => (name.unraw().to_string(), Some(self.renamed(name))),
                Member::Unnamed(_) if is_newtype => (String::new(), Some(LitStr::new(".", field.ty.span()))),
                Member::Unnamed(index) => (index.index.to_string(), None),
            };
            let Some(path) = options.path.clone().or(implied) else {
                self.errors.add(
                    field.ty.span(),
                    "a field without a name needs a path\nhelp: write it as in `#[twig(\"@id\")]`",
                );
                continue;
            };
            let conversion = self.conversion(&options);
            if let Some(query) = self.aggregate(path, &mut fields) {
                if query.checked.program.gives_values() {
                    options.refuse(
                        &["trim", "with"],
                        "applies to nodes, and this expression gives values",
                        self.errors,
                    );
                }
                fields.list.push(Field {
                    member,
                    name,
                    ty: Some(&field.ty),
                    query,
                    conversion,
                    fallback: options.fallback,
                    demand: None,
                });
            }
        }
        fields
    }

    fn variants<'i>(&mut self, data: &'i DataEnum) -> Body<'i> {
        let all: Vec<_> =
            data.variants.iter().map(|variant| (variant, self.variant_options(variant))).collect();
        // In a choice among children, a variant with no options is one more child.
        let is_choice = all.iter().all(|(_, options)| options.texts.is_empty())
            && all.iter().any(|(variant, options)| {
                options.path.as_ref().map_or(!variant.fields.is_empty(), |path| path.value() != ".")
            });
        let (mut variants, mut paths) = (Vec::<Variant<'i>>::new(), Fields::default());
        let mut takes_all = None;
        for (variant, options) in all {
            let (name, is_unit) = (&variant.ident, variant.fields.is_empty());
            if let Some(earlier) = takes_all {
                self.errors
                    .add(name.span(), format!("this variant can never match: `{earlier}` takes every node"));
            } else if options.path.as_ref().is_some_and(|path| path.value() == ".") {
                takes_all = Some(name);
            }
            if !options.texts.is_empty() || (is_unit && options.path.is_none() && !is_choice) {
                let texts = if options.texts.is_empty() { vec![self.renamed(name)] } else { options.texts };
                texts.iter().for_each(|text| self.check_text(text, &variants));
                let mut seen = BTreeSet::new();
                let texts =
                    texts.iter().map(LitStr::value).filter(|text| seen.insert(text.clone())).collect();
                variants.push(Variant { name, path: None, texts });
                continue;
            }
            let query =
                self.aggregate(options.path.clone().unwrap_or_else(|| self.renamed(name)), &mut paths);
            let (ty, conversion) = match payload(variant) {
                Some(field) => (Some(&field.ty), self.conversion(&options)),
                None if is_unit => (None, Conversion::Presence),
                None => {
                    let inner = query.as_ref().map(|query| query.checked.reached.clone()).unwrap_or_default();
                    let outer = std::mem::replace(&mut self.start, inner);
                    let fields = self.fields(&variant.fields);
                    self.start = outer;
                    (None, Conversion::Variant(name, fields))
                }
            };
            if let Some(query) = query {
                if query.checked.program.gives_values() {
                    let message = "a variant's path must give nodes\nhelp: put the test in a predicate, as in `.[count(a) > 1]`";
                    self.errors.add(query.input.query.span(), message);
                }
                variants.push(Variant { name, path: Some(paths.list.len()), texts: Vec::new() });
                paths.list.push(Field {
                    member: 0.into(),
                    name: String::new(),
                    ty,
                    query,
                    conversion,
                    fallback: Fallback::None,
                    demand: None,
                });
            }
        }
        Body::Enum(variants, paths)
    }

    /// The options of a variant that holds one value may stand on the variant or on the value.
    fn variant_options(&mut self, variant: &syn::Variant) -> MemberOptions {
        let inner = payload(variant).map_or(&[][..], |field| &field.attrs);
        let options = MemberOptions::read(&[&variant.attrs, inner].concat(), self.errors);
        options.refuse(
            &["default"],
            "does not apply to a variant\nhelp: a last variant with the path `\".\"` takes all other nodes",
            self.errors,
        );
        if payload(variant).is_none() {
            options.refuse(&["trim", "with"], "applies only to a variant that holds one value", self.errors);
        }
        if !variant.fields.is_empty() || options.path.is_some() {
            options.refuse(&["text"], "applies only to a variant with no fields and no path", self.errors);
        }
        options
    }

    fn check_text(&mut self, text: &LitStr, earlier: &[Variant<'_>]) {
        let value = text.value();
        if let Some(other) = earlier.iter().find(|other| other.texts.contains(&value)) {
            self.errors.add(text.span(), format!("the text {value:?} is already that of `{}`", other.name));
        } else if value.trim_ascii() != value {
            self.errors.add(text.span(), "this text can never match: a node's text is trimmed first");
        }
    }

    fn conversion<'i>(&mut self, options: &MemberOptions) -> Conversion<'i> {
        match options.with.clone() {
            Some(function) => {
                options.refuse(
                    &["trim"],
                    "does not apply beside `with`, whose function gets the node itself",
                    self.errors,
                );
                Conversion::With(function)
            }
            None if options.trim => Conversion::Trim,
            None => Conversion::ByType,
        }
    }

    fn renamed(&self, name: &Ident) -> LitStr {
        let plain = name.unraw().to_string();
        LitStr::new(&self.options.rename_all.map_or(plain.clone(), |case| case(&plain)), name.span())
    }

    /// Adds the aggregation node of the next field to the plan.
    fn aggregate(&mut self, path: LitStr, fields: &mut Fields<'_>) -> Option<Query> {
        let query = self.query(path)?;
        fields.pass.add(fields.list.len(), &query.checked.typed, &mut self.unit);
        Some(query)
    }

    fn query(&mut self, path: LitStr) -> Option<Query> {
        let input =
            Input { namespaces: self.namespaces.clone(), dialect: self.options.dialect, ..Input::new(path) };
        let parsed = self.errors.keep(input.parse(true))?;
        self.errors.keep(check_form(&parsed).map_err(|error| input.blame(&error)))?;
        let checked = self.errors.keep(check::check(&input, parsed, self.schema, &self.start))?;
        Some(Query { input, checked })
    }
}

/// Refuses what a query can have but a type's path cannot.
fn check_form(Parsed { program, doubtful_slash, .. }: &Parsed) -> Result<(), twig_parser::Error> {
    let fail = |span, message: &str, help| Err(twig_parser::Error::new(span, message).help(help));
    if let Some(parameter) = program.parameters.first() {
        return fail(
            parameter.span,
            "a derived type has no parameters",
            "write the value, or pass it to `twig_as!`",
        );
    }
    if let Some(second) = program.columns.get(1) {
        return fail(second.span, "a field takes one column", "give each column a field of its own");
    }
    doubtful_slash.map_or(Ok(()), |span| {
        fail(
            span,
            "in a predicate, a leading slash means the root in XPath, but this step in the twig paper",
            "write `./` or `.//` to start at this step, or choose with `#[twig(dialect = xpath)]` or `paper`",
        )
    })
}

/// The one value that a variant such as `Iban(String)` holds.
fn payload(variant: &syn::Variant) -> Option<&syn::Field> {
    variant.fields.iter().next().filter(|field| field.ident.is_none() && variant.fields.len() == 1)
}

fn is_marker(ty: &Type) -> bool {
    outermost(ty).is_some_and(|segment| segment.ident == "PhantomData")
}

/// The `Vec<T>` of `std::vec::Vec<T>`.
pub(super) fn outermost(ty: &Type) -> Option<&syn::PathSegment> {
    match ty {
        Type::Group(group) => outermost(&group.elem),
        Type::Path(ty) => ty.path.segments.last(),
        _ => None,
    }
}
