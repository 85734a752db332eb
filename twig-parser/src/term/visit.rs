//! Going through the parts of a term.

use super::{Clause, Form, Term, Var};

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

        impl Term {
            /// The terms directly inside it.
            pub fn $parts(&$($mut)? self) -> Vec<&$($mut)? Term> {
                match &$($mut)? self.form {
                    Form::Literal(_) | Form::Variable(_) | Form::Parameter(_) | Form::Root | Form::Twig(_) => Vec::new(),
                    Form::Step(step) => {
                        let guard = step.guard.$iter().flat_map(|guard| {
                            [&$($mut)? guard.test].into_iter().chain(guard.key.$iter().flatten())
                        });
                        [&$($mut)? step.from].into_iter().chain(guard).collect()
                    }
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
                    Form::Join(join) => [&$($mut)? join.input].into_iter().chain(join.keys.$iter().flatten()).collect(),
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

    /// The variables that it names, also those that it binds itself.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.terms()
            .into_iter()
            .filter_map(|term| if let Form::Variable(var) = term.form { Some(var) } else { None })
    }

    /// Whether it names the variable.
    pub fn uses(&self, var: Var) -> bool {
        self.variables().any(|used| used == var)
    }

    /// Puts what `value` makes of each use of a variable in its place.
    pub fn replace(&mut self, var: Var, value: &impl Fn(&Term) -> Term) {
        match self.form {
            Form::Variable(used) if used == var => *self = value(self),
            _ => self.parts_mut().into_iter().for_each(|part| part.replace(var, value)),
        }
    }
}
