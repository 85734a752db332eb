//! The extractor that the Spark job ships to its executors: orders in, JSON Lines out. See docs/spark.md.
//!
//! For your own data, change `RECORD`, `SCHEMA` and the structs.

#[cfg(test)]
mod tests;

use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::process::ExitCode;
use std::str::FromStr;

use serde::Serialize;
use twig_runtime::{FromNode, RecordOptions, RecordRange, Records, twig_namespaces};

const USAGE: &str = "usage: spark describe         the record's name and the rows' schema, a line each
       spark plan FILE BYTES  ranges of about that size, a line each
       spark range FILE       the rows of the range on standard input
       spark files FILE...    the rows of whole files
With --skip-bad before the command, bad records are skipped, and `skipped N` is written to standard error.";

const RECORD: &str = "order";

/// [`Order`] in Spark's DDL.
const SCHEMA: &str = "id BIGINT, customer STRING, country STRING, note STRING, \
                      item ARRAY<STRUCT<sku: STRING, quantity: INT, price: DOUBLE>>";

twig_namespaces! {
    shop { default = "urn:example:shop" }
}

// Records go by the local name, and `at` by the namespace too.
#[derive(FromNode, Serialize)]
#[twig(at = "//order", namespaces = shop)]
struct Order {
    #[twig("@id")]
    id: i64,
    customer: String,
    country: String,
    note: Option<String>,
    item: Vec<Item>,
}

#[derive(FromNode, Serialize)]
#[twig(namespaces = shop)]
struct Item {
    #[twig("@sku")]
    sku: String,
    quantity: i32,
    price: Finite,
}

/// JSON has no NaN and no infinity, and serde_json would write them as `null`.
#[derive(Serialize)]
struct Finite(f64);

impl FromStr for Finite {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().ok().filter(|number: &f64| number.is_finite()).map(Finite).ok_or("not a finite number")
    }
}

type Outcome = Result<(), Box<dyn Error>>;

/// Bad records are counted in `skipped` if that is given, and are otherwise errors.
fn write_rows(records: Records<impl Read>, output: &mut impl Write, skipped: &mut Option<u64>) -> Outcome {
    for order in records.extract::<Order>() {
        match (order, &mut *skipped) {
            (Err(error), Some(count)) if error.is_recoverable() => *count += 1,
            (order, _) => {
                serde_json::to_writer(&mut *output, &order?)?;
                output.write_all(b"\n")?;
            }
        }
    }
    Ok(())
}

/// Opens a file for `work`, and names it in any error.
fn with_file(path: &str, work: impl FnOnce(File) -> Outcome) -> Outcome {
    let file = match path.split_once("://") {
        Some((scheme, _)) if !scheme.contains('/') => Err(io::Error::other(format!(
            "the URL scheme `{scheme}` is not supported; pass a path on a mount"
        ))),
        _ => File::open(path),
    };
    file.map_err(Box::from).and_then(work).map_err(|error| format!("{path}: {error}").into())
}

fn run(arguments: &[&str]) -> Outcome {
    let (arguments, mut skipped) = match arguments {
        ["--skip-bad", rest @ ..] => (rest, Some(0)),
        all => (all, None),
    };
    let options = RecordOptions::new().select(RECORD).resume(skipped.is_some());
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match *arguments {
        ["describe"] => writeln!(output, "{RECORD}\n{SCHEMA}")?,
        ["plan", path, size] => {
            let size = size.parse().map_err(|_| format!("`{size}` is not a number of bytes"))?;
            with_file(path, |file| {
                for range in options.plan_ranges(file, size)? {
                    writeln!(output, "{range}")?;
                }
                Ok(())
            })?;
        }
        // A range holds the file's prolog, which can be too long for an argument.
        ["range", path] => with_file(path, |file| {
            let range: RecordRange = io::read_to_string(io::stdin())?.parse()?;
            write_rows(range.records(file)?, &mut output, &mut skipped)
        })?,
        ["files", ref paths @ ..] if !paths.is_empty() => {
            for path in paths {
                with_file(path, |file| write_rows(options.read(file), &mut output, &mut skipped))?;
            }
        }
        _ => return Err(USAGE.into()),
    }
    if let Some(count) = skipped {
        eprintln!("skipped {count}");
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
