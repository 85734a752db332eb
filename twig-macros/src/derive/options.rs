//! `#[twig(...)]` on a type, a variant or a field, as plain data.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, LitStr, Result, Token};

use twig_parser::Dialect;

use super::Errors;
use super::case::{CASES, Case};
use crate::input::files::CheckFiles;
use crate::input::{strings, unknown, until_comma};

/// Each option, and how it is written. That of `path` has no name.
type Known = &'static [(&'static str, &'static str)];

const OF_A_TYPE: Known = &[
    ("at", "at = \"/order/line\""),
    ("namespaces", "namespaces = name"),
    ("rename_all", "rename_all = \"PascalCase\""),
    ("schema", "schema = \"file.xsd\""),
    ("sample", "sample = \"file.xml\""),
    ("catalog", "catalog = \"catalog.xml\""),
    ("strict", "strict"),
    ("dialect", "dialect = paper"),
    ("crate", "crate = path"),
];
const OF_A_MEMBER: Known =
    &[("trim", "trim"), ("default", "default = 0"), ("with", "with = function"), ("text", "text = \"CRDT\"")];

#[derive(Default)]
pub struct TypeOptions {
    pub at: Option<LitStr>,
    /// The macros of the sets.
    pub namespaces: Vec<TokenStream>,
    pub rename_all: Option<Case>,
    pub files: CheckFiles,
    pub strict: Option<Span>,
    pub dialect: Option<Dialect>,
    pub runtime: TokenStream,
}

/// What a field is without a node.
#[derive(Default)]
pub enum Fallback {
    #[default]
    None,
    Default,
    Value(TokenStream),
}

/// Those of a field or a variant.
#[derive(Default)]
pub struct MemberOptions {
    pub path: Option<LitStr>,
    pub trim: bool,
    pub fallback: Fallback,
    pub with: Option<TokenStream>,
    pub texts: Vec<LitStr>,
    /// The options that were given by name.
    pub named: Vec<Ident>,
}

/// One of the items between the commas of an attribute.
enum Item {
    Path(LitStr),
    /// With what follows its `=`, if it has one.
    Named(Ident, Option<TokenStream>),
}

fn items(attributes: &[Attribute], errors: &mut Errors) -> Vec<Item> {
    let item = |input: ParseStream<'_>| {
        if input.peek(LitStr) {
            return Ok(Item::Path(input.parse()?));
        }
        let expected = |error: Error| Error::new(error.span(), "expected a path in quotes, or an option");
        let name = input.call(Ident::parse_any).map_err(expected)?;
        let value = input.parse::<Option<Token![=]>>()?.map(|_| input.parse()).transpose()?;
        if input.is_empty() { Ok(Item::Named(name, value)) } else { Err(input.error("expected `=` or `,`")) }
    };
    let list = |input: ParseStream<'_>| {
        std::iter::from_fn(|| (!input.is_empty()).then(|| until_comma(input, false)))
            .collect::<Result<Vec<_>>>()
    };
    let mut items = Vec::new();
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("twig")) {
        for tokens in errors.keep(attribute.parse_args_with(list)).unwrap_or_default() {
            items.extend(errors.keep(item.parse2(tokens)));
        }
    }
    items
}

/// An option that is known here and was not given before.
struct Setting {
    name: Ident,
    value: Option<TokenStream>,
    example: &'static str,
}

impl Setting {
    fn new(name: Ident, value: Option<TokenStream>, known: Known, earlier: &mut Vec<Ident>) -> Result<Self> {
        let find =
            |known: Known| known.iter().find(|(option, _)| name == option).map(|&(_, example)| example);
        let fail = |message: String| Err(Error::new(name.span(), message));
        let Some(example) = find(known) else {
            return match (find(OF_A_TYPE), find(OF_A_MEMBER)) {
                (Some(_), _) => fail(format!(
                    "`{name}` is an option of the type\nhelp: put it above the `struct` or `enum`"
                )),
                (_, Some(_)) => {
                    fail(format!("`{name}` is an option of a field or a variant, not of the type"))
                }
                _ if name == "rename" && known == OF_A_MEMBER => fail(
                    "unknown option `rename`\nhelp: write the name alone, as in `#[twig(\"@id\")]`".into(),
                ),
                _ => Err(unknown(
                    "option",
                    &name.to_string(),
                    name.span(),
                    &known.iter().map(|known| known.0).collect::<Vec<_>>(),
                )),
            };
        };
        if earlier.contains(&name) && name != "namespaces" {
            return fail(format!("`{name}` is given twice"));
        }
        earlier.push(name.clone());
        Ok(Setting { name, value, example })
    }

