//! `#[twig(...)]` on a type, a variant or a field, as plain data.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, LitBool, LitStr, Result, Token};

use twig_parser::{Dialect, Namespace};

use super::Errors;
use super::case::{CASES, Case};
use crate::input::files::CheckFiles;
use crate::input::{namespaces, strings, unknown, until_comma};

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
    ("trim", "trim"),
    ("deny_unknown", "deny_unknown"),
    ("validate", "validate = function"),
];
const OF_A_MEMBER: Known = &[
    ("trim", "trim"),
    ("default", "default = 0"),
    ("with", "with = function"),
    ("text", "text = \"CRDT\""),
    ("key", "key = \"@name\""),
    ("value", "value = \"@value\""),
    ("list", "list"),
    ("base64", "base64"),
    ("hex", "hex"),
    ("skip", "skip"),
    ("required", "required"),
    ("validate", "validate = function"),
    ("xsi_type", "xsi_type = \"p:Card\""),
];

/// serde's options, with what to write here.
const OF_SERDE: Known = &[
    ("rename", "write the name alone, as in `#[twig(\"@id\")]`"),
    ("alias", "write both names as one path, as in `#[twig(\"a | b\")]`"),
    ("flatten", "write `#[twig(\".\")]`, which gives the field the node itself"),
    ("other", "write `#[twig(\".\")]` on the last variant, which then takes every other node"),
    ("deserialize_with", "write `with = function`, without quotes"),
    ("skip_deserializing", "write `skip`"),
    ("deny_unknown_fields", "write `deny_unknown`"),
    ("untagged", "remove it: an enum takes the first variant whose path has a node"),
    ("tag", "give each variant a path, as in `#[twig(\".[@kind = 'card']\")]`, or an `xsi_type`"),
    ("transparent", "give the one field the path `\".\"`"),
];

/// The option by which a model hands its own to each type inside, and says whether it checks that type.
pub const OF_THE_MODEL: [&str; 2] = ["__checked_by_model", "__in_model"];

#[derive(Clone, Default)]
pub struct TypeOptions {
    pub at: Option<LitStr>,
    /// The macros of the sets.
    pub namespaces: Vec<TokenStream>,
    pub rename_all: Option<Case>,
    pub files: CheckFiles,
    pub strict: Option<Span>,
    pub dialect: Option<Dialect>,
    pub runtime: TokenStream,
    pub trim: bool,
    pub deny_unknown: bool,
    pub validate: Option<TokenStream>,
    /// Those of the sets, once they have been [written out](TypeOptions::take_sets).
    pub bindings: Vec<Namespace>,
    /// The options of the model around the type.
    model: Option<Box<TypeOptions>>,
    /// Whether that model checks the type against the schema, so that its derive does not.
    pub is_checked_by_model: bool,
}

/// What a field is without a node.
#[derive(Clone, Default)]
pub enum Fallback {
    #[default]
    None,
    Default,
    Value(TokenStream),
    /// An error, also for a list or a nil element.
    Required,
}

/// Those of a field or a variant.
#[derive(Clone, Default)]
pub struct MemberOptions {
    pub path: Option<LitStr>,
    pub trim: Option<bool>,
    pub fallback: Fallback,
    pub with: Option<TokenStream>,
    pub texts: Vec<LitStr>,
    pub key: Option<LitStr>,
    pub value: Option<LitStr>,
    pub validate: Option<TokenStream>,
    pub xsi_types: Vec<LitStr>,
    /// The options that were given by name.
    pub named: Vec<Ident>,
}

/// One of the items between the commas of an attribute.
enum Item {
    Path(LitStr),
    /// With what follows its `=`, if it has one.
    Named(Ident, Option<TokenStream>),
}

/// The contents of each `#[twig(...)]`.
fn lists(attributes: &[Attribute], errors: &mut Errors) -> Vec<TokenStream> {
    let ours = attributes.iter().filter(|attribute| attribute.path().is_ident("twig"));
    ours.filter_map(|attribute| errors.keep(attribute.parse_args())).collect()
}

