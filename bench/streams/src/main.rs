//! The speed and memory of streams: records into structs beside quick-xml with serde, and records as
//! documents beside `Document::parse`.
//!
//! `streams [MEGABYTES]` generates streams of four shapes; `streams FILE NAME` reads a file as documents.

mod data;
mod models;
mod peer;

use std::error::Error;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::hint::black_box;
use std::io::{self, Read};
use std::thread;

use serde::de::DeserializeOwned;
use twig_bench::{memory, timing};
use twig_runtime::{Document, FromNode, RecordOptions, Records};

use crate::data::{Shape, stream};

const ROUNDS: usize = 5;
const NAME: &str = "entry";

trait Model: for<'d> FromNode<'d> + DeserializeOwned + Hash + Send + 'static {}

impl<T: for<'d> FromNode<'d> + DeserializeOwned + Hash + Send + 'static> Model for T {}

fn touch<T>(value: T) {
    black_box(&value);
}

fn one_core<T: Model>(reader: impl Read, resume: bool, take: impl FnMut(T)) {
    let records = RecordOptions::new().select(NAME).resume(resume).read(reader);
    records.extract().map(|value| value.expect("a record")).for_each(take);
}

/// The values are used on the thread that made them.
fn all_cores<T: Model>(reader: impl Read) {
    Records::new(reader, NAME).extract::<T>().par_map(touch).for_each(|done| done.expect("a record"));
}

/// The values are sent to the calling thread.
fn all_cores_to_caller<T: Model>(reader: impl Read, take: impl FnMut(T)) {
    Records::new(reader, NAME)
        .extract()
        .par_map(|value| value)
        .map(|value| value.expect("a record"))
        .for_each(take);
}

/// The speed of each in MB/s. They take turns, so that a busy moment does not fall on one alone.
fn speeds<const N: usize>(bytes: &[u8], ways: [&dyn Fn(); N]) -> [f64; N] {
    let mut best = [f64::MAX; N];
    for _ in 0..ROUNDS {
        best.iter_mut().zip(ways).for_each(|(best, way)| *best = best.min(timing::once(way).1));
    }
    best.map(|seconds| bytes.len() as f64 / seconds / 1e6)
}

fn documents(label: &str, bytes: &[u8], name: &str) -> String {
    let [whole, one, all] = speeds(
        bytes,
        [
            &|| touch(Document::parse(bytes).expect("a document")),
            &|| Records::new(bytes, name).for_each(|record| touch(record.expect("a record"))),
            &|| Records::new(bytes, name).par_map(touch).for_each(|done| done.expect("a record")),
        ],
    );
    let size = bytes.len() / Records::new(bytes, name).count();
    format!("| {label} | {size} | {whole:.0} MB/s | {one:.0} MB/s | {:.2} |", all / one)
}

fn structs<T: Model>(label: &str, bytes: &[u8]) -> String {
    type Take<'a, T> = &'a mut dyn FnMut(T);
    let digest = |read: &dyn Fn(Take<'_, T>)| {
        let mut hasher = DefaultHasher::new();
        read(&mut |value| value.hash(&mut hasher));
        hasher.finish()
    };
    let others = [
        digest(&|take| one_core(bytes, true, take)),
        digest(&|take| all_cores_to_caller(bytes, take)),
        digest(&|take| peer::each_record(bytes, take)),
        digest(&|take| peer::one_pass(bytes, take)),
    ];
    assert_eq!(others, [digest(&|take| one_core(bytes, false, take)); 4], "{label}: the values differ");
    let [each, pass, one, resuming, all, to_caller, twice] = speeds(
        bytes,
        [
            &|| peer::each_record::<T>(bytes, touch),
            &|| peer::one_pass::<T>(bytes, touch),
            &|| one_core::<T>(bytes, false, touch),
            &|| one_core::<T>(bytes, true, touch),
            &|| all_cores::<T>(bytes),
            &|| all_cores_to_caller::<T>(bytes, touch),
            // What the machine gives two threads that share nothing.
            &|| {
                thread::scope(|scope| {
                    drop([(); 2].map(|()| scope.spawn(|| one_core::<T>(bytes, false, touch))))
                })
            },
        ],
    );
    let ratios = [one / each, one / pass, all / one, to_caller / one, 2.0 * twice / one, resuming / one];
    format!("| {label} | {one:.0} MB/s |{}", ratios.map(|ratio| format!(" {ratio:.2} |")).concat())
}

/// A label, a shape, what reads it in each way for the sake of memory, and what times it.
type Case = (&'static str, Shape, fn(Box<dyn Read>, usize), fn(&str, &[u8]) -> String);

fn case<T: Model>(label: &'static str, shape: Shape) -> Case {
    let read = |reader, way| match way {
        0 => one_core::<T>(reader, false, touch),
        1 => all_cores::<T>(reader),
        _ => all_cores_to_caller::<T>(reader, touch),
    };
    (label, shape, read, structs::<T>)
}

const DOCUMENTS: &str =
    "| Data | Bytes a record | `Document::parse` | `Records` | `par_map` over that |\n|---|--:|--:|--:|--:|";
const STRUCTS: &str = "| Data | twig, one core | Over serde on each record | Over serde in one pass \
                       | Two cores over one | The same, values to the caller | Two streams at once | `resume` over none |\n\
                       |---|--:|--:|--:|--:|--:|--:|--:|";

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [path, name] = &arguments[..] {
        println!("{DOCUMENTS}\n{}", documents(path, &fs::read(path)?, name));
        return Ok(());
    }
    let megabytes = arguments.first().map_or(Ok(100), |megabytes| megabytes.parse())?;
    let cases = [
        case::<models::TwoFields>("two fields", data::two_fields),
        case::<models::Attributes>("attributes", data::attributes),
        case::<models::Citation>("citation", data::citation),
        case::<models::Order>("order", data::order),
    ];
    // Memory comes first, before a whole stream in memory raises the peak.
    for (way, label) in ["one core", "all cores", "all cores, values to the caller"].into_iter().enumerate() {
        cases.iter().for_each(|(_, shape, read, _)| read(Box::new(stream(*shape, megabytes)), way));
        println!(
            "peak memory, {label}: {:.1} MiB",
            memory::peak_resident_bytes()? as f64 / f64::from(1 << 20)
        );
    }
    let mut rows = (Vec::new(), Vec::new());
    for (label, shape, _, time) in cases {
        let bytes = io::read_to_string(stream(shape, megabytes))?.into_bytes();
        rows.0.push(time(label, &bytes));
        rows.1.push(documents(label, &bytes, NAME));
    }
    println!("\n{STRUCTS}\n{}\n\n{DOCUMENTS}\n{}", rows.0.join("\n"), rows.1.join("\n"));
    Ok(())
}
