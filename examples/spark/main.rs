//! The extractor that the Spark job ships to its executors: orders in, JSON Lines out. See docs/spark.md.
//!
//! For your own data, change `RECORD`, `SCHEMA`, the structs and the queries.

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::process::ExitCode;

use serde::Serialize;
use twig_runtime::{FromNode, Node, RecordRange, Records, twig_as, twig_namespaces};

const USAGE: &str = "usage: spark describe         the record's name and the rows' schema, a line each
       spark plan FILE BYTES  ranges of about that size, a line each
       spark range FILE       the rows of the range on standard input
       spark files FILE...    the rows of whole files";

const RECORD: &str = "order";

/// [`Row`] in Spark's DDL.
const SCHEMA: &str = "id BIGINT, customer STRING, country STRING, note STRING, \
                      item ARRAY<STRUCT<sku: STRING, quantity: INT, price: DOUBLE>>";

#[derive(Serialize)]
struct Row<'d> {
    #[serde(flatten)]
    order: Order<'d>,
    item: Vec<Item<'d>>,
}

#[derive(Serialize)]
struct Order<'d> {
    #[serde(skip)]
    node: Node<'d>,
    id: i64,
    customer: Cow<'d, str>,
    country: Cow<'d, str>,
    note: Option<Cow<'d, str>>,
}

#[derive(Serialize)]
struct Item<'d> {
    sku: Cow<'d, str>,
    quantity: i32,
    price: Finite,
}

/// JSON has no NaN and no infinity, and serde_json would write them as `null`.
#[derive(Serialize)]
struct Finite(f64);

impl<'d> FromNode<'d> for Finite {
    fn from_node(node: Node<'d>) -> Result<Self, Box<dyn Error + Send + Sync>> {
        match f64::from_node(node)? {
            number if number.is_finite() => Ok(Finite(number)),
            number => Err(format!("{number} is not a finite number").into()),
        }
    }
}

twig_namespaces! {
    shop { default = "urn:example:shop" }
}

type Outcome = Result<(), Box<dyn Error>>;

fn write_rows(records: Records<impl Read>, output: &mut impl Write) -> Outcome {
    let orders = twig_as!(
        #[namespaces(shop)]
        Order,
        "for $node in //order
         let $id := $node/@id, $customer := $node/customer, $country := $node/country, $note := $node/note
         return ($node, $id, $customer, $country, $note)"
    );
    let items = twig_as!(
        #[namespaces(shop)]
        Item,
        "for $i in item
         let $sku := $i/@sku, $quantity := $i/quantity, $price := $i/price
         return ($sku, $quantity, $price)"
    );
    for record in records {
        let record = record?;
        let mut rows = orders.run(&record).peekable();
        // `Records` goes by the local name, and the query by the namespace too.
        if rows.peek().is_none() {
            return Err(unmatched(record.root()).into());
        }
        for order in rows {
            let order = order?;
            let item = items.run(order.node).collect::<Result<_, _>>()?;
            serde_json::to_writer(&mut *output, &Row { order, item })?;
            output.write_all(b"\n")?;
        }
    }
    Ok(())
}

/// Says why the record under `root` has no row.
fn unmatched(root: Node<'_>) -> String {
    let mut path = std::iter::successors(Some(root), |node| node.children().next());
    let node = path.find(|node| node.local_name() == RECORD).unwrap_or(root);
    let namespace =
        node.namespace().map_or("no namespace".to_owned(), |uri| format!("the namespace `{uri}`"));
    let (line, column) = (node.line(), node.column());
    format!("line {line}, column {column}: the query does not match this `{RECORD}`, which is in {namespace}")
}

/// Opens a file for `work`, and names it in any error.
fn with_file(path: &str, work: impl FnOnce(File) -> Outcome) -> Outcome {
    File::open(path).map_err(Box::from).and_then(work).map_err(|error| format!("{path}: {error}").into())
}

fn run(arguments: &[&str]) -> Outcome {
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match *arguments {
        ["describe"] => writeln!(output, "{RECORD}\n{SCHEMA}")?,
        ["plan", path, size] => {
            let size = size.parse().map_err(|_| format!("`{size}` is not a number of bytes"))?;
            with_file(path, |file| {
                for range in RecordRange::plan(file, RECORD, size)? {
                    writeln!(output, "{range}")?;
                }
                Ok(())
            })?;
        }
        // A range holds the file's prolog, which can be too long for an argument.
        ["range", path] => with_file(path, |file| {
            let range: RecordRange = io::read_to_string(io::stdin())?.parse()?;
            write_rows(range.records(file)?, &mut output)
        })?,
        ["files", ref paths @ ..] if !paths.is_empty() => {
            for path in paths {
                with_file(path, |file| write_rows(Records::new(file, RECORD), &mut output))?;
            }
        }
        _ => return Err(USAGE.into()),
    }
    Ok(output.flush()?)
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
