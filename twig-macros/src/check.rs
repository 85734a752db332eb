//! The checks on a query that parsed: its parameters, its row type, and its schema.

use std::path::PathBuf;

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::{Error, Result};
use twig_parser::tpq::NameTest;
use twig_parser::{Body, Parsed, nearest};

use crate::input::{CheckFile, Input};
use crate::plan::Proof;

type CanNest = Box<dyn Fn(&NameTest) -> bool>;

/// What the checks learnt.
#[derive(Default)]
pub struct Checked {
    files: Vec<PathBuf>,
    /// Each with the name that its warning shows.
    pub warnings: Vec<(&'static str, twig_parser::Error)>,
    /// A sample proves nothing about other documents, so only a schema sets this.
    can_nest: Option<CanNest>,
}

impl Checked {
    /// The files whose change must rebuild the query.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Whether a name can nest in itself, if a schema says.
    pub fn can_nest(&self, test: &NameTest) -> Option<bool> {
        self.can_nest.as_ref().map(|can_nest| can_nest(test))
    }
}

pub fn check(
    input: &Input,
    Parsed { mut body, doubtful_slash, warnings }: Parsed,
) -> Result<(Body, Checked)> {
    parameters(input, &body)?;
    if input.target.is_some() {
        fields(&body).map_err(|error| input.blame(&error))?;
    }
    if let Body::Program(program) = &mut body {
        crate::constants::check(&mut program.rows).map_err(|error| input.blame(&error))?;
    }
    crate::never::check_body(&body).map_err(|error| input.blame(&error))?;
    let mut checked =
        input.file.as_ref().map_or(Ok(Checked::default()), |file| against_file(input, &body, file))?;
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
    Ok((body, checked))
}

fn parameters(input: &Input, body: &Body) -> Result<()> {
    let given: Vec<_> = input.arguments.iter().map(|argument| argument.name.unraw().to_string()).collect();
    let is_used = |name: &String| body.parameters().iter().any(|parameter| parameter.name == *name);
    let variables = || body.variables().into_iter();
    if let Some(missing) = body.parameters().iter().find(|parameter| !given.contains(&parameter.name)) {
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

fn fields(body: &Body) -> std::result::Result<(), twig_parser::Error> {
    let returned = body.returned();
    for (at, &(name, span)) in returned.iter().enumerate().filter(|_| !body.is_sequence()) {
        let error = |message: String, help| Err(twig_parser::Error::new(span, message).help(help));
        let Some(name) = name else {
            let message = "`twig_as!` fills fields from variables, and this path has no name";
            return error(message.into(), "bind it first: `let $field := ...`");
        };
        if Ident::parse_any.parse_str(name).is_err()
            || matches!(name, "_" | "self" | "Self" | "super" | "crate")
        {
            return error(format!("`${name}` cannot name a field"), "give the variable the field's name");
        }
        if returned[..at].iter().any(|earlier| earlier.0 == Some(name)) {
            return error(format!("`${name}` is returned twice"), "return each field once");
        }
    }
    Ok(())
}

#[cfg(feature = "schema")]
fn against_file(input: &Input, body: &Body, file: &CheckFile) -> Result<Checked> {
    use crate::schema::{FileKind, Schema};

    let manifest = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).unwrap_or_default();
    let kind = if file.sample { FileKind::Sample } else { FileKind::Schema };
    let schema = Schema::load(&manifest.join(file.path.value()), kind)
        .map_err(|message| Error::new(file.path.span(), message))?;
    schema.check(body).map_err(|error| input.blame(&error))?;
    let files = schema.files().to_vec();
    Ok(Checked {
        files,
        warnings: Vec::from_iter(schema.doubt(body).map(|doubt| ("DOUBTFUL_STEP", doubt))),
        can_nest: (!file.sample).then(|| Box::new(move |test: &NameTest| schema.can_nest(test)) as _),
    })
}

#[cfg(not(feature = "schema"))]
fn against_file(_: &Input, _: &Body, file: &CheckFile) -> Result<Checked> {
    let option = if file.sample { "sample" } else { "schema" };
    let message = format!("`#[{option}]` needs the `schema` feature of twig-runtime, which is on by default");
    Err(Error::new(file.path.span(), message))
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
