//! Each written CR LF, CR or LF is one line end, whatever stands next to it.

use twig_runtime::{Document, ParseOptions};

use crate::{Reads, read, read_with};

#[test]
fn line_ends_do_not_join_across_references() {
    assert_eq!(read("<!DOCTYPE a [<!ENTITY e \"x\">]><a>1\r\r&e;</a>"), "a\"1\n\nx\"");

    let subset = "<!ENTITY no ''><!ENTITY lf '\n'><!ENTITY crs '\r\r&no;\n'><!ENTITY cr '&#13;'>";
    let meaning = |written: &str| {
        let lines = written.replace("\r\n", "\n").replace('\r', "\n");
        lines.replace("&no;", "").replace("&lf;", "\n").replace("&crs;", "\n\n\n").replace("&cr;", "\r")
    };
    let pieces = ["\r", "\n", "&no;", "&lf;", "&crs;", "&cr;"];
    for number in 0..pieces.len().pow(4) {
        let written: String =
            (0..4).map(|place| pieces[number / pieces.len().pow(place) % pieces.len()]).collect();
        let xml = format!("<!DOCTYPE a [{subset}]><a b='{written}'>{written}</a>");
        let text = meaning(&written);
        let element = format!("a[b={}]", " ".repeat(text.len()));
        assert_eq!(
            read(&xml),
            if text.is_empty() { element } else { format!("{element}\"{text}\"") },
            "{written:?}"
        );
        let record = ParseOptions::new().records(Reads(xml.as_bytes(), 1), "a").next().unwrap().unwrap();
        assert_eq!(record.root().text(), text, "{written:?}");
    }
}

#[test]
fn positions_count_the_written_line_ends() {
    let doc = Document::parse("<!DOCTYPE a [<!ENTITY e '\n'>]><a>\r\r&e;<b/></a>").unwrap();
    let b = doc.root().children().next().unwrap();
    assert_eq!((b.line(), b.column(), doc.root().source()), (4, 4, "<a>\r\r&e;<b/></a>"));
}

#[test]
fn a_value_from_a_parameter_entity_keeps_its_references_to_carriage_returns() {
    let dtd = "<!ENTITY % v \"'&#13;\n'\"><!ENTITY e %v;><!ENTITY f '\r\n\r'><!ATTLIST a b CDATA %v; c CDATA '\r\n'>";
    assert_eq!(read_with(&ParseOptions::new().dtd(dtd), "<a>&e;&f;</a>"), "a[b=  ][c= ]\"\r\n\n\n\"");
}
