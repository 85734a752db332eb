//! From the bytes of a message to nested structs, and their drop, in each engine.
//!
//! `cargo run --release -p models -- CORPUS [SECONDS]`

mod inner;
mod invoice;
mod pubmed;
mod statement;
mod walk;

use std::error::Error;
use std::fmt::Debug;
use std::path::Path;
use std::time::Duration;

use serde::de::DeserializeOwned;
use twig_bench::timing::best;
use twig_runtime::{Document, FromNode, from_xml};
use walk::Walk;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The engines take turns this often, so that a slow spell of the machine meets them all.
const ROUNDS: u32 = 50;

fn by_serde<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    Ok(quick_xml::de::from_str(str::from_utf8(bytes)?)?)
}

fn by_roxmltree<T: Walk>(bytes: &[u8]) -> Result<T> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(str::from_utf8(bytes)?, options)?;
    Ok(T::walk(document.root_element()).ok_or("the message does not fit the model")?)
}

/// Prints a row for twig's model `T` beside the peers' `P`, once all three have given the same values.
fn compare<T, P>(label: &str, file: &Path, budget: Duration) -> Result<()>
where
    T: for<'d> FromNode<'d> + Debug,
    P: DeserializeOwned + Walk + Debug,
{
    let bytes = &std::fs::read(file).map_err(|error| format!("{}: {error}", file.display()))?[..];
    let values = format!("{:?}", from_xml::<T>(bytes)?);
    for other in [by_serde::<P>(bytes)?, by_roxmltree(bytes)?] {
        if format!("{other:?}") != values {
            return Err(format!("{label}: the values differ:\n{values}\n{other:?}").into());
        }
    }
    let engines: [&dyn Fn() -> bool; 4] = [
        &|| std::hint::black_box(Document::parse(bytes)).is_ok(),
        &|| std::hint::black_box(from_xml::<T>(bytes)).is_ok(),
        &|| std::hint::black_box(by_serde::<P>(bytes)).is_ok(),
        &|| std::hint::black_box(by_roxmltree::<P>(bytes)).is_ok(),
    ];
    let mut times = [f64::INFINITY; 4];
    for _ in 0..ROUNDS {
        for (time, engine) in times.iter_mut().zip(engines) {
            *time = time.min(1e6 * best(budget / ROUNDS / 4, engine));
        }
    }
    let ([parse, twig, serde, roxmltree], size) = (times, bytes.len() as f64 / 1000.0);
    let (over_serde, over_roxmltree) = (serde / twig, roxmltree / twig);
    println!(
        "| {label} | {size:.1} | {parse:.1} | {twig:.1} | {serde:.1} | {roxmltree:.1} | {over_serde:.1}x | {over_roxmltree:.1}x |"
    );
    Ok(())
}

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let real = Path::new(&arguments.next().ok_or("usage: models CORPUS [SECONDS]")?).join("real");
    let budget = Duration::try_from_secs_f64(arguments.next().map_or(Ok(4.0), |seconds| seconds.parse())?)?;
    println!(
        "| Message | KB | twig's parse | twig | quick-xml with serde | roxmltree | Over serde | Over roxmltree |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let ubl = real.join("ubl-invoice-en16931.xml");
    compare::<invoice::Invoice, invoice::Invoice>("UBL invoice", &ubl, budget)?;
    compare::<statement::Message, statement::Message>(
        "camt.053",
        &real.join("iso20022-camt053.xml"),
        budget,
    )?;
    compare::<pubmed::Articles, pubmed::Articles>("PubMed", &real.join("pubmed-efetch.xml"), budget)?;
    compare::<invoice::queries::Invoice, invoice::Invoice>(
        "UBL invoice, a `twig_as!` for each struct",
        &ubl,
        budget,
    )
}
