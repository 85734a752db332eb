//! XPath and XQuery that twig does not have, refused by name and with the way round.
//!
//! Each check is called where its construct could start, and reads nothing.

use nom::Parser;
use nom::branch::alt;

use super::token::{blank, keyword, name, symbol};
use super::{Fault, Parsed};
use crate::syntax::Axis;

const IN_RUST: &str = "return the nodes and do this in Rust";

fn refuse<'a>(input: &'a str, token: &str, construct: &str, help: &str) -> Parsed<'a, ()> {
    Fault::at(blank(input)?.0, token.len(), format!("{construct} is not supported")).help(help).raise()
}

/// After an operand.
pub fn operator(input: &str) -> Parsed<'_, ()> {
    let (input, ()) = blank(input)?;
    let symbols = ["==", "&&", "<>", "=>", "!=", "!", "?"];
    let found = symbols.into_iter().find(|symbol| input.starts_with(symbol));
    let token = found.or_else(|| name(input).ok().map(|(_, word)| word)).unwrap_or_default();
    let (construct, help) = match token {
        "==" => ("the operator", "write `=`"),
        "<>" => ("the operator", "write `!=`"),
        "&&" => ("the operator", "write `and`"),
        "!" => ("the map operator", "write `/`, or `for $x in ... return ...`"),
        "=>" => ("the arrow operator", "call the function directly; to compare, write `>=`"),
        "?" => ("the lookup operator", IN_RUST),
        "to" => ("the range operator", "write `position() >= 1 and position() <= 3`"),
        "instance" | "treat" => {
            ("the type operator", "use `castable as` or `cast as`, or test with `self::`")
        }
        _ => return Ok((input, ())),
    };
    refuse(input, token, &format!("{construct} `{token}`"), help)
}

/// Where a step or a value starts.
pub fn operand(input: &str) -> Parsed<'_, ()> {
    let (input, ()) = blank(input)?;
    if input.starts_with('<') && super::token::bare_name(&input[1..]).is_ok() {
        return refuse(
            input,
            "<",
            "an element constructor",
            "return the nodes, or fill a struct with `twig_as!`",
        );
    }
    let Ok((rest, word)) = name(input) else { return Ok((input, ())) };
    let before = |token| symbol(token)(rest).is_ok();
    let (construct, help) = match word {
        "for" | "let" | "some" | "every" if before("$") => {
            let fault = Fault::at(input, word.len(), format!("as an operand, `{word}` needs parentheses"));
            return fault.help(format!("write `({word} ...)`")).raise();
        }
        "if" if before("(") => {
            return Fault::at(input, 2, "as an operand, `if` needs parentheses")
                .help("write `(if ...)`")
                .raise();
        }
        "switch" | "typeswitch" if before("(") => ("a switch expression", IN_RUST),
        "function" if before("(") => ("an inline function", IN_RUST),
        "try" if before("{") => ("`try`", "test with `castable as`"),
        "map" | "array" | "text" | "document" | "comment" if before("{") => ("a constructor", IN_RUST),
        "element" | "attribute" if before("{") || (name, symbol("{")).parse(rest).is_ok() => {
            ("a constructor", IN_RUST)
        }
        _ => return kind_test(input),
    };
    refuse(input, word, construct, help)
}

/// Where a name test starts.
pub fn kind_test(input: &str) -> Parsed<'_, ()> {
    let Ok((_, (word, _))) = (name, symbol("(")).parse(input) else { return Ok((input, ())) };
    let help = match word {
        "element" | "schema-element" => "write the element's name, or `*`",
        "attribute" | "schema-attribute" => "write `@name` or `@*`",
        "document-node" => "start the path with `/`",
        "namespace-node" => "use `namespace-uri()`",
        _ => return Ok((input, ())),
    };
    refuse(input, word, &format!("the test `{word}()`"), help)
}

/// For a word that is no axis of twig's.
pub fn axis(input: &str, word: &str) -> Fault {
    let (fault, known) = (|message| Fault::at(input, word.len(), message), Axis::ALL.map(|(name, _)| name));
    if word == "namespace" {
        return fault("the axis `namespace::` is not supported".to_owned()).help("use `namespace-uri()`");
    }
    let help = match crate::nearest(word, known) {
        Some(known) => format!("did you mean `{known}::`?"),
        None => format!("the axes are `{}`", known.join("`, `")),
    };
    fault(format!("unknown axis `{word}::`")).help(help)
}

/// Where a clause starts.
pub fn clause(input: &str) -> Parsed<'_, ()> {
    match name(input).map(|(_, word)| word) {
        Ok("collation") => {
            refuse(input, "collation", "a collation", "leave it out: strings compare by code point")
        }
        Ok("group") => refuse(
            input,
            "group",
            "`group by`",
            "write `for $key in distinct-values(...)`, and gather its nodes with `let`",
        ),
        Ok("count") => refuse(input, "count", "the `count` clause", "call `enumerate()` on the rows"),
        _ => Ok((input, ())),
    }
}

/// After the variable of `for` or `let`.
pub fn binding(input: &str) -> Parsed<'_, ()> {
    match name(input).map(|(_, word)| word) {
        Ok("as") => refuse(input, "as", "a type declaration (`as`)", "leave it out, or cast the value"),
        Ok("allowing") => {
            refuse(input, "allowing", "`allowing empty`", "use `let`, which keeps a row with no match")
        }
        _ => Ok((input, ())),
    }
}

/// Where a declaration starts.
pub fn declaration(input: &str) -> Parsed<'_, ()> {
    let opening = alt((keyword("declare"), keyword("import"), keyword("xquery"), keyword("module")));
    let Ok((_, (first, second))) = (opening, name).parse(input) else { return Ok((input, ())) };
    let help = match (first, second) {
        ("declare", "variable") => {
            "use `$name` without declaring it, and pass `name = value` after the query"
        }
        ("import", "schema") => "write `#[schema(\"file.xsd\")]` before the query",
        ("xquery", _) => "leave it out",
        _ => {
            "a prolog holds `declare namespace p = \"uri\";` and `declare default element namespace \"uri\";`"
        }
    };
    refuse(input, first, &format!("`{first} {second}`"), help)
}
