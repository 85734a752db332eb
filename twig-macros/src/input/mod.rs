//! A macro's arguments: the options, the row type, the query and its parameters.

pub mod files;
pub mod namespaces;

use proc_macro2::{Delimiter, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Error, LitStr, Result, Token, bracketed, parenthesized};
use twig_parser::{Dialect, Namespace, Options, Parsed, nearest};

use crate::plan::Strategy;
use files::CheckFiles;

/// What the front macros put before the user's tokens.
pub struct Head {
    /// `$crate`.
    pub runtime: TokenStream,
    /// `twig`, `twig_as` or, from a set of namespaces that a derived type named, `derive`.
    pub form: Ident,
    /// For `twig_fn!`, all of the function before its return type.
    pub function: TokenStream,
}

impl Head {
    pub fn split(tokens: TokenStream) -> Result<(Head, TokenStream)> {
        let parser = |input: ParseStream<'_>| {
            let (runtime, form, function);
            bracketed!(runtime in input);
            bracketed!(form in input);
            bracketed!(function in input);
            Ok((
                Head { runtime: runtime.parse()?, form: form.parse()?, function: function.parse()? },
                input.parse()?,
            ))
        };
        parser.parse2(tokens)
    }
}

pub struct Argument {
    pub name: Ident,
    pub value: TokenStream,
}

pub struct Input {
    /// The type that `twig_as!` fills.
    pub target: Option<TokenStream>,
    pub query: LitStr,
    pub arguments: Vec<Argument>,
    pub strategy: Strategy,
    pub require_optimal: bool,
    pub files: CheckFiles,
    /// Where in the schema the query starts.
    pub context: Option<LitStr>,
    pub namespaces: Vec<Namespace>,
    pub dialect: Option<Dialect>,
}

pub enum Invocation {
    Complete(Input),
    /// A call of a `twig_namespaces!` macro, which calls back with its prefixes written out.
    Deferred(TokenStream),
}

/// `#[name(arguments)]`
struct Attribute {
    name: Ident,
    arguments: TokenStream,
}

pub const DIALECTS: [(&str, Dialect); 2] = [("paper", Dialect::Paper), ("xpath", Dialect::XPath)];

const OPTIONS: [(&str, &str); 8] = [
    ("schema", "#[schema(\"file.xsd\")]"),
    ("sample", "#[sample(\"file.xml\")]"),
    ("catalog", "#[catalog(\"catalog.xml\")]"),
    ("context", "#[context(\"/order/line\")]"),
    ("namespaces", "#[namespaces(name)]"),
    ("require", "#[require(optimal)]"),
    ("strategy", "#[strategy(auto)]"),
    ("dialect", "#[dialect(xpath)]"),
];

impl Input {
    /// A query with no options.
    pub fn new(query: LitStr) -> Self {
        Input {
            target: None,
            query,
            arguments: Vec::new(),
            strategy: Strategy::Binary,
            require_optimal: false,
            files: CheckFiles::default(),
            context: None,
            namespaces: Vec::new(),
            dialect: None,
        }
    }

    /// `as_text` is for rows that fill the user's types.
    pub fn parse(&self, as_text: bool) -> Result<Parsed> {
        self.parse_or(as_text, |error| error)
    }

    /// The same, with other words for an error.
    pub fn parse_or(
        &self,
        as_text: bool,
        reword: fn(twig_parser::Error) -> twig_parser::Error,
    ) -> Result<Parsed> {
        let options =
            Options { namespaces: &self.namespaces, dialect: self.dialect, as_text, ..Options::default() };
        twig_parser::parse_with(&self.query.value(), options).map_err(|error| self.blame(&reword(error)))
    }

