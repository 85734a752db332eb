//! twig as a benchmark engine: the `main` of the query tables that `driver/tables.py` generates.
//! `driver/engines.py` describes the protocol.

use std::error::Error;
use std::hint::black_box;
use std::time::Duration;
use std::{env, fs, io};

use twig_runtime::{ConversionError, Document, Node, Nodes, ParseOptions};

use crate::memory::{heap_bytes, peak_resident_bytes, resident_bytes};
use crate::timing::{best, once};

/// A query's id, and a function that iterates over its rows.
pub type Entry = (&'static str, fn(&Document<'_>) -> Count);

type Outcome = Result<(), Box<dyn Error>>;

/// What a query returned.
#[derive(Default)]
pub struct Count {
    pub rows: usize,
    nodes: usize,
}

impl Count {
    /// Counts the items of a row.
    #[inline(always)]
    pub fn visit(&mut self, row: impl Items) {
        self.nodes += row.items();
    }
}

/// A row, or a part of one.
pub trait Items: Sized {
    /// How many items it has, which the compiler must really produce.
    #[inline(always)]
    fn items(self) -> usize {
        black_box(self);
        1
    }

    fn is_true(&self) -> bool {
        false
    }
}

impl Items for Node<'_> {}
impl Items for i128 {}
impl Items for f64 {}
impl Items for std::borrow::Cow<'_, str> {}

impl Items for bool {
    fn is_true(&self) -> bool {
        *self
    }
}

impl Items for Nodes<'_> {
    #[inline(always)]
    fn items(self) -> usize {
        self.into_iter().map(Node::items).sum()
    }
}

impl<T: Items> Items for Result<T, ConversionError> {
    #[inline(always)]
    fn items(self) -> usize {
        self.map_or(0, T::items)
    }

    fn is_true(&self) -> bool {
        self.as_ref().is_ok_and(T::is_true)
    }
}

macro_rules! tuples {
    ($last:ident) => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: Items, $($rest: Items),*> Items for ($first, $($rest),*) {
            #[inline(always)]
            #[expect(non_snake_case)]
            fn items(self) -> usize {
                let ($first, $($rest),*) = self;
                $first.items() $(+ $rest.items())*
            }
        }
        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L M N O P);

/// Whether a check gave `true`.
pub fn holds(row: Option<impl Items>) -> bool {
    row.is_some_and(|row| row.is_true())
}

/// Runs the entries whose ids are given on standard input.
pub fn main(table: &[Entry]) -> Outcome {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [mode, document, budget] = &arguments[..] else {
        return Err("usage: TABLE query|first|message[-without-avx2]|memory DOCUMENT SECONDS < IDS".into());
    };
    let mut entries = Vec::new();
    for id in io::stdin().lines() {
        let id = id?;
        entries.push(*table.iter().find(|entry| entry.0 == id).ok_or(format!("no query is called {id}"))?);
    }
    let bytes = fs::read(document)?;
    let budget = Duration::try_from_secs_f64(budget.parse()?)?;
    match mode.as_str() {
        "query" => steady(&entries, &bytes, budget),
        "first" => first(&entries, &bytes),
        "message" => message(&entries, &bytes, budget, &ParseOptions::new()),
        "message-without-avx2" => message(&entries, &bytes, budget, &ParseOptions::new().avx2(false)),
        "memory" => memory(&entries, &bytes),
        _ => Err(format!("no mode is called {mode}").into()),
    }
}

fn print(id: &str, count: &Count, seconds: f64) {
    println!("{id}\t{}\t{seconds}\t{}", count.nodes, count.rows);
}

fn steady(entries: &[Entry], bytes: &[u8], budget: Duration) -> Outcome {
    print("parse", &Count::default(), best(budget, || Document::parse(bytes)));
    let document = Document::parse(bytes)?;
    for (id, query) in entries {
        print(id, &query(&document), best(budget, || query(black_box(&document))));
    }
    Ok(())
}

/// One run on a document that no query has seen, and that so has no label lists.
fn first(entries: &[Entry], bytes: &[u8]) -> Outcome {
    for (id, query) in entries {
        let document = Document::parse(bytes)?;
        let (count, seconds) = once(|| query(&document));
        print(id, &count, seconds);
    }
    Ok(())
}

fn message(entries: &[Entry], bytes: &[u8], budget: Duration, options: &ParseOptions) -> Outcome {
    for (id, query) in entries {
        let work = || options.parse(black_box(bytes)).map(|document| query(&document));
        print(id, &work()?, best(budget, work));
    }
    Ok(())
}

fn memory(entries: &[Entry], bytes: &[u8]) -> Outcome {
    let (heap, resident) = (heap_bytes(), resident_bytes()?);
    let report = |stage: &str| -> Outcome {
        let grown = (heap_bytes().saturating_sub(heap), resident_bytes()?.saturating_sub(resident));
        println!("{stage}-heap\t{}\t0", grown.0);
        println!("{stage}-resident\t{}\t0", grown.1);
        println!("{stage}-peak\t{}\t0", peak_resident_bytes()?);
        Ok(())
    };
    let document = Document::parse(bytes)?;
    report("parsed")?;
    // A second run builds the lists.
    for (_, query) in entries.iter().chain(entries) {
        black_box(query(&document));
    }
    report("queried")?;

    let (mut nodes, mut pending) = (0, vec![document.root()]);
    while let Some(element) = pending.pop() {
        nodes += 1 + element.attributes().count();
        pending.extend(element.children());
    }
    println!("nodes\t{nodes}\t0");
    Ok(())
}
