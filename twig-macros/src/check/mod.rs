//! The checks on a query that parsed: its parameters, its row type, and its schema.

pub mod constants;
#[cfg_attr(not(feature = "schema"), expect(dead_code, reason = "only a schema makes these"))]
mod holding;
mod never;
#[cfg(feature = "regex")]
mod pattern;
#[cfg_attr(not(feature = "schema"), path = "no_schema.rs")]
mod schema;

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::{Error, LitStr, Result};
use twig_parser::term::{Column, Program};
use twig_parser::tpq::Path;
use twig_parser::{Namespace, Parsed, nearest};

use crate::input::Input;
use crate::input::files::CheckFiles;
use crate::plan::{Proof, twigs};
pub use holding::{Holding, Lexical, TextType, XsiTypes};
pub use schema::{Place, SchemaCheck};

/// A query that has passed its checks, and what they learnt.
pub struct Checked {
    /// As the type check gave it, and with its twigs taken out.
    pub typed: Program,
    pub program: Program,
    pub text: String,
    pub namespaces: Vec<Namespace>,
    /// Each with the name that its warning shows.
    pub warnings: Vec<(&'static str, twig_parser::Error)>,
    /// What its first column can match in the schema.
    pub reached: Place,
}

impl Checked {
    /// Its path, if that is all of it.
    pub fn only_path(&self) -> Option<&Path> {
        self.program.twig()?.only_path()
    }
}

/// The steps at which a valid document can leave a path without a node, and give it several.
pub struct Number {
    pub optional: Option<twig_parser::Span>,
    pub repeated: Option<twig_parser::Span>,
    /// An expression in which a cast or a function can get more than the one item that it takes.
    pub overfilled: Option<twig_parser::Span>,
}

/// `None` if there is no file to check against.
pub fn load(files: &CheckFiles) -> Result<Option<SchemaCheck>> {
    match files.catalogs.first().filter(|_| files.paths.is_empty()) {
        Some(catalog) => {
            Err(Error::new(catalog.span(), "a catalog needs a `schema` or a `sample` that uses it"))
        }
        None => (!files.paths.is_empty()).then(|| SchemaCheck::load(files)).transpose(),
    }
}

/// Checks the path of `#[context]`, which has the prefixes of the query.
pub fn context(
    path: &LitStr,
    input: &Input,
    query: &Parsed,
    schema: Option<&SchemaCheck>,
) -> Result<(Input, Checked)> {
    let fail = |message| Err(Error::new(path.span(), message));
    if schema.is_none() {
        return fail(
            "`#[context]` says where in a schema the query starts\nhelp: add `#[schema]` or `#[sample]`",
        );
    }
    let input =
        Input { namespaces: query.namespaces.clone(), dialect: input.dialect, ..Input::new(path.clone()) };
    let parsed = input.parse(false)?;
    if parsed.program.gives_values()
        || parsed.program.columns.len() > 1
        || !parsed.program.parameters.is_empty()
    {
        return fail("`#[context]` takes a path to nodes, with no parameters");
    }
    check(&input, parsed, schema, &Place::default()).map(|checked| (input, checked))
}

pub fn check(input: &Input, parsed: Parsed, schema: Option<&SchemaCheck>, start: &Place) -> Result<Checked> {
    let Parsed { program: mut typed, namespaces, doubtful_slash, warnings } = parsed;
    parameters(input, &typed)?;
    if input.target.is_some() {
        fields(&typed).map_err(|error| input.blame(&error))?;
    }
    let mut doubts = Vec::new();
    constants::check(&mut typed.rows, &mut doubts).map_err(|error| input.blame(&error))?;
    let mut program = typed.clone();
    twigs::take_out(&mut program);
    never::check(&program.rows).map_err(|error| input.blame(&error))?;
    let mut checked = Checked {
        typed,
        program,
        text: input.query.value(),
        namespaces,
        warnings: doubts,
        reached: Place::default(),
    };
    if let Some(schema) = schema {
        let (reached, doubt) = schema.check(&checked, start).map_err(|error| input.blame(&error))?;
        checked.reached = reached;
        checked.warnings.extend(doubt.map(|doubt| ("DOUBTFUL_STEP", doubt)));
    }
    checked.warnings.extend(warnings.into_iter().map(|warning| ("TEXT_COMPARISON", warning)));
    checked.warnings.extend(doubtful_slash.map(|span| {
        let warning = twig_parser::Error::new(
            span,
            "this slash starts at the step, as in the twig paper, but at the root in XPath",
        );
        (
            "LEADING_SLASH",
            warning.help("write `./` or `.//`, or choose with `#[dialect(xpath)]` or `#[dialect(paper)]`"),
        )
    }));
    Ok(checked)
}

fn parameters(input: &Input, program: &Program) -> Result<()> {
    let given: Vec<_> = input.arguments.iter().map(|argument| argument.name.unraw().to_string()).collect();
    let is_used = |name: &String| program.parameters.iter().any(|parameter| parameter.name == *name);
    let variables = || program.names.iter().map(|(_, name)| name.as_str());
    if let Some(missing) = program.parameters.iter().find(|parameter| !given.contains(&parameter.name)) {
        let name = &missing.name;
        let unused = given.iter().filter(|name| !is_used(name)).map(String::as_str);
        let help =
            match nearest(name, unused.chain(variables().filter(|known| known != name && name.len() > 1))) {
                Some(known) => format!("did you mean `${known}`?"),
                None if name.contains(['-', '.']) => {
                    "a parameter's name is a Rust identifier: write `_`".to_owned()
                }
                None => format!("pass it after the query: `{name} = ...`"),
            };
        let message =
            format!("missing parameter `{name}`: no clause binds `${name}`, and no value is given for it");
        return Err(input.blame(&twig_parser::Error::new(missing.span, message).help(help)));
    }
    for (at, name) in given.iter().enumerate() {
        let message = if given[..at].contains(name) {
            format!("parameter `{name}` is given twice")
        } else if is_used(name) {
            continue;
        } else if variables().any(|variable| variable == name) {
            format!("unused parameter `{name}`\nhelp: the query binds its own `${name}`; rename one of them")
        } else {
            format!(
                "unused parameter `{name}`\nhelp: write `${name}` in the query, outside quotes, or remove it"
            )
        };
        return Err(Error::new(input.arguments[at].name.span(), message));
    }
    Ok(())
}

fn fields(program: &Program) -> std::result::Result<(), twig_parser::Error> {
    for (at, &Column { ref name, span, .. }) in
        program.columns.iter().enumerate().filter(|_| !program.is_sequence)
    {
        let error = |message: String, help| Err(twig_parser::Error::new(span, message).help(help));
        let Some(name) = name.as_deref() else {
            let message = "`twig_as!` fills fields from variables, and this path has no name";
            return error(message.into(), "bind it first: `let $field := ...`");
        };
        if Ident::parse_any.parse_str(name).is_err()
            || matches!(name, "_" | "self" | "Self" | "super" | "crate")
        {
            return error(format!("`${name}` cannot name a field"), "give the variable the field's name");
        }
        if program.columns[..at].iter().any(|earlier| earlier.name.as_deref() == Some(name)) {
            return error(format!("`${name}` is returned twice"), "return each field once");
        }
    }
    Ok(())
}

pub fn required_proof(input: &Input, proof: &Proof) -> Result<()> {
    match proof {
        Proof::Missing(reason) if input.require_optimal => {
            let message = format!("the plan is not proved optimal: {}", reason.message);
            Err(input.blame(&twig_parser::Error { message, ..reason.clone() }))
        }
        _ => Ok(()),
    }
}
