//! Running compiled plans on a document, and the value that `twig!` gives.

pub(crate) mod context;
pub(crate) mod explain;
pub mod expression;
pub(crate) mod holistic;
pub(crate) mod operators;
pub(crate) mod value;

use std::fmt;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use crate::document::Document;
use crate::document::index::{NameTest, Scan};
use crate::document::node::Node;
use crate::query::explain::explain;
use crate::query::operators::{Counters, Probe};

/// What a query or a field looks for, in the words of an error.
pub struct PathDescription {
    /// The field's name, or nothing.
    pub field: &'static str,
    /// Its path as written, in backquotes.
    pub xml: &'static str,
    /// The tests of the path's steps.
    pub names: &'static [&'static NameTest],
    /// What is left of the path after each of its first steps that are a child's name alone.
    pub rests: &'static [&'static str],
}

/// A compiled plan. Only the macros implement it.
pub trait Plan: Clone + Send + Sync + 'static {
    /// What each row is.
    type Row<'d>;

    /// One line for each operator, in the order of their numbers, and then any notes.
    const TEXT: &'static str;
    /// How many operators there are.
    const OPERATORS: usize;
    /// Each scan's test, and the test of the parent that a PC edge asks for.
    const SCANS: &'static [Scan];
    /// What the rows stand for.
    const DESCRIPTION: &'static PathDescription;

    /// Where a row is in the document, unless it has no node.
    fn place<'d>(row: &Self::Row<'d>) -> Option<Node<'d>>;

    /// Builds the pipeline. It reads nothing until a row is asked for.
    fn rows<'d, P: Probe>(self, start: Node<'d>, probe: P) -> impl Iterator<Item = Self::Row<'d>> + Send;
}

/// What a query runs on: a `&Document` or a `Node`.
#[diagnostic::on_unimplemented(
    message = "a query cannot run on `{Self}`",
    note = "pass a `&Document` or a `Node`; `Document::parse` reads XML"
)]
pub trait Start<'d> {
    /// Where relative paths start.
    fn start(self) -> Node<'d>;
}

impl<'d> Start<'d> for Node<'d> {
    #[inline]
    fn start(self) -> Node<'d> {
        self
    }
}

impl<'d> Start<'d> for &'d Document<'_> {
    #[inline]
    fn start(self) -> Node<'d> {
        Node::new(self, false, 0)
    }
}

impl<'d> Start<'d> for &Node<'d> {
    #[inline]
    fn start(self) -> Node<'d> {
        *self
    }
}

impl<'d> Start<'d> for &&'d Document<'_> {
    #[inline]
    fn start(self) -> Node<'d> {
        (*self).start()
    }
}

macro_rules! start_through {
    ($($pointer:ident),*) => {$(
        impl<'d> Start<'d> for &'d $pointer<Document<'_>> {
            #[inline]
            fn start(self) -> Node<'d> {
                (&**self).start()
            }
        }
    )*};
}

start_through!(Box, Rc, Arc, LazyLock);

/// A compiled query, from [`twig!`](crate::twig). It can be run any number of times, from any thread.
#[derive(Clone, Copy)]
#[must_use = "a query does nothing until it is run"]
pub struct Query<P>(P);

impl<P: Plan> Query<P> {
    /// The rows, lazily, in document order. `start` is a `&Document` or a `Node`.
    #[inline]
    #[must_use = "rows are computed as they are read"]
    pub fn run<'d, S: Start<'d>>(&self, start: S) -> impl Iterator<Item = P::Row<'d>> + Send + use<'d, P, S> {
        self.0.clone().rows(start.start(), ())
    }

    /// The first row, if there is one.
    #[inline]
    pub fn first<'d>(&self, start: impl Start<'d>) -> Option<P::Row<'d>> {
        self.run(start).next()
    }

    /// The operators, one on each line, and whether the plan is proved optimal.
    pub fn plan(&self) -> &'static str {
        P::TEXT
    }

    /// Runs the query, and gives the plan with the rows that each operator produced.
    /// Where a scan is empty it says why, if it can. The wording is for people and may change.
    pub fn explain<'d>(&self, start: impl Start<'d>) -> String {
        let start = start.start();
        explain::<P>(start.document, &measure(self, start))
    }
}

impl<P: Plan> fmt::Debug for Query<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(P::TEXT)
    }
}

/// Wraps a plan.
pub const fn query<P: Plan>(plan: P) -> Query<P> {
    Query(plan)
}

/// Runs a query to its end, counting what its operators do.
pub fn measure<'d, P: Plan>(query: &Query<P>, start: impl Start<'d>) -> Counters {
    measure_rows(query, start, usize::MAX)
}

/// Like [`measure`], for the first `rows` rows.
pub fn measure_rows<'d, P: Plan>(query: &Query<P>, start: impl Start<'d>, rows: usize) -> Counters {
    let counters = Counters::new(P::OPERATORS);
    query.0.clone().rows(start.start(), counters.probe()).take(rows).for_each(drop);
    counters
}
