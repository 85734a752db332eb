//! The fast path against the general reader.

mod declared;
mod generate;

use fastrand::Rng;

use super::agreement::assert_readers_agree;
use super::estimate;
use crate::read::ParseOptions;

fn takes(xml: impl AsRef<[u8]>) -> bool {
    assert_readers_agree(xml.as_ref(), &ParseOptions::new())
}

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn ordinary_documents_are_taken() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..600 {
        let xml = generate::document(&mut rng);
        assert!(takes(&xml), "declined {xml:?}");
    }
}

#[test]
fn the_readers_agree_on_damaged_documents() {
    let (mut rng, mut taken) = (Rng::with_seed(2), 0);
    for _ in 0..500 {
        let whole = generate::document(&mut rng).into_bytes();
        for _ in 0..if whole.len() > 2000 { 1 } else { 12 } {
            let mut xml = whole.clone();
            (0..rng.u8(1..3)).for_each(|_| generate::mutate(&mut rng, &mut xml));
            taken += usize::from(takes(xml));
        }
    }
    assert!((400..4000).contains(&taken), "{taken} mutants were harmless");
}

#[test]
fn every_byte_is_judged_alike_in_every_place() {
    let padding = " ".repeat(40);
    for place in [
        "#",
        "<#/>",
        "<a#/>",
        "<a #b=''/>",
        "<a b#=''/>",
        "<a b='#'/>",
        "<a></a#>",
        "<!--#-->",
        "<?a#?>",
        "&#lt;",
    ] {
        let (before, after) = place.split_once('#').unwrap();
        for byte in 0..=u8::MAX {
            let xml =
                [b"<r>", before.as_bytes(), &[byte], after.as_bytes(), padding.as_bytes(), b"</r>"].concat();
            let general = ParseOptions::new().fast_path(false).parse(&xml).is_ok();
            assert_eq!(takes(&xml), general, "{byte:#04x} in {place}");
        }
    }
}

#[test]
fn nothing_is_missed_at_the_edge_of_a_block_or_a_chunk() {
    let good =
        ["😀", "&quot;", "<a b='c'/>", "<!--<&-->", "<![CDATA[<]]>"].map(|piece| (piece.as_bytes(), true));
    let bad = [&b"]]>"[..], b"&quo;", b"\xEF\xBF\xBF", b"\xF0\x9F\x98", b"\xC3\xA9\xA9", b"<a b='<'/>"]
        .map(|piece| (piece, false));
    for start in (50..66).chain(4082..4098) {
        for (piece, is_good) in good.into_iter().chain(bad) {
            let xml = [b"<r>", &b" ".repeat(start - 3)[..], piece, b"</r>"].concat();
            assert_eq!(takes(xml), is_good, "{piece:?} at {start}");
        }
        assert!(!takes(format!("<r a='{}<'/>", " ".repeat(start))));
        assert!(!takes(format!("<r/><!--{}\u{1}-->", " ".repeat(start))));
    }
}

#[test]
fn a_tag_means_what_the_bindings_in_scope_say() {
    let padding = " ".repeat(40);
    let tag = "<p:e p:a='' q:a=''></p:e>";
    let rebound =
        |uri| format!("<r xmlns:p='1' xmlns:q='2'>{tag}<s xmlns:p='{uri}'>{tag}{tag}</s>{tag}{padding}</r>");
    assert!(takes(rebound("3")));
    assert!(!takes(rebound("2")));
    assert!(takes(format!("<r xmlns:p='1'><e p:a='' xmlns:p='2' xmlns='3'/><e p:a=''/>{padding}</r>")));
    assert!(!takes(format!("<r><s xmlns:p='1'><e p:a=''/></s><e p:a=''/>{padding}</r>")));
}

#[test]
fn the_depth_limit_is_exact() {
    for depth in [1, 2, 32, 33, 100] {
        for innermost in ["<b/>", "<b></b>", "<b xmlns='u'/>"] {
            let xml = "<a>".repeat(depth - 1) + innermost + &"</a>".repeat(depth - 1);
            assert!(assert_readers_agree(xml.as_bytes(), &ParseOptions::new().max_depth(depth)));
            assert!(!assert_readers_agree(xml.as_bytes(), &ParseOptions::new().max_depth(depth - 1)));
        }
    }
}

#[test]
fn more_names_than_codes_are_taken() {
    assert!(takes(format!("<r>{}</r>", repeated(34_000, |n| format!("<e{n} a{n}=''/>")))));
}

#[test]
fn many_attributes_and_bindings_are_taken() {
    let attributes = repeated(600, |n| format!(" xmlns:p{n}='u{n}' p{n}:a=''"));
    assert!(takes(format!("<r><e{attributes}/></r>")));
    assert!(!takes(format!("<r><e{attributes} p0:a=''/></r>")));
}

#[test]
fn the_estimate_for_a_large_document_is_a_little_high() {
    let mut rng = Rng::with_seed(3);
    let records = 40_000;
    let xml: String =
        (0..records).map(|_| format!("<a b='c'>{}</a>", " ".repeat(rng.usize(..200)))).collect();
    assert!((2 * records..2 * records * 5 / 4).contains(&estimate::nodes(xml.as_bytes())));
}