fn items(lists: Vec<TokenStream>, errors: &mut Errors) -> Vec<Item> {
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
    for tokens in lists {
        for tokens in errors.keep(list.parse2(tokens)).unwrap_or_default() {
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
                _ if name == "rename" && known == OF_A_TYPE => {
                    fail("unknown option `rename`\nhelp: write `at = \"/name\"`, if the name matters".into())
                }
                _ if find(OF_SERDE).is_some() => {
                    fail(format!("unknown option `{name}`\nhelp: {}", find(OF_SERDE).unwrap_or_default()))
                }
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

    /// The name alone, or with `= true` or `= false`.
    fn flag(&self) -> Result<bool> {
        if self.value.is_none() { Ok(true) } else { self.parse(|input| Ok(input.parse::<LitBool>()?.value)) }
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
        let is_model = |item: &Item| matches!(item, Item::Named(name, _) if OF_THE_MODEL.iter().any(|option| name == option));
        let (of_model, own): (Vec<_>, Vec<_>) =
            items(lists(attributes, errors), errors).into_iter().partition(is_model);
        let Some(Item::Named(name, Some(handed))) = of_model.into_iter().next() else {
            return Self::of(own, None, errors);
        };
        // The model has reported the errors in its own options.
        let split = |input: ParseStream<'_>| {
            let inside;
            syn::bracketed!(inside in input);
            Ok((inside.call(Attribute::parse_outer)?, inside.parse()?))
        };
        let (sets, list) = errors.keep(split.parse2(handed)).unwrap_or_default();
        let mut model = Self::of_model(list, &mut Errors::default());
        model.take_sets(&sets, &mut Errors::default());
        TypeOptions { is_checked_by_model: name == OF_THE_MODEL[0], ..Self::of(own, Some(model), errors) }
    }

    /// The arguments of `#[twig_model]`.
    pub fn of_model(list: TokenStream, errors: &mut Errors) -> Self {
        let mut items = items(vec![list], errors);
        items.retain(|item| match item {
            Item::Named(name, _) if name == "at" || name == "validate" => {
                errors.add(
                    name.span(),
                    format!("`{name}` is an option of one type\nhelp: put it above its `struct` or `enum`"),
                );
                false
            }
            _ => true,
        });
        Self::of(items, None, errors)
    }

    fn of(items: Vec<Item>, model: Option<TypeOptions>, errors: &mut Errors) -> Self {
        let mut options = match model {
            Some(model) => {
                let (namespaces, files, bindings) = Default::default();
                TypeOptions { namespaces, files, bindings, model: Some(model.clone().into()), ..model }
            }
            None => TypeOptions { runtime: quote!(::twig_runtime), ..Default::default() },
        };
        let mut named = Vec::new();
        for item in items {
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

    /// Takes what the macros of its sets have written, in their order. What is then lacking comes from the model.
    pub fn take_sets<'a>(&mut self, written: impl IntoIterator<Item = &'a Attribute>, errors: &mut Errors) {
        let mut files = CheckFiles::default();
        for set in written {
            let list = set
                .meta
                .require_list()
                .and_then(|list| namespaces::written_out(list.tokens.clone(), &mut files));
            self.bindings.extend(errors.keep(list).unwrap_or_default());
        }
        self.files.inherit(files);
        if let Some(model) = self.model.take() {
            if self.namespaces.is_empty() {
                self.bindings = model.bindings;
            }
            self.files.inherit(model.files);
        }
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
            "strict" => self.strict = setting.flag()?.then(|| setting.name.span()),
            "trim" => self.trim = setting.flag()?,
            "deny_unknown" => self.deny_unknown = setting.flag()?,
            "validate" => self.validate = Some(setting.code()?),
            _ => self.files.add(&setting.name, setting.parse(strings)?)?,
        }
        Ok(())
    }
}

impl MemberOptions {
    pub(super) fn read(attributes: &[Attribute], errors: &mut Errors) -> Self {
        let mut options = MemberOptions::default();
        for item in items(lists(attributes, errors), errors) {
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
            ("trim", _) => self.trim = Some(setting.flag()?),
            ("base64", _) if !cfg!(feature = "base64") => {
                let message = "`base64` needs the `base64` feature of twig-runtime\nhelp: add `features = [\"base64\"]` to it in Cargo.toml";
                return Err(Error::new(setting.name.span(), message));
            }
            ("list" | "base64" | "hex" | "skip", None) => {}
            ("required", None) => self.fallback = Fallback::Required,
            ("key", _) => self.key = Some(setting.parse(|input| input.parse())?),
            ("value", _) => self.value = Some(setting.parse(|input| input.parse())?),
            ("validate", _) => self.validate = Some(setting.code()?),
            ("xsi_type", _) => self.xsi_types = setting.parse(strings)?,
            ("default", None) => self.fallback = Fallback::Default,
            ("default", Some(value)) if !value.is_empty() => self.fallback = Fallback::Value(value.clone()),
            ("with", _) => self.with = Some(setting.code()?),
            ("text", _) => self.texts = setting.parse(strings)?,
            _ => return Err(setting.malformed()),
        }
        Ok(())
    }

    pub(super) fn has(&self, option: &str) -> bool {
        self.named.iter().any(|name| name == option)
    }

    /// Reports each of `options` that was given.
    pub(super) fn refuse(&self, options: &[&str], why: &str, errors: &mut Errors) {
        for name in self.named.iter().filter(|name| options.iter().any(|option| name == option)) {
            errors.add(name.span(), format!("`{name}` {why}"));
        }
    }
}
