//! The value that `twig_as!` gives, and the methods of queries that can fail to convert.

use std::fmt;

use super::convert::Convert;
use super::error::ConversionError;
use super::field::{Field, Filled, Shape};
use super::values::Values;
use crate::document::label::Id;
use crate::document::node::Node;
use crate::document::sequence::{Ids, Nodes};
use crate::query::context::Context;
use crate::query::{PathDescription, Plan, Query, Start, query};

/// One returned variable of a row of `twig_as!`.
pub struct Cell<'d> {
    wanted: &'static PathDescription,
    nodes: Nodes<'d>,
    /// Where to report a missing value.
    owner: Node<'d>,
}

impl<'d> Cell<'d> {
    /// For a `let` variable that hangs from `owner`.
    #[inline]
    pub fn sequence(context: Context<'d>, wanted: &'static PathDescription, owner: Id, ids: Ids) -> Self {
        Cell { wanted, nodes: context.nodes(ids), owner: context.node(owner) }
    }

    /// For nodes that the plan has gathered itself.
    #[inline]
    pub fn new(wanted: &'static PathDescription, owner: Node<'d>, nodes: Nodes<'d>) -> Self {
        Cell { wanted, nodes, owner }
    }

    /// For a `for` variable.
    #[inline]
    pub fn node(context: Context<'d>, wanted: &'static PathDescription, id: Id) -> Self {
        Cell::sequence(context, wanted, id, Ids::new(&[id]))
    }

    /// The value of the field that it fills.
    #[inline]
    pub fn fill<S: Shape<'d, C>, C: Convert<'d>>(
        &self,
        Field(shape, convert, _): Field<S, C>,
    ) -> Filled<S::Value> {
        shape.fill(&self.nodes, &convert, self.wanted, self.owner)
    }
}

/// A row of `twig_as!`. It has one lifetime, which elision can so tie to that of the user's type.
pub struct Cells<'d, const NODES: usize, const VALUES: usize>(
    pub [Cell<'d>; NODES],
    pub [Values<'d>; VALUES],
);

impl<'d, const NODES: usize, const VALUES: usize> Cells<'d, NODES, VALUES> {
    /// Its first node.
    pub fn first(&self) -> Option<Node<'d>> {
        self.0.first()?.nodes.first()
    }
}

/// Gives a closure its signature.
pub const fn converter<R, T, F: Fn(R) -> Filled<T>>(closure: F) -> F {
    closure
}

/// The only one of `rows`, which were sought from `start`.
#[inline]
pub(super) fn only<'d, R>(
    rows: impl Iterator<Item = R>,
    wanted: &PathDescription,
    start: Node<'d>,
    place: impl Fn(&R) -> Option<Node<'d>>,
) -> Filled<R> {
    let mut first = None;
    // One call of `next`, so that the plan is inlined once.
    for row in rows {
        if first.is_some() {
            return Err(ConversionError::several(wanted, start, place(&row).unwrap_or(start)));
        }
        first = Some(row);
    }
    first.ok_or_else(|| ConversionError::missing(wanted, start))
}

impl<P: Plan> Query<P> {
    /// The only row.
    ///
    /// # Errors
    /// If there is no row, or more than one. Where a name stands in another namespace, the error says so.
    #[inline]
    pub fn one<'d>(&self, start: impl Start<'d>) -> Result<P::Row<'d>, ConversionError> {
        let start = start.start();
        only(self.run(start), P::DESCRIPTION, start, P::place)
    }

    /// The only row of a query that can fail.
    ///
    /// ```
    /// let doc = twig_runtime::Document::parse("<line qty='3'/>")?;
    /// assert_eq!(twig_runtime::twig!("xs:integer(line/@qty)").try_one(&doc)?, 3);
    /// # Ok::<(), twig_runtime::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Query::one`], or if the query fails.
    #[inline]
    pub fn try_one<'d, T>(&self, start: impl Start<'d>) -> Result<T, ConversionError>
    where
        P: Plan<Row<'d> = Result<T, ConversionError>>,
    {
        let (start, mut failure) = (start.start(), Ok(()));
        let rows = self.run(start).map_while(|row| row.map_err(|error| failure = Err(error)).ok().map(Ok));
        let row = only(rows, P::DESCRIPTION, start, P::place);
        failure.and(row)?
    }

    /// The first row of a query that can fail, if there is one.
    ///
    /// # Errors
    /// If the query fails before it.
    #[inline]
    pub fn try_first<'d, T>(&self, start: impl Start<'d>) -> Result<Option<T>, ConversionError>
    where
        P: Plan<Row<'d> = Result<T, ConversionError>>,
    {
        self.first(start).transpose()
    }
}

/// A compiled query whose rows are your own type, from [`twig_as!`](crate::twig_as).
#[derive(Clone, Copy)]
#[must_use = "a query does nothing until it is run"]
pub struct TypedQuery<P, F> {
    query: Query<P>,
    convert: F,
}

impl<P: Plan, F> TypedQuery<P, F> {
    /// The rows, lazily. A row that does not convert is an error, and the rows after it still follow.
    #[inline]
    #[must_use = "rows are computed as they are read"]
    pub fn run<'d, S: Start<'d>, T>(
        &self,
        start: S,
    ) -> impl Iterator<Item = Result<T, ConversionError>> + Send + use<'d, P, F, S, T>
    where
        F: Fn(P::Row<'d>) -> Result<T, ConversionError> + Copy + Send,
    {
        self.query.run(start).map(self.convert)
    }

    /// The only row.
    ///
    /// # Errors
    /// As [`Query::one`], or if the row does not convert.
    #[inline]
    pub fn one<'d, T>(&self, start: impl Start<'d>) -> Result<T, ConversionError>
    where
        F: Fn(P::Row<'d>) -> Result<T, ConversionError>,
    {
        self.query.one(start).and_then(&self.convert)
    }

    /// The first row, if there is one.
    ///
    /// # Errors
    /// If it does not convert.
    #[inline]
    pub fn first<'d, T>(&self, start: impl Start<'d>) -> Result<Option<T>, ConversionError>
    where
        F: Fn(P::Row<'d>) -> Result<T, ConversionError>,
    {
        self.query.first(start).map(&self.convert).transpose()
    }

    /// As [`Query::plan`].
    pub fn plan(&self) -> &'static str {
        self.query.plan()
    }

    /// As [`Query::explain`].
    pub fn explain<'d>(&self, start: impl Start<'d>) -> String {
        self.query.explain(start)
    }
}

impl<P: Plan, F> fmt::Debug for TypedQuery<P, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.query.fmt(f)
    }
}

/// Wraps a plan and the function that converts its rows.
pub const fn typed_query<P: Plan, F>(plan: P, convert: F) -> TypedQuery<P, F> {
    TypedQuery { query: query(plan), convert }
}