    pub fn read(head: &Head, tokens: TokenStream) -> Result<Invocation> {
        if head.form != "twig" && head.form != "twig_as" {
            return Err(Error::new(head.form.span(), "expected `twig!` or `twig_as!`"));
        }
        let parser = |input: ParseStream<'_>| {
            let mut options = attributes(input)?;
            let target = (head.form == "twig_as").then(|| target(input)).transpose()?;
            options.extend(attributes(input)?);
            if let Some(at) = options.iter().position(|option| option.name == "namespaces") {
                return Ok(Invocation::Deferred(defer(head, &options, at, target, &input.parse()?)));
            }
            let mut complete = Input { target, ..Input::new(query(input)?) };
            complete.arguments = arguments(input)?;
            let mut of_sets = CheckFiles::default();
            for (at, option) in options.iter().enumerate() {
                if option.name == namespaces::WRITTEN_OUT {
                    complete
                        .namespaces
                        .extend(namespaces::written_out(option.arguments.clone(), &mut of_sets)?);
                } else {
                    complete.apply(option, &options[..at])?;
                }
            }
            complete.files.inherit(of_sets);
            Ok(Invocation::Complete(complete))
        };
        parser.parse2(tokens)
    }

    fn apply(&mut self, Attribute { name, arguments }: &Attribute, earlier: &[Attribute]) -> Result<()> {
        let fail = |message: String| Err(Error::new(name.span(), message));
        match name.to_string().as_str() {
            _ if earlier.iter().any(|other| other.name == *name) => {
                return fail(format!("`#[{name}]` is given twice"));
            }
            "schema" | "sample" | "catalog" => {
                self.files
                    .add(name, CheckFiles::list.parse2(arguments.clone()).map_err(|_| malformed(name))?)?;
            }
            "context" => self.context = Some(syn::parse2(arguments.clone()).map_err(|_| malformed(name))?),
            "dialect" => self.dialect = Some(choose(name, arguments, "dialect", &DIALECTS)?),
            "require" => self.require_optimal = choose(name, arguments, "requirement", &[("optimal", true)])?,
            _ => self.strategy = choose(name, arguments, "strategy", &Strategy::NAMES)?,
        }
        Ok(())
    }

    /// Stable Rust cannot point inside a literal, so the message draws the caret.
    pub fn blame(&self, error: &twig_parser::Error) -> Error {
        Error::new(self.query.span(), error.render(&self.query.value()))
    }
}

fn attributes(input: ParseStream<'_>) -> Result<Vec<Attribute>> {
    let mut options = Vec::new();
    while input.parse::<Option<Token![#]>>()?.is_some() {
        let (content, arguments);
        bracketed!(content in input);
        let name = content.call(Ident::parse_any)?;
        if name != namespaces::WRITTEN_OUT && !OPTIONS.iter().any(|(known, _)| name == known) {
            return Err(unknown("option", &name.to_string(), name.span(), &OPTIONS.map(|(known, _)| known)));
        }
        if !content.peek(syn::token::Paren) {
            return Err(malformed(&name));
        }
        parenthesized!(arguments in content);
        if arguments.is_empty() && name != namespaces::WRITTEN_OUT {
            return Err(malformed(&name));
        }
        options.push(Attribute { name, arguments: arguments.parse()? });
    }
    Ok(options)
}

pub fn malformed(option: &Ident) -> Error {
    let example = OPTIONS.iter().find(|(known, _)| option == known).map_or("", |(_, example)| example);
    Error::new(option.span(), format!("malformed option\nhelp: write it as in `{example}`"))
}

pub fn unknown(what: &str, name: &str, span: Span, known: &[&str]) -> Error {
    let help = match nearest(name, known.iter().copied()) {
        Some(known) => format!("did you mean `{known}`?"),
        None => format!("the choices are `{}`", known.join("`, `")),
    };
    Error::new(span, format!("unknown {what} `{name}`\nhelp: {help}"))
}

fn choose<T: Copy>(option: &Ident, arguments: &TokenStream, what: &str, choices: &[(&str, T)]) -> Result<T> {
    let name: Ident = syn::parse2(arguments.clone()).map_err(|_| malformed(option))?;
    let found = choices.iter().find(|(known, _)| name == known).map(|&(_, choice)| choice);
    found.ok_or_else(|| {
        unknown(
            what,
            &name.to_string(),
            name.span(),
            &choices.iter().map(|(known, _)| *known).collect::<Vec<_>>(),
        )
    })
}

