//! The warnings about a field that builds, but may not read what was meant.

use twig_parser::syntax::{Expr, ExprKind, StepKind};
use twig_parser::term::{Form, Item, Literal, Term};
use twig_parser::tpq::{Kind, Uris};
use twig_parser::{Error, Span, XSI};

use super::{Field, types};

/// Each with its name and its message.
pub(super) fn of(field: &Field) -> Vec<(&'static str, String)> {
    let all = [("INEXACT_DECIMAL", inexact_decimal(field)), ("PREFIX_IN_XSI_TYPE", prefix_in_type(field))];
    all.into_iter()
        .filter_map(|(name, warning)| Some((name, warning?.render(&field.query.checked.text))))
        .collect()
}

/// Arithmetic on nodes is in doubles, whatever type the result then becomes.
fn inexact_decimal(field: &Field) -> Option<Error> {
    let checked = &field.query.checked;
    let is_decimal = types::is(field.layers()?.unboxed(), &["Decimal", "BigDecimal"]);
    (is_decimal && field.gives_values() && field.query.item().held_as() == Item::Double).then_some(())?;
    let (result, mut operands) = (twig_parser::parse_syntax(&checked.text).ok()?.result, Vec::new());
    numeric_paths(&result, false, &mut operands);
    let mut exact = checked.text.clone();
    for &(Span { start, end }, is_many) in operands.iter().rev() {
        let path = &checked.text[start..end];
        let cast = if is_many { format!("{path}/xs:decimal(.)") } else { format!("xs:decimal({path})") };
        exact.replace_range(start..end, &cast);
    }
    let help = if operands.is_empty() {
        "put `xs:decimal()` around each operand".into()
    } else {
        format!("write `{exact}`")
    };
    let error = Error::new(
        result.span,
        "this is computed in binary fractions, in which 0.1 + 0.2 is 0.30000000000000004",
    );
    Some(error.help(help + ", with the feature `decimal`"))
}

/// Adds each path whose text becomes a number, and whether it may have several nodes there.
fn numeric_paths(expression: &Expr, is_many: bool, found: &mut Vec<(Span, bool)>) {
    match &expression.kind {
        ExprKind::Arithmetic(_, left, right) => {
            [left, right].iter().for_each(|side| numeric_paths(side, false, found))
        }
        ExprKind::Sign(_, inner) => numeric_paths(inner, false, found),
        ExprKind::Flwor(_, result) => numeric_paths(result, is_many, found),
        ExprKind::Call(name, _, arguments) if !arguments.is_empty() => match name.as_str() {
            "sum" | "avg" | "min" | "max" => numeric_paths(&arguments[0], true, found),
            "abs" | "round" | "floor" | "ceiling" => numeric_paths(&arguments[0], false, found),
            _ => {}
        },
        ExprKind::Path(steps) => match steps.last().map(|step| &step.kind) {
            Some(StepKind::Primary(last)) => numeric_paths(last, is_many, found),
            _ => found.push((expression.span, is_many)),
        },
        ExprKind::Union(_) => found.push((expression.span, false)),
        _ => {}
    }
}

/// The prefix in a value is the sender's choice.
fn prefix_in_type(field: &Field) -> Option<Error> {
    let is_type = |side: &Term| {
        side.steps().any(|(_, test)| {
            (test.kind, test.local.as_deref()) == (Kind::Attribute, Some("type"))
                && test.namespace.as_ref().and_then(Uris::only) == Some(XSI)
        })
    };
    let prefixed = |side: &Term| {
        side.terms().into_iter().find_map(|term| match &term.form {
            Form::Literal(Literal::Text(text))
                if text
                    .split_once(':')
                    .is_some_and(|(prefix, local)| !prefix.is_empty() && !local.is_empty()) =>
            {
                Some(text.clone())
            }
            _ => None,
        })
    };
    field.query.checked.typed.rows.terms().into_iter().find_map(|term| {
        let Form::Compare(_, sides) = &term.form else { return None };
        let name = prefixed(&sides[usize::from(is_type(&sides[0]))]).filter(|_| sides.iter().any(is_type))?;
        let error = Error::new(term.span, "this compares the prefix too, and a sender may choose another");
        Some(error.help(format!("give the variant `xsi_type = {name:?}`, which goes by the namespace")))
    })
}
