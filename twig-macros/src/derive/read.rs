//! From the syntax of a type to a [`Derived`]. No schema has a part in this.

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Data, DataEnum, DeriveInput, LitStr, Member, Type, parse_quote};
use twig_parser::Parsed;
use twig_parser::tpq::{Kind, NameTest};

use super::options::{Fallback, MemberOptions, TypeOptions};
use super::types::{self, Layers, MAPS};
use super::{Body, Conversion, Derived, Errors, Field, Fields, Query, Variant, doubts};
use crate::check::{self, Place};
use crate::input::Input;
use crate::plan::{Compiled, Strategy, Unit};

/// The options that say how a node converts. One excludes the others.
const CONVERSIONS: [&str; 5] = ["with", "list", "base64", "hex", "trim"];

pub fn read(item: &DeriveInput, options: &TypeOptions, errors: &mut Errors) -> Derived {
    let mut reader = Reader { options, unit: Unit::default(), conditions: Vec::new(), errors };
    let at = options.at.clone().and_then(|at| {
        let query = reader.query(at)?;
        if query.checked.program.gives_values() || query.checked.program.can_fail {
            let message = "`at` takes a path to nodes, without casts or `exactly-one()` and its like";
            reader.errors.add(query.input.query.span(), message);
            return None;
        }
        let planned = Compiled::new(query.checked.program.clone(), Strategy::Binary, &|_| None);
        Some((query, planned))
    });
    let body = match &item.data {
        Data::Struct(data) => Body::Struct(reader.fields(&data.fields)),
        Data::Enum(data) if !data.variants.is_empty() => reader.variants(data),
        Data::Enum(_) | Data::Union(_) => {
            let message = "`FromNode` is derived for a struct, or an enum that has variants";
            reader.errors.add(item.ident.span(), message);
            Body::Struct(Fields::default())
        }
    };
    Derived { at, body, unit: reader.unit, warning: Default::default() }
}

struct Reader<'a> {
    options: &'a TypeOptions,
    unit: Unit,
    /// The `cfg` attributes around the field in hand.
    conditions: Vec<Attribute>,
    errors: &'a mut Errors,
}