/// Hands the whole input, without the option at `at`, to the macro that it names.
fn defer(
    head: &Head,
    options: &[Attribute],
    at: usize,
    target: Option<TokenStream>,
    rest: &TokenStream,
) -> TokenStream {
    let Head { runtime, form, function } = head;
    let set = &options[at].arguments;
    let written = |Attribute { name, arguments }: &Attribute| quote!(#[#name(#arguments)]);
    let (before, after) = (options[..at].iter().map(written), options[at + 1..].iter().map(written));
    let target = target.iter();
    quote!(#set! { [#runtime] [#form] [#function] [#(#before)*] #(#after)* #(#target,)* #rest })
}

fn target(input: ParseStream<'_>) -> Result<TokenStream> {
    if input.is_empty() || input.peek(LitStr) {
        let message = "expected the row type before the query\nhelp: write `twig_as!(Person, \"...\")`";
        return Err(Error::new(input.span(), message));
    }
    let span = input.span();
    let mut tokens: Vec<_> = until_comma(input, true)?.into_iter().collect();
    if matches!(&tokens[..], [] | [TokenTree::Group(_)]) {
        let message = "the row type must have a name\nhelp: write a struct with a field for each returned variable, or use `twig!` for tuples";
        return Err(Error::new(span, message));
    }
    // `Row::<T>` is `Row<T>`, whose name ends at the bracket.
    let is = |token: &TokenTree, c| matches!(token, TokenTree::Punct(punct) if punct.as_char() == c);
    if let Some(at) =
        tokens.windows(3).position(|next| next.iter().zip("::<".chars()).all(|(token, c)| is(token, c)))
    {
        tokens.drain(at..at + 2);
    }
    Ok(tokens.into_iter().collect())
}

fn query(input: ParseStream<'_>) -> Result<LitStr> {
    let span = if input.is_empty() { Span::call_site() } else { input.span() };
    input.parse().map_err(|_| {
        let help = "a query is compiled with the program; pass values as parameters: `twig!(\"//a[@id = $id]\", id = id)`";
        Error::new(span, format!("expected the query as a string literal\nhelp: {help}"))
    })
}

fn arguments(input: ParseStream<'_>) -> Result<Vec<Argument>> {
    let mut arguments = Vec::new();
    if !input.is_empty() {
        input.parse::<Token![,]>()?;
    }
    while !input.is_empty() {
        let span = input.span();
        let help =
            if input.peek(Token![#]) { "options go before the query" } else { "write it as in `min = 10`" };
        let expected = || Error::new(span, format!("expected a parameter, `name = value`\nhelp: {help}"));
        let name = input.call(Ident::parse_any).map_err(|_| expected())?;
        input.parse::<Token![=]>().map_err(|_| expected())?;
        let value = until_comma(input, false)?;
        if value.is_empty() {
            return Err(expected());
        }
        arguments.push(Argument { name, value });
    }
    Ok(arguments)
}

/// `"a"` or `["a", "b"]`
pub fn strings(input: ParseStream<'_>) -> Result<Vec<LitStr>> {
    if !input.peek(syn::token::Bracket) {
        return Ok(vec![input.parse()?]);
    }
    let list;
    let brackets = bracketed!(list in input);
    if list.is_empty() {
        return Err(Error::new(brackets.span.join(), "the list is empty, so nothing would match"));
    }
    Ok(list.parse_terminated(<LitStr as Parse>::parse, Token![,])?.into_iter().collect())
}

/// Reads a type or an expression, and the comma after it, without the cost of syn's full grammar.
/// In an expression, only `::<` opens a bracket.
pub fn until_comma(input: ParseStream<'_>, is_type: bool) -> Result<TokenStream> {
    let (mut tokens, mut depth, mut previous) = (Vec::new(), 0_usize, None);
    while !input.is_empty() {
        let token: TokenTree = input.parse()?;
        let punct = if let TokenTree::Punct(punct) = &token {
            Some((punct.as_char(), punct.spacing()))
        } else {
            None
        };
        match punct {
            Some((',', _)) if depth == 0 => break,
            Some(('<', _)) if is_type || depth > 0 || matches!(previous, Some((':', _))) => depth += 1,
            Some(('>', _)) if previous != Some(('-', Spacing::Joint)) => depth = depth.saturating_sub(1),
            _ => {}
        }
        previous = punct;
        match token {
            // A `$type:ty` from the user's own macro cannot start a struct expression until unwrapped.
            TokenTree::Group(group) if is_type && group.delimiter() == Delimiter::None => {
                tokens.extend(group.stream())
            }
            token => tokens.push(token),
        }
    }
    Ok(tokens.into_iter().collect())
}
