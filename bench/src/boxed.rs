//! The same plans with every operator behind `dyn`, to measure what compiling them into one type buys.
//!
//! Generated code finds the runtime through a path. [`boxed!`](crate::boxed!) gives it this module, where
//! each structural operator is twig's own in a box, so the planner and the algorithms are unchanged.

use std::hint::black_box;
use std::marker::PhantomData;

use twig_runtime::__private::{Bound, Facts, Id, Label, Stream, Table, Verdict};
pub use twig_runtime::Node;

/// As `twig!`.
#[macro_export]
macro_rules! boxed {
    ($($input:tt)*) => {
        $crate::boxed::__private::compile! { [$crate::boxed] [twig] [] $($input)* }
    };
}

/// The runtime's items, with the constructors of operators replaced.
pub mod __private {
    use twig_runtime::__private as inlined;
    pub use twig_runtime::__private::*;

    use super::{BoxedStream as Boxed, BoxedTable, Node};

    /// A box cannot hold a probe that may be borrowed, so this trait and [`Plan`] rule those out.
    pub trait Probe: inlined::Probe + 'static {}

    impl Probe for () {}

    /// The runtime's trait of this name, with the [`Probe`] above.
    pub trait Plan: Sized {
        type Row<'d>;
        const TEXT: &'static str;
        const OPERATORS: usize;
        const SCANS: &'static [Scan];
        const DESCRIPTION: &'static PathDescription;

        fn place<'d>(row: &Self::Row<'d>) -> Option<Node<'d>>;
        fn rows<'d, P: Probe>(self, start: Node<'d>, probe: P) -> impl Iterator<Item = Self::Row<'d>> + Send;
    }

    pub struct Query<P>(P);

    impl<P: Plan> Query<P> {
        #[inline]
        pub fn run<'d>(self, start: impl Start<'d>) -> impl Iterator<Item = P::Row<'d>> {
            self.0.rows(start.start(), ())
        }

        pub fn plan(&self) -> &'static str {
            P::TEXT
        }
    }

    pub fn query<P: Plan>(plan: P) -> Query<P> {
        Query(plan)
    }

    pub fn index_scan<'d>(source: Source<'d>, scope: Label, probe: impl Probe) -> Boxed<'d> {
        Boxed::new(inlined::index_scan(source, scope, probe))
    }

    pub fn semi_join_anc<'d, const MOVES: bool>(
        a: Boxed<'d>,
        branch: impl Branch + 'd,
        probe: impl Probe,
    ) -> Boxed<'d> {
        Boxed::new(inlined::semi_join_anc::<MOVES>(a, branch, probe))
    }

    pub fn semi_join_desc_ad<'d, E: Edge>(a: Boxed<'d>, d: Boxed<'d>, probe: impl Probe) -> Boxed<'d> {
        Boxed::new(inlined::semi_join_desc_ad::<E>(a, d, probe))
    }

    pub fn semi_join_desc_pc<'d, E: Edge>(a: Boxed<'d>, d: Boxed<'d>, probe: impl Probe) -> Boxed<'d> {
        Boxed::new(inlined::semi_join_desc_pc::<E>(a, d, probe))
    }

    pub fn stack_tree_anc<'d, A: Table + 'd, G: Group + 'd>(
        a: A,
        group: G,
        probe: impl Probe,
    ) -> BoxedTable<'d, impl Table<Row = (A::Row, G::Row)>> {
        BoxedTable::new(inlined::stack_tree_anc(a, group, probe))
    }

    pub fn stack_tree_desc<'d, E: Edge, Alpha: Edge, D: Table + 'd>(
        a: impl Table + 'd,
        d: D,
        probe: impl Probe,
    ) -> BoxedTable<'d, impl Table<Row = D::Row>> {
        BoxedTable::new(inlined::stack_tree_desc::<E, Alpha, D>(a, d, probe))
    }
}

/// A [`Stream`], whose `Clone` keeps it from being `dyn` itself.
trait LabelSource<'d>: Send {
    fn seek_label(&mut self, bound: Bound) -> Label;
    fn verify_label(&mut self, candidate: Label) -> Verdict;
    fn accepted_until(&self, accepted: Label) -> Id;
    fn copy(&self) -> BoxedStream<'d>;
}

