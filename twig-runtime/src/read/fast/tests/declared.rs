//! Documents that have a DTD.

use fastrand::Rng;

use super::{assert_readers_agree, generate, takes};
use crate::read::ParseOptions;

const DECLARATIONS: &str = "<!ENTITY e 'text'><!ENTITY none ''><!ENTITY n '65'><!ENTITY ends ']]'><!ENTITY q '\"&#39;'>\
    <!ENTITY blank ' \n'><!ENTITY uri 'urn:u'><!ENTITY both '&e;&q;'><!ENTITY tag '<b/>'><!ENTITY self '&self;'>";

const LISTS: [&str; 4] = [
    "",
    "<!ATTLIST a k ID #IMPLIED>",
    "<!ATTLIST b d CDATA '&e;&lt;' k NMTOKENS ' 1  2 '>",
    "<!ATTLIST a xmlns:p CDATA #FIXED 'urn:p' p:d CDATA 'x'>",
];

const PLAIN: [&str; 20] = [
    "&e;",
    "&none;",
    "&ends;>",
    "]&none;]>",
    "&q;",
    "\r&blank;",
    "&amp;&#65;",
    "why?!",
    "<!--&x; <a-->",
    "<![CDATA[<b>&x;]]>",
    "<?a &x;?>",
    "<a/>",
    "<b ></b>",
    "<a k=' 1\t2'>></a>",
    "<b j='>' k=\"&both;\" d='&blank;'/>",
    "<c xmlns='&uri;' j='&amp;'>&e;</c>",
    "<ab k=' '/>",
    "<a j='>' k=\"1\">&e;</a>",
    "<a j=\"'\" k='1 '/>",
    "<a k='&blank;'/>",
];

const OTHERS: [&str; 16] = [
    "&#&n;;",
    "&#65&semi;",
    "<a/&none;>",
    "<c k='&e;'/&none;>",
    "&tag;",
    "&both;",
    "&self;",
    "&nbsp;",
    "&",
    "<c&none;/>",
    "<c&blank;/>",
    "<c k='&tag;'/>",
    "</r>&none;<r>",
    "<c k='&nbsp;'/>",
    "<c></c&none;>",
    "<a k='\u{1} '/>",
];

fn document(rng: &mut Rng, pieces: &[&str]) -> String {
    let content: String = (0..rng.u8(..12)).map(|_| *rng.choice(pieces).unwrap()).collect();
    format!("<!DOCTYPE r [{DECLARATIONS}{}]><r>{content}</r>", rng.choice(LISTS).unwrap())
}

#[test]
fn entities_of_plain_text_and_attribute_lists_are_taken() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..500 {
        let xml = document(&mut rng, &PLAIN);
        assert!(takes(&xml), "declined {xml:?}");
    }
    for after in ["&none;", "&blank;"] {
        assert!(!takes(format!("<!DOCTYPE r [{DECLARATIONS}]><r/>{after}")));
    }
}

#[test]
fn given_declarations_are_taken() {
    assert!(assert_readers_agree(b"<r k='&nbsp;'>&copy;</r>", &ParseOptions::new().html_entities(true)));
    assert!(assert_readers_agree(b"<b>&e;</b>", &ParseOptions::new().dtd([DECLARATIONS, LISTS[2]].concat())));
}

#[test]
fn the_readers_agree_on_any_use_of_a_dtd() {
    let (mut rng, mut taken, pieces) = (Rng::with_seed(5), 0, [&PLAIN[..], &PLAIN, &PLAIN, &OTHERS].concat());
    for _ in 0..4000 {
        let mut xml = document(&mut rng, &pieces).into_bytes();
        if rng.bool() {
            generate::mutate(&mut rng, &mut xml);
        }
        let options = if rng.bool() { ParseOptions::new() } else { ParseOptions::untrusted() };
        let options = options.html_entities(rng.bool()).repair(rng.bool());
        let options = if rng.u8(..4) == 0 { options.max_expansion(rng.usize(..200)) } else { options };
        taken += usize::from(assert_readers_agree(&xml, &options));
    }
    assert!((400..3000).contains(&taken), "{taken} were taken");
}
