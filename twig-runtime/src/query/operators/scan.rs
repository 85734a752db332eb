//! IndexScan (Section 2.6.3).

use super::{Probe, Stream, Verdict};
use crate::document::bytes::prefetch;
use crate::document::label::{Bound, END, Id, Label};
use crate::document::lists::{Cursor, Facts, Source};
use crate::query::context::Context;

#[derive(Clone)]
struct IndexScan<'d, T, P> {
    cursor: Cursor<'d>,
    text: T,
    probe: P,
}

/// The labels of one name: all those in `scope`, and maybe others.
#[inline]
pub fn index_scan<P: Probe>(source: Source<'_>, scope: Label, probe: P) -> impl Stream {
    IndexScan { cursor: Cursor::new(source, scope), text: |_: &Cursor<'_>| {}, probe }
}

/// An [`index_scan`] of nodes whose text a test will read. In a large document each text is a cache
/// miss, and so is its offset, so both are asked for several nodes ahead.
#[inline]
pub fn reading_scan<'d>(
    context: Context<'d>,
    source: Source<'d>,
    scope: Label,
    probe: impl Probe,
) -> impl Stream {
    let (starts, text) = (context.tree.starts(), context.document.source.text().as_bytes());
    let text = move |cursor: &Cursor<'_>| {
        prefetch(starts, cursor.peek::<15>() as usize);
        if let Some(&start) = starts.get(cursor.peek::<8>() as usize) {
            prefetch(text, start as usize);
            prefetch(text, start as usize + 32);
        }
    };
    IndexScan { cursor: Cursor::new(source, scope), text, probe }
}

impl<T: Fn(&Cursor<'_>) + Clone + Send, P: Probe> Stream for IndexScan<'_, T, P> {
    #[inline(always)]
    fn seek(&mut self, bound: Bound) -> Label {
        let label = self.cursor.seek(bound);
        self.probe.land(label.left);
        label
    }

    #[inline(always)]
    fn verify(&mut self, _: Label) -> Verdict {
        (self.text)(&self.cursor);
        Ok(())
    }

    #[inline]
    fn nests(&self) -> bool {
        self.cursor.nests()
    }

    #[inline(always)]
    fn accepts_until(&self, _: Label) -> Id {
        END
    }

    #[inline]
    fn facts(&self) -> Facts {
        if P::ELIDES { self.cursor.list().facts() } else { Facts::default() }
    }
}

#[derive(Clone)]
struct WildcardScan<'d, F, P> {
    context: Context<'d>,
    test: F,
    at: Id,
    last: Id,
    probe: P,
}

/// The labels in `scope` that pass a test with no local name. The tree's columns already are that list.
#[inline]
pub fn wildcard_scan(
    context: Context<'_>,
    scope: Label,
    probe: impl Probe,
    test: impl Fn(Id) -> bool + Clone + Send,
) -> impl Stream {
    WildcardScan { context, test, at: scope.left, last: scope.right, probe }
}

impl<F: Fn(Id) -> bool + Clone + Send, P: Probe> Stream for WildcardScan<'_, F, P> {
    #[inline]
    fn seek(&mut self, bound: Bound) -> Label {
        self.at = self.at.max(bound.left);
        while self.at <= self.last {
            let label = self.context.label(self.at);
            if label.right < bound.right {
                self.at = label.right + 1;
            } else if (self.test)(self.at) {
                self.probe.land(self.at);
                return label;
            } else {
                self.at += 1;
            }
            self.probe.step();
        }
        Label::END
    }

    #[inline(always)]
    fn verify(&mut self, _: Label) -> Verdict {
        Ok(())
    }

    fn nests(&self) -> bool {
        true
    }
}
