//! Going through the parts of a term, and what they tell of it. A twig and a branch have no parts.

use super::{
    CANDIDATE, Clause, Fails, Fold, Form, Function, Guard, Item, Literal, Predicate, START, SegmentKind,
    Selection, Term, Var,
};
use crate::syntax::Axis;
use crate::tpq::{Kind, NameTest, Origin};

/// Defines the shared and the mutable form alike.
macro_rules! parts {
    ($parts:ident, $iter:ident $(, $mut:tt)?) => {
        impl Clause {
            /// The terms directly inside it.
            pub fn $parts(&$($mut)? self) -> Vec<&$($mut)? Term> {
                match self {
                    Clause::For(_, _, term) | Clause::Let(_, term) | Clause::Where(term) => vec![term],
                    Clause::OrderBy(keys) => keys.$iter().map(|ordering| &$($mut)? ordering.key).collect(),
                }
            }
        }

        impl Guard {
            fn $parts(&$($mut)? self) -> impl Iterator<Item = &$($mut)? Term> {
                [&$($mut)? self.test].into_iter().chain(self.keys.$iter().flatten()).chain(self.recheck.$iter())
            }
        }

        impl Predicate {
            fn $parts(&$($mut)? self) -> Option<&$($mut)? Term> {
                match &$($mut)? self.selection {
                    Selection::Test(term) | Selection::At(term) => Some(term),
                    Selection::Nth(_) | Selection::NthLast(_) | Selection::Take(_) => None,
                }
            }
        }

        impl Term {
            /// The terms directly inside it.
            pub fn $parts(&$($mut)? self) -> Vec<&$($mut)? Term> {
                match &$($mut)? self.form {
                    Form::Literal(_) | Form::Variable(_) | Form::Parameter(_) | Form::Root => Vec::new(),
                    Form::Twig(_) | Form::Branch(_) | Form::Input(_) => Vec::new(),
                    Form::Path(path) => {
                        let mut parts = vec![&$($mut)? path.start];
                        parts.extend(path.predicates.$iter().filter_map(Predicate::$parts));
                        for segment in &$($mut)? path.segments {
                            match &$($mut)? segment.kind {
                                SegmentKind::Axis(.., own) => parts.extend(own.$iter().filter_map(Predicate::$parts)),
                                SegmentKind::Each(_, each) => parts.push(each),
                            }
                        }
                        parts
                    }
                    Form::Step(step) => [&$($mut)? step.from].into_iter().chain(step.guard.$iter().flat_map(Guard::$parts)).collect(),
                    Form::Filter(input, _, test) => vec![input, test],
                    Form::Flwor(clauses, result) => {
                        clauses.$iter().flat_map(Clause::$parts).chain([&$($mut)? **result]).collect()
                    }
                    Form::Sequence(parts)
                    | Form::Row(parts)
                    | Form::And(parts)
                    | Form::Or(parts)
                    | Form::Call(_, parts) => parts.$iter().collect(),
                    Form::If(parts) => parts.$iter().collect(),
                    Form::Compare(_, parts) | Form::Else(parts) | Form::OnceFor(parts) => parts.$iter().collect(),
                    Form::Exists(only)
                    | Form::Count(only)
                    | Form::Nth(only, _)
                    | Form::Take(only, _)
                    | Form::Reverse(only)
                    | Form::Fold(_, only)
                    | Form::Once(_, only) => vec![only],
                    Form::Join(join) => [&$($mut)? join.input].into_iter().chain(join.anchor.$iter()).chain(join.guard.$parts()).collect(),
                }
            }
        }
    };
}

parts!(parts, iter);
parts!(parts_mut, iter_mut, mut);

impl Term {
    /// It and all the terms inside it, in pre-order.
    pub fn terms(&self) -> Vec<&Term> {
        let (mut all, mut todo) = (Vec::new(), vec![self]);
        while let Some(term) = todo.pop() {
            all.push(term);
            todo.extend(term.parts().into_iter().rev());
        }
        all
    }

    /// Calls `change` on it, and then on each term inside what it has become.
    pub fn each_mut(&mut self, change: &mut impl FnMut(&mut Term)) {
        change(self);
        self.parts_mut().into_iter().for_each(|part| part.each_mut(change));
    }

