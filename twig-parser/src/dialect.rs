//! What a slash means at the start of a bare path in a predicate, as in `a[//b]`.
//!
//! XPath starts that path at the root. The paper (Appendix E) hangs it from the step.

use crate::Span;
use crate::syntax::{Clause, Expr, ExprKind, PathStep, Query, Slash, StepKind};

/// Which reading a query asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// `a[//b]` is `a[.//b]`.
    Paper,
    /// `a[//b]` asks whether the document has a `b`.
    XPath,
}

/// Writes a `.` before each such slash, and gives the first.
pub fn hang_from_steps(query: &mut Query) -> Option<Span> {
    let mut slashes = Vec::new();
    for expr in query.clauses.iter_mut().flat_map(Clause::operands_mut).chain([&mut query.result]) {
        visit(expr, Place::Outside, &mut slashes);
    }
    slashes.first().map(|&start| Span { start, end: start + 1 })
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// In no predicate, or in a construct that the paper's predicates lack.
    Outside,
    Operand,
    /// A predicate, or a part of an `and`, an `or` or a `not()` in one.
    Bare,
}

fn visit(expr: &mut Expr, place: Place, slashes: &mut Vec<usize>) {
    let inside = |inner| if place == Place::Outside { place } else { inner };
    let place = match &mut expr.kind {
        ExprKind::Path(steps) => {
            if place == Place::Bare && steps.first().is_none_or(|first| first.slash != Slash::None) {
                slashes.push(expr.span.start);
                let span = Span { end: expr.span.start, ..expr.span };
                steps.insert(
                    0,
                    PathStep { slash: Slash::None, kind: StepKind::Dot, predicates: Vec::new(), span },
                );
            }
            for step in steps {
                if let StepKind::Primary(primary) = &mut step.kind {
                    visit(primary, if step.slash == Slash::None { place } else { Place::Outside }, slashes);
                }
                step.predicates.iter_mut().for_each(|predicate| visit(predicate, Place::Bare, slashes));
            }
            return;
        }
        ExprKind::Union(_) => place,
        ExprKind::Sequence(only) if only.len() == 1 => place,
        ExprKind::And(_) | ExprKind::Or(_) => inside(Place::Bare),
        ExprKind::Call(name, ..) if name == "not" => inside(Place::Bare),
        ExprKind::If(_) | ExprKind::Quantified(..) | ExprKind::Flwor(..) => Place::Outside,
        _ => inside(Place::Operand),
    };
    expr.operands_mut().into_iter().for_each(|operand| visit(operand, place, slashes));
}
