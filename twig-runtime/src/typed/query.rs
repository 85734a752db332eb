//! The value that `twig_as!` gives.

use std::fmt;

use super::ConversionError;
use crate::query::{Plan, Query, Start, query};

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
