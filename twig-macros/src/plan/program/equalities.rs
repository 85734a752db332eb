//! A test as equalities between an item's own values and others, which a hash table can search.

use twig_parser::term::{Clause, Count, EACH, Fold, Form, Function, Item, Term, Var};
use twig_parser::tpq::Comparison;

use super::conjuncts::{Conjuncts, conjuncts, normal};

/// The most columns that one `or` of conjunctions becomes.
const MAX_COLUMNS: usize = 4;
/// The most alternatives of a column. A key has a byte to tell them apart.
const MAX_ALTERNATIVES: usize = 256;

/// Values of one type, of which the two sides must share one.
#[derive(Clone)]
struct Equality {
    own: Term,
    other: Term,
}

/// A test in conjunctive normal form: in each column, some equality holds.
pub(super) struct Equalities {
    columns: Vec<Vec<Equality>>,
    /// Otherwise they follow from the test, which must still be run on what they find.
    pub is_exact: bool,
}

impl Equalities {
    /// Where the item is `var`.
    pub fn of(test: &Term, var: Var) -> Option<Self> {
        let test = normal(test.clone());
        match &test.form {
            Form::Compare(Comparison::Eq, sides) => Self::of_sides(sides, var),
            Form::And(parts) => {
                let found: Vec<_> = parts.iter().filter_map(|part| Self::of(part, var)).collect();
                let is_exact = found.len() == parts.len() && found.iter().all(|one| one.is_exact);
                let columns: Vec<_> = found.into_iter().flat_map(|one| one.columns).collect();
                (!columns.is_empty()).then_some(Equalities { columns, is_exact })
            }
            Form::Or(parts) => {
                let found: Vec<_> = parts.iter().map(|part| Self::of(part, var)).collect();
                found.iter().any(Option::is_some).then_some(())?;
                let all = found
                    .into_iter()
                    .zip(parts)
                    .map(|(found, part)| found.unwrap_or_else(|| Self::whole(part, var)));
                all.reduce(Self::or)
                    .filter(|all| all.columns.iter().all(|column| column.len() <= MAX_ALTERNATIVES))
            }
            // Where no two values differ, a side has none or the sides share one.
            Form::Call(Function::Not, inner) => {
                let Form::Compare(Comparison::Ne, sides) = &inner[0].form else { return None };
                let may_lack = sides.iter().filter(|side| side.ty.count != Count::One);
                let lacking = may_lack.map(|side| Self::whole(&side.clone().exists().negated(), var));
                let is_exact = sides.iter().all(|side| side.ty.count != Count::Many);
                let all = lacking.fold(Self::of_sides(sides, var)?, Self::or);
                (sides[1].ty.item != Item::Parameter).then_some(Equalities { is_exact, ..all })
            }
            Form::Exists(items) => Self::of_some(items, var),
            _ => None,
        }
    }

    fn of_sides(sides: &[Term; 2], var: Var) -> Option<Self> {
        let (own, other) = if sides[0].uses(var) { (&sides[0], &sides[1]) } else { (&sides[1], &sides[0]) };
        let is_list = |side: &Term| matches!(side.form, Form::Parameter(_));
        (own.uses(var) && !other.uses(var) && own.ty.item != Item::Node && !is_list(other)).then_some(())?;
        let (own, other) = (own.clone(), other.clone());
        if sides[1].ty.item != Item::Parameter {
            return Some(Equalities { columns: vec![vec![Equality { own, other }]], is_exact: true });
        }
        // Two strings are compared as they are, and else both are numbers. Large integers can share a double.
        let pairs = [
            (texts(&own), texts(&other)),
            (numbers(&own), doubles(&other)),
            (doubles(&own), numbers(&other)),
        ];
        let column = pairs.into_iter().filter_map(|(own, other)| Some(Equality { own: own?, other: other? }));
        Some(Equalities { columns: vec![column.collect()], is_exact: false })
    }