impl<'d, S: Stream + 'd> LabelSource<'d> for S {
    fn seek_label(&mut self, bound: Bound) -> Label {
        self.seek(bound)
    }

    fn verify_label(&mut self, candidate: Label) -> Verdict {
        self.verify(candidate)
    }

    fn accepted_until(&self, accepted: Label) -> Id {
        self.accepts_until(accepted)
    }

    fn copy(&self) -> BoxedStream<'d> {
        BoxedStream::new(self.clone())
    }
}

/// A stream behind `dyn`.
pub struct BoxedStream<'d> {
    source: Box<dyn LabelSource<'d> + 'd>,
    nests: bool,
    facts: Facts,
}

impl<'d> BoxedStream<'d> {
    fn new(stream: impl Stream + 'd) -> Self {
        let (nests, facts) = (stream.nests(), stream.facts());
        // Or else the compiler would see which type is in the box, and inline it again.
        BoxedStream { source: black_box(Box::new(stream) as Box<dyn LabelSource>), nests, facts }
    }
}

impl Clone for BoxedStream<'_> {
    fn clone(&self) -> Self {
        (*self.source).copy()
    }
}

impl Stream for BoxedStream<'_> {
    #[inline]
    fn seek(&mut self, bound: Bound) -> Label {
        (*self.source).seek_label(bound)
    }

    #[inline]
    fn verify(&mut self, candidate: Label) -> Verdict {
        (*self.source).verify_label(candidate)
    }

    fn nests(&self) -> bool {
        self.nests
    }

    #[inline]
    fn accepts_until(&self, accepted: Label) -> Id {
        (*self.source).accepted_until(accepted)
    }

    fn facts(&self) -> Facts {
        self.facts
    }
}

/// The methods of a [`Table`] that are called for each row. Its constants keep it from being `dyn` itself.
trait RowSource<'d, Row>: Send {
    fn seek_key(&mut self, bound: Bound) -> Label;
    fn row_of(&mut self, key: Label, first: bool) -> Verdict<Row>;
    fn secondary_of(&self, key: Label) -> Label;
    fn copy_rows(&self) -> Box<dyn RowSource<'d, Row> + 'd>;
}

impl<'d, T: Table + 'd> RowSource<'d, T::Row> for T {
    fn copy_rows(&self) -> Box<dyn RowSource<'d, T::Row> + 'd> {
        Box::new(self.clone())
    }

    fn seek_key(&mut self, bound: Bound) -> Label {
        self.seek(bound)
    }

    fn row_of(&mut self, key: Label, first: bool) -> Verdict<T::Row> {
        self.row(key, first)
    }

    fn secondary_of(&self, key: Label) -> Label {
        self.secondary(key)
    }
}

/// A table behind `dyn`. `T` only lends its constants and its row type.
pub struct BoxedTable<'d, T: Table> {
    source: Box<dyn RowSource<'d, T::Row> + 'd>,
    nests: bool,
    table: PhantomData<T>,
}

impl<'d, T: Table + 'd> BoxedTable<'d, T> {
    fn new(table: T) -> Self {
        let nests = table.nests();
        let source = black_box(Box::new(table) as Box<dyn RowSource<T::Row>>);
        BoxedTable { source, nests, table: PhantomData }
    }
}

impl<T: Table> Clone for BoxedTable<'_, T> {
    fn clone(&self) -> Self {
        BoxedTable { source: (*self.source).copy_rows(), ..*self }
    }
}

impl<T: Table> Table for BoxedTable<'_, T> {
    type Row = T::Row;
    const WIDTH: usize = T::WIDTH;
    const REPEATS: bool = T::REPEATS;
    const SECONDARY: bool = T::SECONDARY;

    #[inline]
    fn seek(&mut self, bound: Bound) -> Label {
        (*self.source).seek_key(bound)
    }

    #[inline]
    fn row(&mut self, key: Label, first: bool) -> Verdict<T::Row> {
        (*self.source).row_of(key, first)
    }

    #[inline]
    fn secondary(&self, key: Label) -> Label {
        if T::SECONDARY { (*self.source).secondary_of(key) } else { key }
    }

    fn nests(&self) -> bool {
        self.nests
    }
}
