//! `Records` gives the same rows and error however its input is cut, agrees with `parse`, and never panics.
#![no_main]

use std::io::{self, Read};

use twig_runtime::{Document, ErrorKind, Node, ParseOptions, RecordOptions};

/// Gives its bytes in reads of at most this size.
struct Reads<'a>(&'a [u8], usize);

impl Read for Reads<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.1.min(buffer.len());
        self.0.read(&mut buffer[..len])
    }
}

fn rows(node: Node<'_>) -> Vec<String> {
    if node.local_name() != "r" {
        return node.children().flat_map(rows).collect();
    }
    let tags = std::iter::successors(Some(node), Node::parent).flat_map(|tag| tag.attributes().chain([tag]));
    vec![format!("{:?} {:?}", node.text(), tags.collect::<Vec<_>>())]
}

fn row(record: Document<'_>) -> String {
    let [row] = rows(record.root()).try_into().unwrap();
    row
}

fn check(xml: &[u8], options: &ParseOptions, size: usize) {
    let records = |size| options.records(Reads(xml, size), "r");
    let whole: Vec<_> = records(usize::MAX).map(|record| record.map(row)).collect();
    let cut: Vec<_> = records(size).map(|record| record.map(row)).collect();
    let parallel: Vec<_> = records(size + 1).par_map(row).collect();
    let shown = String::from_utf8_lossy(xml);
    assert_eq!(format!("{cut:?}"), format!("{whole:?}"), "in reads of {size}: {shown:?}");
    assert_eq!(format!("{parallel:?}"), format!("{whole:?}"), "in parallel: {shown:?}");

    let parsed = ParseOptions::new().max_depth(40).parse(xml).map(|document| rows(document.root()));
    match (whole.into_iter().collect::<Result<Vec<_>, _>>(), parsed) {
        (Ok(found), Ok(expected)) => assert_eq!(found, expected, "{shown:?}"),
        (Ok(_), Err(error)) => panic!("the stream missed \"{error}\" in {shown:?}"),
        (Err(error), Ok(expected)) if error.kind() == ErrorKind::NoRecords => assert!(expected.is_empty()),
        (Err(error), Ok(_)) => assert_eq!(error.kind(), ErrorKind::Limit, "{error} in {shown:?}"),
        (Err(_), Err(_)) => {}
    }
}

/// With options there is no whole document to compare with. With `resume`, long ill-formed text outside the
/// records can be cut in several ways, so then only each row is checked.
fn check_options(xml: &[u8], options: ParseOptions, choices: u8, size: usize) {
    let on = |bit: u8| choices >> bit & 1 != 0;
    let options = RecordOptions::new()
        .select(if on(3) { "r" } else { "/*/*" })
        .keep("h")
        .resume(on(4))
        .several_documents(on(5))
        .parse_options(options.repair(on(6)));
    let rows = |size| -> Vec<_> {
        let sound = |record: Document<'_>| {
            record.repairs().for_each(drop);
            Document::parse(record.root().to_xml()).unwrap().root().to_xml()
        };
        options.read(Reads(xml, size)).flatten().map(sound).collect()
    };
    let (cut, whole) = (rows(size), rows(usize::MAX));
    assert!(on(4) || cut == whole, "in reads of {size}: {:?}", String::from_utf8_lossy(xml));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [size, choices, rest @ ..] = bytes else { return };
    let mut options = ParseOptions::new().max_depth(40).max_expansion(300);
    if choices & 1 != 0 {
        options = options.max_size(60).max_context(150);
    }
    // Few random inputs have a root, and fewer have entities or markup that is long enough to be cut.
    let (before, after) = match choices >> 1 & 3 {
        0 => ("", ""),
        1 => ("<a xmlns:p='u'><r/>", "<r/></a>"),
        2 => (
            "<!DOCTYPE a [<!ENTITY e '0123456789012345678901234567890123456789'><!ENTITY m '<r>&e;&e;</r>'>]><a>",
            "</a>",
        ),
        _ => ("", "<a><r/></a>"),
    };
    let stretch = |&byte: &u8| {
        std::iter::repeat_n(if byte == b'~' { b' ' } else { byte }, if byte == b'~' { 90 } else { 1 })
    };
    let xml: Vec<u8> = before.bytes().chain(rest.iter().flat_map(stretch)).chain(after.bytes()).collect();
    check(&xml, &options, usize::from(*size) + 1);
    check_options(&xml, options, *choices, usize::from(*size) + 1);
});
