//! Predicates to the tests of a twig: terms on the [`CANDIDATE`], whose paths are branches.

use twig_parser::Span;
use twig_parser::term::{
    CANDIDATE, Count, Focus, Form, Function, Item, LAST, Literal, POSITION, Predicate, Term, Type, Var,
};
use twig_parser::tpq::{Edge, Kind, NameTest, Path, Source};

use super::paths::{Matcher, Scope};

impl Matcher {
    pub fn predicate(&mut self, predicate: &Predicate) -> Option<Term> {
        self.condition(&predicate.test(), predicate.focus)
    }

    pub fn condition(&mut self, test: &Term, focus: Focus) -> Option<Term> {
        // In the guard of a pass, these already stand for its own node.
        let is_taken = |var: &Var| (CANDIDATE..=LAST).contains(var) && *var != focus.var;
        (!test.free_variables().iter().any(is_taken)).then_some(())?;
        let mut test = test.clone();
        self.convert(&mut test, focus)?;
        test.free_variables().iter().all(|var| (CANDIDATE..=LAST).contains(var)).then_some(test)
    }

    fn convert(&mut self, term: &mut Term, focus: Focus) -> Option<()> {
        let Term { ty, span, .. } = *term;
        match &term.form {
            Form::Variable(var) => {
                let own = [(focus.var, CANDIDATE), (focus.position, POSITION), (focus.last, LAST)];
                term.form = Form::Variable(own.iter().find(|own| own.0 == *var).map_or(*var, |own| own.1));
                return Some(());
            }
            Form::Exists(nodes) if nodes.ty.item == Item::Node => {
                *term = exists(self.path(nodes, Scope::Focus(focus.var))?, span);
                return Some(());
            }
            Form::Path(_) | Form::Fold(..) => {
                let path = self.path(term, Scope::Focus(focus.var))?;
                (path.nodes.is_empty() == (ty.count == Count::One)).then_some(())?;
                term.form =
                    if path.nodes.is_empty() { Form::Variable(CANDIDATE) } else { Form::Branch(path.into()) };
                return Some(());
            }
            _ => is_plain(term, focus).then_some(())?,
        }
        term.parts_mut().into_iter().try_for_each(|part| self.convert(part, focus))?;
        // Joins would read each `c` of `count(b//c)` again for each candidate around it. An index counts them.
        if let Form::Count(nodes) = &term.form
            && let Some([children @ .., last]) = nodes.branch().map(|path| &path.nodes[..])
        {
            (last.axis != Edge::Descendant
                || children.is_empty()
                || children.iter().any(|node| node.axis != Edge::Child)
                || !last.predicates.is_empty())
            .then_some(())?;
        }
        if let Some(moved) = on_stream(term) {
            *term = moved;
        }
        Some(())
    }
}

/// Whether a twig tests it, given that it does its parts. Each twig is a type of its own and slow to build,
/// so what is seldom tested is left to the loops around it.
fn is_plain(term: &Term, focus: Focus) -> bool {
    use Function::*;
    match &term.form {
        Form::Literal(literal) => {
            matches!(literal, Literal::Text(_) | Literal::Integer(_) | Literal::Double(_))
        }
        Form::Parameter(_) | Form::And(_) | Form::Or(_) | Form::Exists(_) | Form::Count(_) => true,
        Form::Nth(_, 0) | Form::Else(_) => true,
        Form::Compare(_, sides) => sides[0].ty.item != Item::Node,
        Form::Sequence(_) => term.free_variables().is_empty(),
        Form::Flwor(..) => term.ty.item != Item::Node && term.mapping().is_some(),
        Form::Call(Subtract, operands) => operands[0].uses(focus.last) && focus.last != focus.var,
        Form::Call(function, _) => {
            matches!(function, Not | TextOf | LocalName | NamespaceUri | NormalizeSpace | StringLength)
                || matches!(function, Contains | StartsWith | EndsWith | IsNotEmpty | IsNotZero)
                || matches!(function, Shown | ShownDouble | Double | NumberOfText | IntegerOfBoolean)
                || matches!(
                    function,
                    ItemsOfParameter | ShownParameter | NumberOfParameter | TruthOfParameter
                )
                || matches!(function, ParameterOfText | ParameterOfNumber | ParameterSelects)
        }
        _ => false,
    }
}

/// `a = 1` as `a[. = 1]`: a test against a constant goes on the compared node's own stream.
fn on_stream(term: &Term) -> Option<Term> {
    let Form::Compare(_, sides) = &term.form else { return None };
    let at = usize::from(sides[0].free_variables().is_empty());
    let (nodes, var, value) = sides[at].mapping()?;
    (sides[1 - at].free_variables().is_empty() && value.free_variables() == [var]).then_some(())?;
    let (mut path, mut test) = (nodes.branch()?.clone(), term.clone());
    *test.parts_mut()[at] = value.clone().typed(sides[at].ty.item);
    test.rename(var, CANDIDATE);
    path.nodes.last_mut()?.predicates.push(test);
    Some(exists(path, term.span))
}

/// `self::a`
pub(super) fn passes(test: &NameTest, span: Span) -> Term {
    let candidate = Term::variable(CANDIDATE, Item::Node.one(), span);
    candidate.call(Function::Passes, [Term::literal(Literal::Test(test.clone()), span)])
}

/// `self::a[p]/b` needs no stream of its own, and a bare union is a disjunction.
fn exists(mut path: Path, span: Span) -> Term {
    let Some(first) = path.nodes.first() else { return Term::all(Vec::new(), span) };
    match &first.source {
        Source::Name(test) if first.axis == Edge::Same => {
            let mut parts = Vec::from_iter((test.kind != Kind::Any).then(|| passes(test, first.span)));
            parts.extend(path.nodes.remove(0).predicates);
            if !path.nodes.is_empty() {
                parts.push(exists(path, span));
            }
            Term::all(parts, span)
        }
        Source::Paths(branches) if path.nodes.len() == 1 && first.predicates.is_empty() => {
            Term::any(branches.iter().map(|branch| exists(branch.clone(), span)).collect(), span)
        }
        _ => Term::new(Form::Branch(path.into()), Type::NODES, span).exists(),
    }
}
