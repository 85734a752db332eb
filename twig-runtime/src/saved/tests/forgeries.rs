//! Files with a right checksum that `save` did not write.

use std::hint::black_box;

use super::{Folder, ORDERS, describe, first_order, saved};
use crate::document::Document;
use crate::document::index::Tree;
use crate::document::node::Node;
use crate::document::source::{Position, Provenance, RecordPlace};
use crate::error::ErrorKind;
use crate::records::Records;
use crate::saved::layout::{HEADER, Header, Sections};
use crate::saved::{sweep, tables};
use crate::twig;

const PLAIN: &str =
    "<!--c--><a xmlns:p='u' b='é&lt;'>t<p:c p:b='1'><a/>茶</p:c><![CDATA[<c>]]><?p?><c>2</c></a>";

/// Lets `change` alter the sections of a file, and gives it the header that then fits.
fn forge(file: &[u8], change: impl FnOnce(&mut [Vec<u8>; 7])) -> Vec<u8> {
    let header = Header::read(&file[..HEADER], file.len() as u64).unwrap();
    let mut aligned = vec![0_u32; file.len().div_ceil(4)];
    bytemuck::cast_slice_mut(&mut aligned)[..file.len()].copy_from_slice(file);
    let mut parts = Sections::of(bytemuck::cast_slice(&aligned), &header).bytes().map(<[u8]>::to_vec);
    change(&mut parts);
    let [starts, rights, parents, codes, tables, written, text] = &parts;
    let words =
        |bytes: &[u8]| bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect::<Vec<_>>();
    let codes: &Vec<_> = &codes.as_chunks().0.iter().map(|&code| u16::from_le_bytes(code)).collect();
    let (starts, rights, parents) = (&words(starts), &words(rights), &words(parents));
    let sections = Sections { starts, rights, parents, codes, tables, written, text };
    [&sections.header(sweep::checksum(&sections))[..], &parts.concat()].concat()
}

fn with_tables(file: &[u8], change: impl FnOnce(&mut tables::Tables)) -> Vec<u8> {
    forge(file, |parts| {
        let mut all = tables::decode(&parts[4]).unwrap();
        change(&mut all);
        parts[4] = tables::encode(&all.names, &all.wide, &all.provenance);
    })
}

#[track_caller]
fn assert_refused(folder: &Folder, file: &[u8]) {
    let error = folder.load(file).unwrap_err();
    assert!(error.kind() == ErrorKind::SavedIndex && error.to_string().contains("contradict"), "{error}");
}

#[test]
fn no_other_columns_fit_a_text() {
    let folder = Folder::new("forged-columns");
    for file in [saved(&Document::parse(PLAIN).unwrap()), saved(&first_order())] {
        let nodes = folder.load(&forge(&file, |_| {})).unwrap().tree.codes().len();
        for (column, width) in [4, 4, 4, 2].into_iter().enumerate() {
            for (node, flipped) in (0..nodes).flat_map(|node| [1, 2, 3, 4, 8, 0x80].map(|bits| (node, bits)))
            {
                assert_refused(&folder, &forge(&file, |parts| parts[column][node * width] ^= flipped));
            }
        }
    }
}

#[test]
fn the_text_must_be_well_formed_and_have_the_nodes_and_names() {
    let folder = Folder::new("forged-text");
    let file = saved(&Document::parse("<!--c--><a xmlns='u'><b/>text</a>").unwrap());
    let with_text = |text: &str| forge(&file, |parts| parts[6] = text.into());
    assert_eq!(folder.load(&with_text("<!--d--><a xmlns='u'><b/>more</a>")).unwrap().root().text(), "more");
    for text in [
        "<!--c--><a xmlns='v'><b/>text</a>",
        "<!--c--><a xmlns='u'><c/>text</a>",
        "<!--c--><a xmlns='u'><b/><b/></a>",
        "<!--c--><a xmlns='u'><b/>&ex;</a>",
        "<!--c--><a xmlns='u'><b/>tex\0</a>",
        "<!--c--><a xmlns='u'><b>text</a>",
        "<!--c--><a xmlns='u'><b/>text</a></a>",
        "<!--c---<a xmlns='u'><b/>text</a>",
        "<z>  </z<a xmlns='u'><b/>text</a>",
        "<z></z> <a xmlns='u'><b/>text</a>",
        "       é<a xmlns='u'><b/>text</a>",
    ] {
        assert_refused(&folder, &with_text(text));
    }
    assert_refused(&folder, &forge(&file, |parts| parts[6][26] = 0x80));
    // A name that the table lacks, under the number of the document node.
    let unnamed = forge(&file, |parts| (parts[6][22], parts[3][4]) = (b'c', 0));
    assert_refused(&folder, &unnamed);
}

