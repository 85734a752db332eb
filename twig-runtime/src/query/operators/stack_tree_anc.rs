//! The ancestor-sorted partial joins: StackTreeAnc, StackTreeAncSrt and their outer form.

use super::{Group, Probe, Table, Verdict, Visit};
use crate::document::label::{Bound, Id, Label};
use crate::document::sequence::Ids;

#[derive(Clone)]
struct StackTreeAnc<A: Table, G, P> {
    ancestors: A,
    group: G,
    current: A::Row,
    probe: P,
}

/// Each row of `ancestors` with each row of its group.
#[inline]
pub fn stack_tree_anc<A: Table, G: Group>(
    ancestors: A,
    group: G,
    probe: impl Probe,
) -> impl Table<Row = (A::Row, G::Row)> {
    StackTreeAnc { ancestors, group, current: A::Row::default(), probe }
}

impl<A: Table, G: Group, P: Probe> Table for StackTreeAnc<A, G, P> {
    type Row = (A::Row, G::Row);
    const WIDTH: usize = A::WIDTH + G::WIDTH;
    const REPEATS: bool = true;

    #[inline(always)]
    fn seek(&mut self, bound: Bound) -> Label {
        self.ancestors.seek(bound)
    }

    #[inline(always)]
    fn row(&mut self, a: Label, first: bool) -> Verdict<Self::Row> {
        let mut visit = if first { Visit::Open } else { Visit::Next };
        loop {
            if visit != Visit::Next {
                self.current = self.ancestors.row(a, visit == Visit::Open)?;
            }
            match self.group.row(a, visit, A::REPEATS) {
                Ok(row) => {
                    self.probe.row();
                    return Ok((self.current.clone(), row));
                }
                Err(skip) if visit == Visit::Open || !A::REPEATS => return Err(skip),
                Err(_) => visit = Visit::Replay,
            }
        }
    }

    #[inline]
    fn nests(&self) -> bool {
        self.ancestors.nests()
    }
}

#[derive(Clone)]
struct StackTreeAncOuter<A, G, P> {
    ancestors: A,
    group: G,
    current: Ids,
    scratch: Vec<Id>,
    probe: P,
}

/// Each row of `ancestors` with its whole group, even an empty one, as a sequence (Appendix D.1).
#[inline]
pub fn stack_tree_anc_outer<A: Table>(
    ancestors: A,
    group: impl Group<Row = Id>,
    probe: impl Probe,
) -> impl Table<Row = (A::Row, Ids)> {
    StackTreeAncOuter { ancestors, group, current: Ids::default(), scratch: Vec::new(), probe }
}

impl<A: Table, G: Group<Row = Id>, P: Probe> Table for StackTreeAncOuter<A, G, P> {
    type Row = (A::Row, Ids);
    const WIDTH: usize = A::WIDTH + 1;
    const REPEATS: bool = A::REPEATS;

    #[inline(always)]
    fn seek(&mut self, bound: Bound) -> Label {
        self.ancestors.seek(bound)
    }

    #[inline(always)]
    fn row(&mut self, a: Label, first: bool) -> Verdict<Self::Row> {
        let row = self.ancestors.row(a, first)?;
        if first {
            self.current = Ids::new(self.group.collect(a, &mut self.scratch));
        }
        self.probe.row();
        Ok((row, if A::REPEATS { self.current.clone() } else { std::mem::take(&mut self.current) }))
    }

    #[inline]
    fn nests(&self) -> bool {
        self.ancestors.nests()
    }
}
