//! The rows of a whole query.

use super::{Typed, Typer};
use crate::syntax::{Expr, ExprKind, Query};
use crate::term::{Clause, Column, Count, Form, Function, Item, START, SegmentKind, Term};
use crate::tpq::NameTest;
use crate::{Error, Span};

impl Typer<'_> {
    /// Their term, their columns, and whether each is one item of the query.
    pub(super) fn rows(&mut self, query: &Query, as_text: bool) -> Typed<(Term, Vec<Column>, bool)> {
        let (mut clauses, mut returned, span) =
            (self.clauses(&query.clauses)?, Vec::new(), query.result.span);
        let mut cells = if clauses.is_empty() {
            vec![(self.term(&query.result)?, &query.result)]
        } else {
            flatten(&query.result, &mut returned);
            returned.into_iter().map(|expr| Ok((self.column(expr)?, expr))).collect::<Typed<_>>()?
        };
        if cells.iter().all(|(term, _)| term.ty.item == Item::Nothing) {
            let error = Error::new(span, "this query can never match: it gives the empty sequence");
            return Err(error.help("return a variable, a path or a value"));
        }
        // A lone column of values has a row for each. So have the nodes of a query without clauses.
        let is_sequence = match &mut cells[..] {
            [(items, expr)]
                if clauses.is_empty()
                    || items.ty.item != Item::Node && !(as_text && self.field(expr).is_some()) =>
            {
                if items.ty.count != Count::One {
                    let var = self.fresh();
                    let item = Term::variable(var, items.ty.each(), items.span);
                    clauses.push(Clause::For(var, None, std::mem::replace(items, item)));
                }
                true
            }
            _ => false,
        };
        let (mut columns, mut terms, mut owners) = (Vec::new(), Vec::new(), Vec::new());
        for (term, expr) in cells {
            let value = self.field(expr).and_then(|name| self.named(name)?.value.clone());
            let (source, written) = value.unwrap_or((term.clone(), expr.span));
            let (owner, tests) = self.origin(&source, span);
            let term = self.shown(term, as_text)?;
            columns.push(Column {
                name: self.field(expr).map(str::to_owned),
                span: expr.span,
                written,
                tests,
                ty: term.ty,
            });
            terms.push(term);
            owners.extend(as_text.then_some(owner));
        }
        terms.append(&mut owners);
        let row = Term::new(Form::Row(terms), Item::Nothing.one(), span);
        Ok((Term::flwor(clauses, row, span), columns, is_sequence))
    }

    fn field<'e>(&self, expr: &'e Expr) -> Option<&'e str> {
        if let ExprKind::Variable(name) = &expr.kind { self.named(name).map(|_| name.as_str()) } else { None }
    }

    /// A path or a `let` variable gives `Nodes`, however many it is known to have.
    fn column(&mut self, expr: &Expr) -> Typed {
        let is_path = match &expr.kind {
            ExprKind::Variable(name) => match self.named(name) {
                Some(named) => named.value.is_some(),
                None => return Err(self.unknown_variable(name, expr.span)),
            },
            kind => matches!(kind, ExprKind::Path(_)),
        };
        let term = self.term(expr)?;
        Ok(if term.ty.item == Item::Node && (is_path || term.ty.count != Count::One) {
            term.many()
        } else {
            term
        })
    }

    /// The node that a path starts from, and the tests of its steps.
    fn origin(&self, mut term: &Term, span: Span) -> (Term, Vec<NameTest>) {
        let mut tests = Vec::new();
        loop {
            match &term.form {
                Form::Path(path) => {
                    let own = path.segments.iter().filter_map(|segment| match &segment.kind {
                        SegmentKind::Axis(_, test, _) => Some(test.clone()),
                        SegmentKind::Each(..) => None,
                    });
                    tests.splice(..0, own);
                }
                Form::Variable(var)
                    if term.ty == Item::Node.one() && self.scope.iter().any(|named| named.var == *var) =>
                {
                    return (term.clone(), tests);
                }
                _ => {}
            }
            let Some(&input) = term.parts().first() else {
                return (Term::variable(START, Item::Node.one(), span), tests);
            };
            term = input;
        }
    }

    /// A column as the type that the user sees.
    fn shown(&mut self, term: Term, as_text: bool) -> Typed {
        Ok(match term.ty.item {
            Item::Node | Item::Nothing if as_text || term.ty.count != Count::One => {
                term.typed(Item::Node).many()
            }
            Item::Node | Item::Nothing => term.typed(Item::Node),
            // Without an exponent, a whole number can fill an integer field.
            Item::Double if as_text => self.convert(term.typed(Item::Fraction), Item::String)?.many(),
            _ if as_text => self.convert(term, Item::String)?.many(),
            Item::Untyped | Item::Date | Item::DateTime | Item::Parameter => {
                self.convert(term, Item::String)?
            }
            Item::Decimal => self.apply(term, Function::PlainDecimal),
            _ => term,
        })
    }
}

/// A `return` sequence is a tuple, with the sequences inside it written out.
fn flatten<'e>(expr: &'e Expr, columns: &mut Vec<&'e Expr>) {
    match &expr.kind {
        ExprKind::Sequence(items) => items.iter().for_each(|item| flatten(item, columns)),
        _ => columns.push(expr),
    }
}