#[test]
fn the_tables_must_fit() {
    fn place(provenance: &mut Provenance) -> &mut RecordPlace {
        provenance.record.as_mut().unwrap()
    }
    let folder = Folder::new("forged-tables");
    let file = saved(&first_order());
    let changes: [fn(&mut Provenance); 10] = [
        |all| place(all).span.start += 1,
        |all| place(all).span.start += "<order ".len() as u32,
        |all| place(all).span.end -= 1,
        |all| place(all).span.start = place(all).span.end,
        |all| place(all).pieces.clear(),
        |all| place(all).pieces.reverse(),
        |all| place(all).pieces[0].1 = Position::new(0, 0),
        |all| place(all).pieces[0].1 = Position::new(u64::MAX, u64::MAX),
        |all| all.edits.reverse(),
        |all| (all.edits[0].text.start, all.edits[0].written.start) = (0, 1),
    ];
    for change in changes {
        assert_refused(&folder, &with_tables(&file, |tables| change(&mut tables.provenance)));
    }
    // What was written has a character where the root's first attribute starts in the text.
    let start = first_order().tree.starts()[2] as usize;
    assert_refused(
        &folder,
        &forge(&file, |parts| parts[5][start - 1..=start].copy_from_slice("é".as_bytes())),
    );
}

#[test]
fn a_name_that_has_a_code_cannot_be_wide() {
    let folder = Folder::new("forged-wide");
    let elements: String = (0..66_000).map(|n| format!("<e{n}/>")).collect();
    let file = saved(&Document::parse(format!("<r>{elements}</r>")).unwrap());
    let listed = with_tables(&file, |tables| tables.wide.insert(0, (2, 3)));
    assert_refused(
        &folder,
        &forge(&listed, |parts| parts[3][4..6].copy_from_slice(&Tree::WIDE.to_le_bytes())),
    );
    assert_refused(&folder, &with_tables(&file, |tables| tables.wide[0].1 += 1));
    assert_refused(&folder, &with_tables(&file, |tables| tables.wide.truncate(1)));
}

/// The names and values of what some queries find, from the root element on.
fn answers(document: &Document<'_>) -> Vec<String> {
    let nodes = twig!("//* | //@* | //text()")
        .run(document)
        .chain(twig!("//*[@*:b or @id = 1]/*[last()]").run(document))
        .chain(twig!("//*:a//*:c/text()").run(document))
        .chain(twig!("//*:order[*:total > 4]//*:b").run(document));
    let answer = |node: Node<'_>| {
        black_box((format!("{node:?}"), node.label(), node.source(), node.cmp(&document.subject())));
        let around =
            (node.parent().map(|up| up.local_name()), node.children().count(), node.attributes().count());
        format!(
            "{:?}",
            (node.kind(), node.namespace(), node.local_name(), node.text(), node.attribute("b"), around)
        )
    };
    nodes.map(answer).collect()
}

#[test]
fn whatever_loads_answers_as_its_text_does() {
    let folder = Folder::new("forged-at-random");
    let record = Records::new(PLAIN.as_bytes(), "c").last().unwrap().unwrap();
    let files = [Document::parse(PLAIN).unwrap(), Document::parse(ORDERS).unwrap(), first_order(), record];
    let (files, mut rng, mut loaded) = (files.each_ref().map(saved), fastrand::Rng::with_seed(1), 0);
    for round in 0..3000 {
        let file = forge(&files[round % files.len()], |parts| {
            for _ in 0..rng.usize(1..3) {
                // Any change to a column alone is refused, so most go elsewhere.
                let section = rng.choice([0, 1, 2, 3, 4, 4, 4, 4, 5, 5, 6, 6, 6]).unwrap();
                let part = &mut parts[section];
                let Some((at, other)) = rng.choice(0..part.len()).zip(rng.choice(0..part.len())) else {
                    continue;
                };
                match rng.u8(0..6) {
                    0 => part[at] ^= 1 << rng.u8(0..8),
                    1 => part[at] = part[at].wrapping_add(rng.choice([1, 0xFF]).unwrap()),
                    2 => part[at] = rng.choice(*b"<>/&'\"= \r\n:\0\xFF").unwrap(),
                    3 if section > 3 => drop(part.splice(at..part.len().min(at + 2), "é".bytes())),
                    4 if section > 3 => drop(part.remove(at)),
                    _ => part.swap(at, other),
                }
            }
        });
        let Ok(document) = folder.load(&file) else { continue };
        loaded += 1;
        let root = document.tree.starts()[1] as usize;
        let parsed = Document::parse(&document.source.text()[root..]).unwrap();
        assert_eq!(answers(&document), answers(&parsed), "round {round}");
        let top = twig!("/").run(&document).next().unwrap();
        black_box((describe(&document), top.source(), top.text(), top.line(), top.label(), saved(&document)));
    }
    assert!((100..1500).contains(&loaded), "{loaded}");
}
