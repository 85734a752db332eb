//! Whether Theorems 1 and 2 prove a plan optimal (Definition 1).

use twig_parser::Error;
use twig_parser::tpq::{self, Edge, NameTest};

use super::cons::decoded;
use super::{Kind, Link, Operator};

#[derive(Clone, Debug)]
pub enum Proof {
    Theorem(u8),
    /// The first thing that stands in the way.
    Missing(Error),
}

/// Whether a name can nest in itself; `None` without a schema.
pub type CanNest<'a> = &'a dyn Fn(&NameTest) -> Option<bool>;

pub fn prove(plan: &Operator, can_nest: CanNest<'_>) -> Proof {
    match plan.all().into_iter().try_for_each(|operator| check(operator, can_nest)) {
        Ok(()) => Proof::Theorem(if plan.is_table() { 2 } else { 1 }),
        Err(reason) => Proof::Missing(reason),
    }
}

fn check(operator: &Operator, can_nest: CanNest<'_>) -> Result<(), Error> {
    let input = |index: usize| &operator.inputs[index].plan;
    let uncovered = |what: &str| {
        let error = Error::new(operator.span, format!("Theorems 1 and 2 do not cover {what}"));
        Err(error.help("leave it out and do that part in Rust, or drop `#[require(optimal)]`"))
    };
    let must_be_simple = |stream: &Operator, why: String, fix: &str| {
        let Some(test) = recursive(stream, can_nest) else { return Ok(()) };
        let (verb, help) = match can_nest(test) {
            Some(_) => ("can", fix.to_owned()),
            None => ("may", format!("{fix}, or name a `#[schema]` in which `{test}` cannot nest")),
        };
        Err(Error::new(operator.span, format!("{why}, and `{test}` {verb} nest in itself")).help(help))
    };
    match &operator.kind {
        Kind::SemiJoinAnc(Edge::Child) => {
            let edge = format!("{}/{}", key(input(0)), key(input(1)));
            let why = format!("the PC edge `{edge}` is off the path to the output node");
            must_be_simple(input(0), why, "write `.//` for this edge")
        }
        Kind::Filter(_) if operator.inputs.len() > 1 => uncovered("`or`, `not` or a path as an operand"),
        Kind::Filter(test) if decoded(&test.written).next().is_some() => {
            let why = "a test reads all the text inside each node".to_owned();
            must_be_simple(input(0), why, "test an attribute or `text()`")
        }
        Kind::StackTreeAnc if operator.inputs[1].link == Link::Restart => {
            uncovered("a step that restarts at each node")
        }
        Kind::StackTreeAnc if input(0).is_table() => {
            let error = Error::new(operator.span, format!("the query core branches at `{}`", key(input(0))));
            Err(error.help("bind one chain of variables, and run a second query on each row for the rest"))
        }
        Kind::StackTreeAnc | Kind::StackTreeDesc { .. } => operator.inputs.iter().try_for_each(|side| {
            let why = format!("`{}` is in the query core", key(&side.plan));
            must_be_simple(&side.plan, why, "keep one `for` variable")
        }),
        Kind::Positions { .. } => uncovered("positions"),
        Kind::Union | Kind::Apply => uncovered("unions and parenthesised steps"),
        Kind::StackTreeAncOuter | Kind::Pass(..) => uncovered("`let` and returned paths"),
        Kind::TwigJoin(_) | Kind::Choice => uncovered("holistic joins"),
        _ => Ok(()),
    }
}

fn key_input(operator: &Operator) -> Option<&Operator> {
    operator.inputs.get(operator.key_input()).map(|input| &input.plan)
}

fn key(operator: &Operator) -> String {
    match &operator.kind {
        Kind::IndexScan { test, .. } => test.to_string(),
        _ => key_input(operator).map(key).unwrap_or_default(),
    }
}

/// The name that may make the operator's stream recursive.
fn recursive<'p>(operator: &'p Operator, can_nest: CanNest<'_>) -> Option<&'p NameTest> {
    match &operator.kind {
        Kind::IndexScan { test, .. } => {
            let leaf = matches!(test.kind, tpq::Kind::Attribute | tpq::Kind::Text);
            (!leaf && can_nest(test) != Some(false)).then_some(test)
        }
        // Children of one node, or of unrelated nodes, are unrelated.
        Kind::FromOrigin(Edge::Child | Edge::Same, _) => None,
        Kind::SemiJoinDesc(Edge::Child) if recursive(&operator.inputs[0].plan, can_nest).is_none() => None,
        _ => recursive(key_input(operator)?, can_nest),
    }
}