    /// The variables that it names, also those that it binds itself.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.terms().into_iter().filter_map(|term| match &term.form {
            Form::Variable(var) => Some(*var),
            Form::Branch(_) | Form::Input(_) => Some(CANDIDATE),
            Form::Twig(tpq) => tpq.outputs[0].path.starts_at(Origin::Context).then_some(START),
            _ => None,
        })
    }

    /// Whether it names the variable.
    pub fn uses(&self, var: Var) -> bool {
        self.variables().any(|used| used == var)
    }

    /// Whether it is the variable.
    pub fn is(&self, var: Var) -> bool {
        self.form == Form::Variable(var)
    }

    /// Its arguments, if it is a call of this function.
    pub fn arguments(&self, function: Function) -> Option<&[Term]> {
        match &self.form {
            Form::Call(called, arguments) if *called == function => Some(arguments),
            _ => None,
        }
    }

    /// Its value, if it is a literal integer or double.
    pub fn number(&self) -> Option<f64> {
        match self.form {
            Form::Literal(Literal::Integer(integer)) => Some(integer as f64),
            Form::Literal(Literal::Double(double)) => Some(double.get()),
            _ => None,
        }
    }

    /// Itself, without the sequence that [`Term::many`] may have put around it.
    pub fn alone(&self) -> &Term {
        match &self.form {
            Form::Sequence(only) if only.len() == 1 => &only[0],
            _ => self,
        }
    }

    /// The operands of `a | b`.
    pub fn united(&self) -> Option<&[Term]> {
        let Form::Fold(Fold::DocumentOrder, all) = &self.form else { return None };
        if let Form::Sequence(parts) = &all.form { Some(parts) } else { None }
    }

    /// The three parts of `for $var in items return result`.
    pub fn mapping(&self) -> Option<(&Term, Var, &Term)> {
        let Form::Flwor(clauses, result) = &self.form else { return None };
        if let [Clause::For(var, None, items)] = &clauses[..] { Some((items, *var, result)) } else { None }
    }

    /// The axis and the test of each step in it that is in no twig.
    pub fn steps(&self) -> impl Iterator<Item = (Axis, &NameTest)> {
        self.terms().into_iter().flat_map(|term| match &term.form {
            Form::Step(step) => vec![(step.axis, &step.test)],
            Form::Path(path) => {
                Vec::from_iter(path.segments.iter().filter_map(|segment| match &segment.kind {
                    SegmentKind::Axis(axis, test, _) => Some((*axis, test)),
                    SegmentKind::Each(..) => None,
                }))
            }
            _ => Vec::new(),
        })
    }

    /// Whether those steps need the tree with text nodes.
    pub fn needs_text(&self) -> bool {
        self.steps().any(|(axis, test)| match test.kind {
            Kind::Any => !matches!(axis, Axis::Same | Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf),
            kind => matches!(kind, Kind::Text | Kind::Comment | Kind::Instruction),
        })
    }

    /// Whether it reads only the nodes of its variables, and what those hold.
    pub fn stays_inside(&self) -> bool {
        let is_rooted = |term: &Term| match &term.form {
            Form::Twig(tpq) => tpq.outputs[0].path.starts_at(Origin::Document),
            form => *form == Form::Root,
        };
        self.steps().all(|(axis, _)| axis.is_downward()) && !self.terms().into_iter().any(is_rooted)
    }

    /// Whether it can raise an error, and so must run only where the query would run it.
    pub fn can_fail(&self) -> bool {
        self.terms().into_iter().any(Term::fails_itself)
    }

    /// Whether it is a call that can raise an error.
    pub fn fails_itself(&self) -> bool {
        let Form::Call(function, arguments) = &self.form else { return false };
        match function.signature().fails {
            Fails::Never => false,
            Fails::OnZero => {
                self.ty.item.held_as() != Item::Double
                    && match &arguments[1].form {
                        Form::Literal(Literal::Decimal(digits)) => digits.parse() == Ok(0.0),
                        _ => arguments[1].number().is_none_or(|divisor| divisor == 0.0),
                    }
            }
            Fails::Always => true,
        }
    }

    /// Puts `new` in the place of each use of `old`.
    pub fn rename(&mut self, old: Var, new: Var) {
        self.replace(old, &|used| Term::variable(new, used.ty, used.span));
    }

    /// Puts what `value` makes of each use of a variable in its place.
    pub fn replace(&mut self, var: Var, value: &impl Fn(&Term) -> Term) {
        match self.form {
            Form::Variable(used) if used == var => *self = value(self),
            _ => self.parts_mut().into_iter().for_each(|part| part.replace(var, value)),
        }
    }
}
