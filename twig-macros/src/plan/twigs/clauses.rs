//! A whole query as one twig: its variables become output nodes, and each `where` a predicate of one.

use twig_parser::term::{Clause, Count, Focus, Form, Item, Program, Term, Var};
use twig_parser::tpq::{Origin, Output, Role, Tpq};

use super::paths::{Matcher, Scope};

/// The most terms that one may have with the values of its `let` variables written into it.
const MAX_INLINED: usize = 5000;

#[derive(Default)]
struct Builder {
    matcher: Matcher,
    outputs: Vec<Output>,
    /// The variable of each output, if it has one.
    variables: Vec<Option<Var>>,
    /// A `let` variable gets an output only once it is returned.
    lets: Vec<(Var, Term)>,
}

pub(super) fn whole(program: &Program) -> Option<Tpq> {
    let Form::Flwor(clauses, row) = &program.rows.form else { return None };
    (!program.can_fail && program.columns.iter().all(|column| column.ty.item == Item::Node)).then_some(())?;
    let mut builder = Builder::default();
    clauses.iter().try_for_each(|clause| builder.clause(clause))?;
    let role = if clauses.is_empty() { Role::For } else { Role::Aggregation };
    let cells = row.parts().into_iter().take(program.columns.len());
    let returns = cells
        .zip(&program.columns)
        .map(|(cell, column)| builder.column(cell, column.name.is_some() || program.is_sequence, role));
    Some(Tpq { returns: returns.collect::<Option<_>>()?, outputs: builder.outputs })
}

impl Builder {
    fn clause(&mut self, clause: &Clause) -> Option<()> {
        match clause {
            Clause::For(var, None, items) => drop(self.output(Some(*var), Role::For, items)?),
            Clause::Let(var, value) => self.lets.push((*var, self.inlined(value)?)),
            Clause::Where(test) => {
                let test = self.inlined(test)?;
                let [var] = test.free_variables()[..] else { return None };
                let output = self.variables.iter().position(|&known| known == Some(var))?;
                let condition = self.matcher.condition(&test, Focus::on(var))?;
                self.outputs[output].path.nodes.last_mut()?.predicates.push(condition);
            }
            Clause::For(..) | Clause::OrderBy(_) => return None,
        }
        Some(())
    }

    /// The output of a cell, which `is_variable` or else a path.
    fn column(&mut self, cell: &Term, is_variable: bool, role: Role) -> Option<usize> {
        // An aggregation gives a sequence, even of a node that is sure to be there.
        (is_variable || cell.ty.count == Count::Many).then_some(())?;
        let cell = cell.alone();
        match cell.form {
            Form::Variable(var) if is_variable => {
                let known = self.variables.iter().position(|&known| known == Some(var));
                known.or_else(|| self.output(Some(var), role, cell))
            }
            _ => self.output(None, role, cell),
        }
    }

    /// A twig has one root, and its rows come in the pre-order of its `for` nodes (Appendix A).
    fn output(&mut self, var: Option<Var>, role: Role, nodes: &Term) -> Option<usize> {
        let path = self.matcher.output_path(&self.inlined(nodes)?, Scope::Clause(&self.variables))?;
        let outputs = &mut self.outputs;
        let above = |output: &usize| {
            if let Origin::Output(above) = outputs[*output].path.origin { Some(above) } else { None }
        };
        let mut open =
            std::iter::successors(outputs.iter().rposition(|output| output.role == Role::For), above);
        let fits = match (path.origin, role) {
            (Origin::Output(parent), Role::For) => open.any(|output| output == parent),
            (Origin::Output(_), Role::Aggregation) => true,
            _ => role == Role::For && outputs.is_empty(),
        };
        outputs.push(Output { role, path, span: nodes.span });
        self.variables.push(var);
        fits.then_some(outputs.len() - 1)
    }

    fn inlined(&self, term: &Term) -> Option<Term> {
        let mut term = term.clone();
        for (var, value) in &self.lets {
            let uses = term.variables().filter(|used| used == var).count();
            (uses == 0 || term.terms().len() + uses * value.terms().len() <= MAX_INLINED).then_some(())?;
            term.replace(*var, &|used| value.clone().typed(used.ty.item));
        }
        Some(term)
    }
}