    fn malformed(&self) -> Error {
        Error::new(
            self.name.span(),
            format!("malformed option\nhelp: write it as in `#[twig({})]`", self.example),
        )
    }

    fn parse<T>(&self, parser: impl FnOnce(ParseStream<'_>) -> Result<T>) -> Result<T> {
        self.value.clone().and_then(|value| parser.parse2(value).ok()).ok_or_else(|| self.malformed())
    }

    /// Rust code, which is not in quotes as it is in serde.
    fn code(&self) -> Result<TokenStream> {
        let is_code =
            |value: &TokenStream| !value.is_empty() && syn::parse2::<LitStr>(value.clone()).is_err();
        self.value.clone().filter(is_code).ok_or_else(|| self.malformed())
    }

    fn path(&self) -> Result<TokenStream> {
        self.parse(syn::Path::parse_mod_style).and_then(|_| self.code())
    }

    /// One of `choices`, with or without quotes.
    fn choice<T: Copy>(&self, what: &str, choices: &[(&str, T)]) -> Result<T> {
        let (word, span): (String, Span) = self.parse(|input| match input.parse::<Option<LitStr>>()? {
            Some(quoted) => Ok((quoted.value(), quoted.span())),
            None => input.parse::<Ident>().map(|word| (word.to_string(), word.span())),
        })?;
        let found = choices.iter().find(|(known, _)| word == *known).map(|&(_, choice)| choice);
        found.ok_or_else(|| {
            unknown(what, &word, span, &choices.iter().map(|known| known.0).collect::<Vec<_>>())
        })
    }
}

impl TypeOptions {
    pub fn read(attributes: &[Attribute], errors: &mut Errors) -> Self {
        let (mut options, mut named) =
            (TypeOptions { runtime: quote!(::twig_runtime), ..Default::default() }, Vec::new());
        for item in items(attributes, errors) {
            errors.keep(match item {
                Item::Path(path) => {
                    Err(Error::new(path.span(), "a type's path needs its name\nhelp: write `at = \"...\"`"))
                }
                Item::Named(name, value) => Setting::new(name, value, OF_A_TYPE, &mut named)
                    .and_then(|setting| options.apply(&setting)),
            });
        }
        options
    }

    fn apply(&mut self, setting: &Setting) -> Result<()> {
        match setting.name.to_string().as_str() {
            "at" => self.at = Some(setting.parse(|input| input.parse())?),
            "namespaces" => self.namespaces.push(setting.path()?),
            "rename_all" => self.rename_all = Some(setting.choice("case", &CASES)?),
            "dialect" => {
                self.dialect = Some(setting.choice("dialect", &crate::input::DIALECTS)?);
            }
            "crate" => self.runtime = setting.path()?,
            "strict" if setting.value.is_some() => return Err(setting.malformed()),
            "strict" => self.strict = Some(setting.name.span()),
            _ => self.files.add(&setting.name, setting.parse(strings)?)?,
        }
        Ok(())
    }
}

impl MemberOptions {
    pub(super) fn read(attributes: &[Attribute], errors: &mut Errors) -> Self {
        let mut options = MemberOptions::default();
        for item in items(attributes, errors) {
            errors.keep(match item {
                Item::Path(path) if options.path.is_some() => Err(Error::new(
                    path.span(),
                    "a second path\nhelp: write `\"a | b\"` for the nodes of both",
                )),
                Item::Path(path) => {
                    options.path = Some(path);
                    Ok(())
                }
                Item::Named(name, value) => Setting::new(name, value, OF_A_MEMBER, &mut options.named)
                    .and_then(|setting| options.apply(&setting)),
            });
        }
        options
    }

    fn apply(&mut self, setting: &Setting) -> Result<()> {
        match (setting.name.to_string().as_str(), &setting.value) {
            ("trim", None) => self.trim = true,
            ("default", None) => self.fallback = Fallback::Default,
            ("default", Some(value)) if !value.is_empty() => self.fallback = Fallback::Value(value.clone()),
            ("with", _) => self.with = Some(setting.code()?),
            ("text", _) => self.texts = setting.parse(strings)?,
            _ => return Err(setting.malformed()),
        }
        Ok(())
    }

    /// Reports each of `options` that was given.
    pub(super) fn refuse(&self, options: &[&str], why: &str, errors: &mut Errors) {
        for name in self.named.iter().filter(|name| options.iter().any(|option| name == option)) {
            errors.add(name.span(), format!("`{name}` {why}"));
        }
    }
}
