//! Reading XML: whole documents, and streams of records.

mod budgets;
mod content;
mod encodings;
mod errors;
mod extract;
mod filler;
mod growth;
mod joined;
mod limits;
mod line_ends;
mod memory;
mod parallel;
mod records;
mod repair;
mod resume;
mod selection;
mod streams;
mod ways;
mod writing;

use std::io::{self, Read};

use twig_runtime::{Document, Error, ErrorKind, Node, ParseOptions};

/// An element as `{namespace}name[attribute=value](children)"text"`, without the empty parts.
fn show(node: Node<'_>) -> String {
    let name = |node: Node<'_>| {
        format!(
            "{}{}",
            node.namespace().map(|uri| format!("{{{uri}}}")).unwrap_or_default(),
            node.local_name()
        )
    };
    let attributes: String = node.attributes().map(|at| format!("[{}={}]", name(at), at.text())).collect();
    let children: String = node.children().map(|child| format!("({})", show(child))).collect();
    let text = if node.text().is_empty() { String::new() } else { format!("\"{}\"", node.text()) };
    format!("{}{attributes}{children}{text}", name(node))
}

#[track_caller]
fn read(xml: impl AsRef<[u8]>) -> String {
    read_with(&ParseOptions::new(), xml)
}

/// Reads with the fast path and without, and checks that it makes no difference.
#[track_caller]
fn read_with(options: &ParseOptions, xml: impl AsRef<[u8]>) -> String {
    let shown = show(options.parse(xml.as_ref()).unwrap().root());
    assert_eq!(show(options.clone().fast_path(false).parse(xml.as_ref()).unwrap().root()), shown);
    shown
}

#[track_caller]
fn refusal(xml: impl AsRef<[u8]>) -> Error {
    Document::parse(xml.as_ref()).unwrap_err()
}

#[track_caller]
fn assert_says(error: &Error, words: &str) {
    assert!(error.to_string().contains(words), "{words:?} is not in: {error}");
}

#[track_caller]
fn assert_limit(error: &Error, option: &str) {
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    assert_says(error, option);
}

/// Gives its bytes in reads of at most this size.
struct Reads<'a>(&'a [u8], usize);

impl Read for Reads<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.1.min(buffer.len());
        self.0.read(&mut buffer[..len])
    }
}

/// The places of the records `r`, and the error after them. Checks that neither the size of the reads nor
/// `par_map` makes a difference.
#[track_caller]
fn stream(options: &ParseOptions, xml: &[u8], sizes: &[usize]) -> (Vec<(u64, u64)>, Option<Error>) {
    fn place(record: Document<'_>) -> (u64, u64) {
        let mut path = std::iter::successors(Some(record.root()), |node| node.children().next());
        path.find(|node| node.local_name() == "r").map(|node| (node.line(), node.column())).unwrap()
    }
    let plain = |size| options.records(Reads(xml, size), "r").map(|record| record.map(place)).collect();
    let parallel = |size| options.records(Reads(xml, size), "r").par_map(place).collect();
    let mut expected: Vec<_> = plain(usize::MAX);
    let summary = |results: &Vec<_>| format!("{}: {:?}", results.len(), results.last());
    for (way, found) in sizes.iter().flat_map(|&size| [plain(size), parallel(size)]).enumerate() {
        assert_eq!(summary(&found), summary(&expected), "way {way}");
        assert!(found.iter().flatten().eq(expected.iter().flatten()), "way {way}");
    }
    let error = expected.pop_if(|last| last.is_err()).and_then(Result::err);
    (expected.into_iter().map(Result::unwrap).collect(), error)
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}
