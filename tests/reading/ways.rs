//! All the ways to read a stream, which must give the same rows and errors.

use std::io::{self, Cursor, Read};
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

use fastrand::Rng;
use tokio::io::{AsyncRead, ReadBuf};
use twig_runtime::{Document, Error, ErrorKind, ParseOptions, RecordOptions, RecordRange};

pub fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

pub fn seeds() -> impl Iterator<Item = u64> {
    0..std::env::var("TWIG_TEST_CASES").map_or(100, |cases| cases.parse().unwrap())
}

/// Gives its bytes in reads of random length.
pub struct Trickle<'a>(&'a [u8], Rng, usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.1.usize(..=self.2).min(buffer.len()) {
            0 => Err(io::ErrorKind::Interrupted.into()),
            len => self.0.read(&mut buffer[..len]),
        }
    }
}

pub fn trickle<'a>(bytes: &'a [u8], random: &mut Rng) -> Trickle<'a> {
    Trickle(bytes, random.fork(), 1 << random.usize(..12))
}

impl AsyncRead for Trickle<'_> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Ok(len) = self.read(buffer.initialize_unfilled()) else { return Poll::Pending };
        buffer.advance(len);
        Poll::Ready(Ok(()))
    }
}

/// The record's place, its document as XML, and its repairs.
pub fn row(record: Document<'_>) -> String {
    let own = record.record().unwrap();
    let repairs: String = record.repairs().map(|repair| format!(" [{repair}]")).collect();
    format!("{}:{} {}{repairs}", own.line(), own.column(), record.root().to_xml())
}

pub type Results = Vec<Result<String, Error>>;

fn pushed(options: &RecordOptions, mut bytes: &[u8], random: &mut Rng) -> Results {
    let (mut feed, mut results, most) = (options.feed(), Vec::new(), 1 << random.usize(..12));
    while !bytes.is_empty() {
        feed.push(bytes.split_off(..random.usize(..=most).min(bytes.len())).unwrap());
        results.extend(feed.records().take(random.usize(..4).pow(4)).map(|record| record.map(row)));
    }
    results.into_iter().chain(feed.finish().map(|record| record.map(row))).collect()
}

fn awaited(options: &RecordOptions, bytes: &[u8], random: &mut Rng) -> Results {
    let (mut records, mut results) = (options.read_async(trickle(bytes, random)), Vec::new());
    loop {
        // Each future is dropped after one poll, which must lose nothing.
        match pin!(records.next()).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(Some(record)) => results.push(record.map(row)),
            Poll::Ready(None) => return results,
            Poll::Pending => {}
        }
    }
}

/// Whether it is one of the two refusals that `RecordOptions::plan_ranges` documents.
fn is_refused_option(error: &Error) -> bool {
    let causes =
        ["planned with `several_documents`", "planned while `repair` corrects the declared encoding"];
    error.kind() == ErrorKind::Options && causes.iter().any(|cause| error.to_string().contains(cause))
}

/// Whether a plan may fail with `error` although there are records before it.
fn cannot_be_split(error: &Error, parse: &ParseOptions, bytes: &[u8]) -> bool {
    let is_undecoded = |error: &Error| {
        error.kind() == ErrorKind::Encoding || error.to_string().contains("in the middle of a character")
    };
    // An earlier error may be the one that is told, but a whole document is decoded first.
    error.kind() == ErrorKind::Limit
        || is_undecoded(error)
        || parse.parse(bytes).is_err_and(|error| is_undecoded(&error))
}

/// The results up to the first error that ends the stream; `None` if the options allow no plan.
fn ranged(options: &RecordOptions, parse: &ParseOptions, bytes: &[u8], random: &mut Rng) -> Option<Results> {
    let size = 1 << random.u64(..10);
    let ranges = match options.plan_ranges(trickle(bytes, random), size) {
        Err(error) if is_refused_option(&error) => return None,
        Err(error) => {
            // It must be the error that ends the stream. What it may hide is taken from there.
            let may_hide_records = cannot_be_split(&error, parse, bytes);
            let hidden = options.read(bytes).map(|record| record.map(row)).take_while(|result| {
                result.as_ref().map_or_else(Error::is_recoverable, |_| may_hide_records)
            });
            return Some(hidden.chain([Err(error)]).collect());
        }
        Ok(ranges) => ranges.into_iter().map(|range| range.to_string().parse::<RecordRange>().unwrap()),
    };
    let mut results = Vec::new();
    for record in ranges.flat_map(|range| parse.records_in(Cursor::new(bytes), &range).unwrap()) {
        results.push(record.map(row));
        if results.last()?.as_ref().is_err_and(|error| !error.is_recoverable()) {
            break;
        }
    }
    Some(results)
}

/// The results, after checking that every way gives the same.
#[track_caller]
pub fn all_ways_with(
    options: &RecordOptions,
    parse: &ParseOptions,
    bytes: &[u8],
    random: &mut Rng,
) -> Results {
    let options = &options.clone().parse_options(parse.clone());
    let expected: Results = options.read(bytes).map(|record| record.map(row)).collect();
    let shown = |results: &Results| -> Vec<_> {
        let goes_on = |result: &Result<_, Error>| result.as_ref().err().map(Error::is_recoverable);
        results.iter().map(|result| format!("{result:?} {:?}", goes_on(result))).collect()
    };
    let ways = [
        ("reads", Some(options.read(trickle(bytes, random)).map(|record| record.map(row)).collect())),
        ("par_map", Some(options.read(trickle(bytes, random)).par_map(row).collect())),
        ("pushes", Some(pushed(options, bytes, random))),
        ("async", Some(awaited(options, bytes, random))),
        ("ranges", ranged(options, parse, bytes, random)),
    ];
    for (way, found) in ways.iter().filter_map(|(way, found)| Some((way, shown(found.as_ref()?)))) {
        let expected = shown(&expected);
        let options = format!("{options:?}");
        let same = found.iter().zip(&expected).take_while(|(a, b)| a == b).count();
        let input = String::from_utf8_lossy(&bytes[..bytes.len().min(3000)]).replace('\0', "");
        assert_eq!(found.get(same), expected.get(same), "{way}, result {same}, {options:.120}: {input:?}");
    }
    expected
}

#[track_caller]
pub fn all_ways(options: &RecordOptions, bytes: impl AsRef<[u8]>) -> Results {
    all_ways_with(options, &ParseOptions::new(), bytes.as_ref(), &mut Rng::with_seed(7))
}

/// Each record's document without its place. An error is `!` and its line, with a second `!` if it is the end.
pub fn outline(results: &Results) -> Vec<String> {
    let brief = |result: &Result<String, Error>| match result {
        Ok(row) => row.split_once(' ').unwrap().1.to_owned(),
        Err(error) => format!("!{}{}", error.line(), if error.is_recoverable() { "" } else { "!" }),
    };
    results.iter().map(brief).collect()
}

#[track_caller]
pub fn read_all(options: &RecordOptions, xml: impl AsRef<[u8]>) -> Vec<String> {
    outline(&all_ways(options, xml))
}

/// Cuts `bytes` short, or drops, changes or adds one of them.
pub fn damage(bytes: &mut Vec<u8>, random: &mut Rng) {
    let (at, byte) = (random.usize(..bytes.len().max(1)), b"<>/'\"&!?-r \x01\xFF"[random.usize(..13)]);
    match random.u8(..8) {
        _ if bytes.is_empty() => {}
        0 => bytes.truncate(at),
        1..4 => drop(bytes.remove(at)),
        4..6 => bytes.insert(at, byte),
        _ => bytes[at] = byte,
    }
}
