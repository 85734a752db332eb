//! Both kernels of the fast path agree with the general reader, and neither reader panics.
#![no_main]

use twig_runtime::{Document, ParseOptions, assert_readers_agree};

const DTD: &[u8] = b"<!DOCTYPE r [<!ENTITY e ']'><!ENTITY n ''><!ATTLIST a k ID #IMPLIED d CDATA 'v'>]>";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = ParseOptions::new().max_depth(40);
    if !assert_readers_agree(bytes, &options) {
        drop(Document::parse(bytes));
    }
    // The inner loop sees neither the root's tags nor the last bytes, so try the input as content too.
    let content = [b"<r xmlns:p='u'>", bytes, &[b' '; 40], b"</r>"].concat();
    assert_readers_agree(&content, &options);
    assert_readers_agree(&[DTD, &content].concat(), &options);
});
