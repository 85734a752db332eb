//! The checks on a program's patterns and decimals, and on the features that they need.

use twig_parser::Error;
use twig_parser::term::{Form, Item, Literal, Term};

/// Also puts each pattern into the syntax that the runtime reads.
pub fn check(term: &mut Term, warnings: &mut Vec<(&'static str, Error)>) -> Result<(), Error> {
    if term.ty.item == Item::Decimal && !cfg!(feature = "decimal") {
        return Err(lacks(term, "an exact fraction", "decimal"));
    }
    match &term.form {
        Form::Literal(Literal::Decimal(written)) if decimal(written).is_none() => {
            Err(Error::new(term.span, "a decimal has at most 28 digits")
                .help("end it with `e0` for a double"))
        }
        Form::Literal(Literal::Pattern { .. }) => pattern(term, warnings),
        _ => term.parts_mut().into_iter().try_for_each(|part| check(part, warnings)),
    }
}

fn lacks(term: &Term, what: &str, feature: &str) -> Error {
    Error::new(term.span, format!("{what} needs the `{feature}` feature of twig-runtime"))
        .help(format!("add `features = [\"{feature}\"]` to it in Cargo.toml"))
}

/// Its digits, and how many of them follow the point.
pub fn decimal(written: &str) -> Option<(i128, i128)> {
    let (whole, fraction) = written.split_once('.').unwrap_or((written, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits: i128 = format!("0{}{fraction}", whole.trim_start_matches('-')).parse().ok()?;
    (digits < 1 << 96 && fraction.len() <= 28)
        .then_some((if whole.starts_with('-') { -digits } else { digits }, fraction.len() as i128))
}

#[cfg(feature = "regex")]
fn pattern(term: &mut Term, warnings: &mut Vec<(&'static str, Error)>) -> Result<(), Error> {
    if let Form::Literal(Literal::Pattern { pattern, flags, function, replacement }) = &mut term.form {
        let doubt;
        (*pattern, doubt) = super::pattern::translate(pattern, flags, function)
            .map_err(|message| Error::new(term.span, message))?;
        if let Some((reading, help)) = doubt {
            let warning = Error::new(term.span, format!("this is not an XPath pattern: {reading}"));
            warnings.push(("DOUBTFUL_PATTERN", warning.help(help)));
        }
        if let Some((text, span)) = replacement
            && !(flags.contains('q') || super::pattern::is_replacement(text))
        {
            let error = Error::new(*span, "in a replacement, `$` starts the number of a group");
            return Err(error.help("write `\\$` and `\\\\` for the characters themselves"));
        }
    }
    Ok(())
}

#[cfg(not(feature = "regex"))]
fn pattern(term: &mut Term, _: &mut Vec<(&'static str, Error)>) -> Result<(), Error> {
    Err(lacks(term, "a pattern", "regex"))
}