impl Reader<'_> {
    fn fields(&mut self, declared: &syn::Fields) -> Fields {
        let (mut fields, mut read) = (Fields::default(), Vec::new());
        for (field, member) in declared.iter().zip(declared.members()) {
            if types::is(&field.ty, &["PhantomData"]) {
                fields.skipped.push((member, field.ty.clone(), Fallback::Default));
                continue;
            }
            let options = MemberOptions::read(&field.attrs, self.errors);
            options.refuse(
                &["text"],
                "is an option of a variant\nhelp: a field's own text has the path `\".\"`",
                self.errors,
            );
            options.refuse(&["xsi_type"], "is an option of a variant", self.errors);
            if !options.has("skip") {
                read.push((field, member, options));
                continue;
            }
            let others = [&CONVERSIONS[..], &["key", "value", "required", "validate"]].concat();
            options.refuse(&others, "does not apply beside `skip`", self.errors);
            options
                .path
                .iter()
                .for_each(|path| self.errors.add(path.span(), "a field with `skip` takes no path"));
            let value =
                if let value @ Fallback::Value(_) = options.fallback { value } else { Fallback::Default };
            fields.skipped.push((member, field.ty.clone(), value));
        }
        let is_newtype = read.len() == 1;
        let outer = self.conditions.len();
        for (syn::Field { ty, attrs, .. }, member, options) in read {
            self.enter(outer, attrs);
            let (name, implied) = match &member {
                Member::Named(name) => (name.unraw().to_string(), Some(self.renamed(name))),
                Member::Unnamed(_) if is_newtype => (String::new(), Some(LitStr::new(".", ty.span()))),
                Member::Unnamed(index) => (index.index.to_string(), None),
            };
            match options.path.clone().or(implied) {
                Some(path) => _ = self.field(&mut fields, (member, name), ty, path, &options),
                None => self.errors.add(
                    ty.span(),
                    "a field without a name needs a path\nhelp: write it as in `#[twig(\"@id\")]`",
                ),
            }
        }
        self.conditions.truncate(outer);
        self.share_node(&mut fields);
        fields
    }

    /// Goes on to a field or a variant, inside so many conditions.
    fn enter(&mut self, outer: usize, attributes: &[Attribute]) {
        self.conditions.truncate(outer);
        self.conditions
            .extend(attributes.iter().filter(|attribute| attribute.path().is_ident("cfg")).cloned());
    }

    fn share_node(&self, fields: &mut Fields) {
        let are_several = self.options.deny_unknown && fields.list.len() > 1;
        fields.list.iter_mut().for_each(|field| field.shares_node = are_several && field.is_on_the_node());
    }

    /// Adds a field that has a type.
    fn field(
        &mut self,
        fields: &mut Fields,
        (member, name): (Member, String),
        ty: &Type,
        path: LitStr,
        options: &MemberOptions,
    ) -> Option<()> {
        let (layers, query) = (Layers::of(ty), self.query(path));
        let conversion = match &options.key {
            Some(key) => self.entry(key, layers.item, options),
            None => Some(self.conversion(options)),
        };
        if options.key.is_none() {
            options.refuse(&["value"], "needs a `key`", self.errors);
            if types::is(layers.item, &MAPS)
                && types::arguments(layers.item).len() > 1
                && options.with.is_none()
            {
                let message = "a map needs a `key`, which is a path from each of its nodes\nhelp: add `key = \"@name\"`, or `key = \"name()\"`";
                self.errors.add(ty.span(), message);
                return None;
            }
        }
        if types::is_scalar(layers.item) && !layers.is_list && !types::is(layers.item, &["Cow"]) {
            options.refuse(
                &["list", "base64", "hex"],
                "gives several items\nhelp: use a `Vec` or an array",
                self.errors,
            );
        }
        if options.has("default") {
            options.refuse(&["required"], "does not apply beside `default`", self.errors);
        } else if layers.is_optional {
            options.refuse(
                &["required"],
                "does not apply to an `Option`\nhelp: remove one of them",
                self.errors,
            );
        }
        let mut field = Field::new(member, name, Some(ty.clone()), query?, conversion?);
        (field.fallback, field.validate) = (options.fallback.clone(), options.validate.clone());
        if field.gives_values() {
            let of_nodes = [&CONVERSIONS[..], &["key"]].concat();
            options.refuse(&of_nodes, "applies to nodes, and this expression gives values", self.errors);
        }
        self.add(fields, field);
        Some(())
    }

    /// Adds the aggregation node of a field to the plan.
    fn add(&mut self, fields: &mut Fields, mut field: Field) {
        (field.warnings, field.conditions) = (doubts::of(&field), self.conditions.clone());
        fields.pass.add(fields.list.len(), &field.query.checked.typed, &mut self.unit);
        fields.list.push(field);
    }

    /// The options of a map's conversion are those of its values.
    fn entry(&mut self, key: &LitStr, map: &Type, options: &MemberOptions) -> Option<Conversion> {
        let [key_type, value_type] = match types::arguments(map)[..] {
            [key, value, ..] if types::is(map, &MAPS) => [key.clone(), value.clone()],
            _ => [parse_quote!(<#map as _twig::Map>::Key), parse_quote!(<#map as _twig::Map>::Value)],
        };
        let mut of_value =
            MemberOptions { trim: options.trim, with: options.with.clone(), ..Default::default() };
        of_value.named = options
            .named
            .iter()
            .filter(|name| CONVERSIONS.iter().any(|option| *name == option))
            .cloned()
            .collect();
        let value = options.value.clone().unwrap_or_else(|| LitStr::new(".", key.span()));
        let ([mut pair, mut written], plain) = (<[Fields; 2]>::default(), MemberOptions::default());
        let has_key = self.field(&mut pair, (0.into(), "key".into()), &key_type, key.clone(), &plain);
        self.field(&mut pair, (1.into(), "value".into()), &value_type, value, &of_value).and(has_key)?;
        self.field(
            &mut written,
            (0.into(), "key".into()),
            &parse_quote!(::std::string::String),
            key.clone(),
            &plain,
        )?;
        written
            .list
            .iter_mut()
            .for_each(|field| (field.warnings, field.query.checked.warnings) = Default::default());
        self.share_node(&mut pair);
        Some(Conversion::Entry([pair, written].into()))
    }

    fn variants(&mut self, data: &DataEnum) -> Body {
        let all: Vec<_> =
            data.variants.iter().map(|variant| (variant, self.variant_options(variant))).collect();
        // In a choice among children, a variant with no options is one more child.
        let is_choice = all.iter().all(|(_, options)| options.texts.is_empty())
            && all.iter().any(|(variant, options)| {
                options.path.as_ref().map_or(!variant.fields.is_empty(), |path| path.value() != ".")
            });
        let (mut variants, mut paths, mut takes_all) = (Vec::<Variant>::new(), Fields::default(), None);
        for (variant, options) in all {
            self.enter(0, &variant.attrs);
            let (name, is_unit) = (variant.ident.clone(), variant.fields.is_empty());
            if let Some(earlier) = &takes_all {
                self.errors
                    .add(name.span(), format!("this variant can never match: `{earlier}` takes every node"));
            } else if options.path.as_ref().is_some_and(|path| path.value() == ".")
                && options.xsi_types.is_empty()
            {
                takes_all = Some(name.clone());
            }
            if !options.texts.is_empty() || (is_unit && options.path.is_none() && !is_choice) {
                let mut texts = Vec::<LitStr>::new();
                for text in if options.texts.is_empty() { vec![self.renamed(&name)] } else { options.texts } {
                    self.check_text(&text, &variants);
                    texts.extend(texts.iter().all(|other| other.value() != text.value()).then_some(text));
                }
                variants.push(Variant { name, path: None, texts });
                continue;
            }
            let (path, at) = (options.path.clone().unwrap_or_else(|| self.renamed(&name)), paths.list.len());
            if let Some(field) = payload(variant) {
                self.field(&mut paths, (0.into(), String::new()), &field.ty, path, &options);
            } else {
                let query = self.query(path);
                let conversion = if is_unit {
                    Conversion::Presence
                } else {
                    Conversion::Variant(name.clone(), self.fields(&variant.fields))
                };
                query.into_iter().zip([conversion]).for_each(|(query, conversion)| {
                    self.add(&mut paths, Field::new(0.into(), String::new(), None, query, conversion));
                });
            }
            let xsi_types: Vec<_> = options
                .xsi_types
                .iter()
                .filter_map(|name| self.xsi_type(name, &paths.list[..at], &options))
                .collect();
            if let Some(field) = paths.list.get_mut(at) {
                if field.gives_values() {
                    let message = "a variant's path must give nodes\nhelp: put the test in a predicate, as in `.[count(a) > 1]`";
                    self.errors.add(field.query.input.query.span(), message);
                }
                field.xsi_types = xsi_types;
                variants.push(Variant { name, path: Some(at), texts: Vec::new() });
            }
        }
        Body::Enum(variants, paths)
    }

    /// A type's name is written as that of an element.
    fn xsi_type(
        &mut self,
        name: &LitStr,
        earlier: &[Field],
        options: &MemberOptions,
    ) -> Option<(LitStr, NameTest)> {
        let query = self.query(name.clone())?;
        let is_name = |test: &NameTest| {
            let written = name.value();
            test.kind == Kind::Element
                && test.local.as_ref().is_some_and(|local| written.ends_with(local))
                && !written.starts_with(['/', '.'])
        };
        let test = match &query.checked.typed.rows.steps().collect::<Vec<_>>()[..] {
            [(_, test)] if is_name(test) => (*test).clone(),
            _ => {
                self.errors.add(
                    name.span(),
                    "`xsi_type` takes the name of a type\nhelp: write it as in `xsi_type = \"p:Card\"`",
                );
                return None;
            }
        };
        let has_it = |field: &Field| {
            options.path.as_ref().is_some_and(|path| path.value() == field.query.checked.text)
                && field.xsi_types.iter().any(|known| known.1 == test)
        };
        if earlier.iter().any(has_it) {
            self.errors.add(name.span(), "an earlier variant takes this type");
        }
        Some((name.clone(), test))
    }

    /// The options of a variant that holds one value may stand on the variant or on the value.
    fn variant_options(&mut self, variant: &syn::Variant) -> MemberOptions {
        let inner = payload(variant).map_or(&[][..], |field| &field.attrs);
        let mut options = MemberOptions::read(&[&variant.attrs, inner].concat(), self.errors);
        options.refuse(
            &["default"],
            "does not apply to a variant\nhelp: a last variant with the path `\".\"` takes all other nodes",
            self.errors,
        );
        options.refuse(&["skip", "required"], "does not apply to a variant", self.errors);
        if payload(variant).is_none() {
            let of_values = [&CONVERSIONS[..], &["key", "value", "validate"]].concat();
            options.refuse(&of_values, "applies only to a variant that holds one value", self.errors);
        }
        if let (None, Some(first)) = (&options.path, options.xsi_types.first()) {
            options.path = Some(LitStr::new(".", first.span()));
        }
        if !variant.fields.is_empty() || options.path.is_some() {
            options.refuse(&["text"], "applies only to a variant with no fields and no path", self.errors);
        }
        options
    }

    fn check_text(&mut self, text: &LitStr, earlier: &[Variant]) {
        let value = text.value();
        if let Some(other) = earlier.iter().find(|other| other.texts.iter().any(|text| text.value() == value))
        {
            self.errors.add(text.span(), format!("the text {value:?} is already that of `{}`", other.name));
        } else if value.trim_ascii() != value {
            self.errors.add(text.span(), "this text can never match: a node's text is trimmed first");
        }
    }

    fn conversion(&mut self, options: &MemberOptions) -> Conversion {
        let given = CONVERSIONS.iter().position(|option| options.has(option));
        if let Some(at) = given {
            let why = if at == 0 { ", whose function gets the node itself" } else { "" };
            options.refuse(
                &CONVERSIONS[at + 1..],
                &format!("does not apply beside `{}`{why}", CONVERSIONS[at]),
                self.errors,
            );
        }
        match (given.map(|at| CONVERSIONS[at]), options.with.clone(), options.trim) {
            (_, Some(function), _) => Conversion::With(function),
            (Some("list"), ..) => Conversion::Words,
            (Some(code @ ("base64" | "hex")), ..) => Conversion::Binary(code),
            (_, _, Some(true)) => Conversion::Trim,
            (_, _, None) if self.options.trim => Conversion::TrimIfText,
            _ => Conversion::ByType,
        }
    }

    fn renamed(&self, name: &Ident) -> LitStr {
        let plain = name.unraw().to_string();
        LitStr::new(&self.options.rename_all.map_or(plain.clone(), |case| case(&plain)), name.span())
    }

    fn query(&mut self, path: LitStr) -> Option<Query> {
        let namespaces = self.options.bindings.clone();
        let input = Input { namespaces, dialect: self.options.dialect, ..Input::new(path) };
        let parsed = input.parse_or(true, |mut error| {
            if let Some(prefix) = error.message.strip_prefix("unknown prefix ") {
                let near = error
                    .help
                    .as_deref()
                    .and_then(|help| help.split_once("If not"))
                    .map(|(near, _)| format!("{near}If not, "));
                let set = format!("twig_namespaces! {{ ns {{ {} = \"...\" }} }}", prefix.trim_matches('`'));
                error.help = Some(format!(
                    "{}declare it with `{set}`, and add the option `namespaces = ns`",
                    near.unwrap_or_default()
                ));
            }
            error
        });
        let parsed = self.errors.keep(parsed)?;
        self.errors.keep(check_form(&parsed).map_err(|error| input.blame(&error)))?;
        let checked = self.errors.keep(check::check(&input, parsed, None, &Place::default()))?;
        Some(Query { input, checked, doubt: Default::default() })
    }
}

/// Refuses what a query can have but a type's path cannot.
fn check_form(Parsed { program, doubtful_slash, .. }: &Parsed) -> Result<(), twig_parser::Error> {
    let fail = |span, message: &str, help| Err(twig_parser::Error::new(span, message).help(help));
    if let Some(parameter) = program.parameters.first() {
        let help = match parameter.name.as_str() {
            "text" => "for serde's `$text`, write `\".\"`",
            "value" => "for serde's `$value`, write `\"*\"` for each child, or `\".\"` for the node itself",
            _ => "write the value, or pass it to `twig_as!`",
        };
        return fail(parameter.span, "a derived type has no parameters", help);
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