    /// `b[@k = $x]` holds where `b/@k = $x` does, and so does `some $b in b satisfies $b/@k = $x`.
    fn of_some(items: &Term, var: Var) -> Option<Self> {
        let Conjuncts { base, var: item, tests } = match &items.form {
            Form::Filter(_, item, _) => Conjuncts::of(items.clone(), *item),
            Form::Flwor(clauses, result) if result.ty.count == Count::One && !result.can_fail() => {
                match &clauses[..] {
                    [Clause::For(item, None, items), Clause::Where(test)] => {
                        let mut all = Conjuncts::of(items.clone(), *item);
                        all.tests.extend(conjuncts(test.clone()));
                        all
                    }
                    _ => return None,
                }
            }
            _ => return None,
        };
        let is_outer = |found: &Self| {
            found.others().all(|other| !other.uses(var))
                && found.others().any(|other| !other.free_variables().is_empty())
        };
        let (mut found, mut others) = (Vec::new(), Vec::new());
        for test in tests {
            match Self::of(&test, item).filter(is_outer) {
                Some(own) => found.push(own),
                None => others.push(test),
            }
        }
        // A test that names a further variable would keep the keys from being computed once.
        let count = others.len();
        others.retain(|test| test.free_variables().iter().all(|&used| used == item || used == var));
        let is_whole = others.len() == count;
        (base.uses(var) && (is_whole || !items.can_fail())).then_some(())?;
        let is_exact = is_whole && matches!(&found[..], [only] if only.is_exact && only.columns.len() == 1);
        let items = Conjuncts { base, var: item, tests: others }.into_term();
        let mut columns: Vec<_> = found.into_iter().flat_map(|one| one.columns).collect();
        columns.iter_mut().flatten().for_each(|one| one.own = items.clone().each(item, one.own.take()));
        (!columns.is_empty()).then_some(Equalities { columns, is_exact })
    }

    /// Any other test, as a key that one side always has and the other only where the test holds.
    pub fn whole(test: &Term, var: Var) -> Self {
        let yes = Term::boolean(true, test.span);
        let maybe = Term::flwor(vec![Clause::Where(test.clone())], yes.clone(), test.span);
        let (own, other) = if test.uses(var) { (maybe, yes) } else { (yes, maybe) };
        Equalities { columns: vec![vec![Equality { own, other }]], is_exact: true }
    }

    fn or(self, other: Self) -> Self {
        let pairs = self
            .columns
            .iter()
            .flat_map(|ours| other.columns.iter().map(|theirs| [&ours[..], theirs].concat()));
        let is_exact =
            self.is_exact && other.is_exact && self.columns.len() * other.columns.len() <= MAX_COLUMNS;
        Equalities { columns: pairs.take(MAX_COLUMNS).collect(), is_exact }
    }

    /// Whether computing the keys fails wherever `test` could.
    pub fn fails_as(&self, test: &Term) -> bool {
        let calls = |term: &Term| {
            term.terms().iter().filter(|call| call.fails_itself()).map(|call| call.span).collect::<Vec<_>>()
        };
        let own: Vec<_> = self.owns().chain(self.others()).flat_map(calls).collect();
        calls(test).iter().all(|call| own.contains(call))
    }

    pub fn owns(&self) -> impl Iterator<Item = &Term> {
        self.columns.iter().flatten().map(|one| &one.own)
    }

    pub fn others(&self) -> impl Iterator<Item = &Term> {
        self.columns.iter().flatten().map(|one| &one.other)
    }

    /// For each column, the item's keys and the wanted ones. Each alternative has keys of its own.
    pub fn into_keys(self) -> impl Iterator<Item = [Term; 2]> {
        self.columns.into_iter().map(|column| {
            let (owns, others): (Vec<_>, Vec<_>) = column.into_iter().map(|one| (one.own, one.other)).unzip();
            [owns, others].map(|mut sides| {
                let span = sides.iter().fold(sides[0].span, |span, side| span.to(side.span));
                let tagged = |(side, tag): (Term, i128)| {
                    each(side, |value| value.call(Function::Tagged, [Term::integer(tag, span)]))
                };
                let values = match sides.len() {
                    1 => sides.remove(0),
                    _ => Term::sequence(sides.into_iter().zip(0..).map(tagged).collect(), Item::Key, span),
                };
                values.fold(Fold::KeysOf)
            })
        })
    }
}

fn each(items: Term, result: impl FnOnce(Term) -> Term) -> Term {
    let item = Term::variable(EACH, items.ty.each(), items.span);
    items.each(EACH, result(item))
}

/// Those of the values that are strings, if any can be.
fn texts(values: &Term) -> Option<Term> {
    match values.ty.item {
        Item::Parameter => Some(each(values.clone(), |one| one.call(Function::TextInParameter, []))),
        item => item.is_text().then(|| values.clone()),
    }
}

/// Those that are numbers, as doubles.
fn numbers(values: &Term) -> Option<Term> {
    match values.ty.item {
        Item::Parameter => Some(each(values.clone(), |one| one.call(Function::NumberInParameter, []))),
        item => doubles(values).filter(|_| item.is_number()),
    }
}

/// All of them as doubles.
fn doubles(values: &Term) -> Option<Term> {
    let function = match values.ty.item {
        Item::Parameter | Item::Mixed => Function::NumberOfParameter,
        item if item.is_text() => Function::NumberOfText,
        _ => Function::Double,
    };
    Some(each(values.clone(), |one| one.call(function, [])))
}
