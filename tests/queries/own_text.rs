//! `text()` gives the same nodes with and without the tree that has text nodes.

use fastrand::Rng;
use twig_runtime::__private::force_lists;
use twig_runtime::{Document, FromNode, Node, twig};

fn element(rng: &mut Rng, depth: usize, leaves: &[&str], xml: &mut String) {
    let name = rng.choice(if depth == 0 { &["a", "b"][..] } else { &["a", "b", "p", "p", "q"] }).unwrap();
    *xml += &format!("<{name}{}", rng.choice(["", " k='x'", " k='>' j='y'"]).unwrap());
    let content = rng.choice(leaves).unwrap();
    if content.is_empty() && rng.bool() {
        return *xml += "/>";
    }
    *xml += &format!(">{content}");
    if matches!(*name, "p" | "q") {
        (0..rng.u8(..5)).for_each(|_| element(rng, depth - 1, leaves, xml));
    }
    *xml += &format!("</{name}>");
}

fn documents() -> impl Iterator<Item = Document<'static>> {
    let leaves = [
        "x",
        "y",
        " ",
        "&#120;",
        "<![CDATA[x]]>",
        "x<![CDATA[<]]>\r\n",
        "",
        "<![CDATA[]]>",
        "x<!---->y",
        "x<b>y</b>",
    ];
    (0..240).map(move |seed| {
        let (mut rng, mut xml) = (Rng::with_seed(seed), String::from("<r>"));
        (0..4).for_each(|_| element(&mut rng, 3, &leaves[..[6, 8, 10][seed as usize % 3]], &mut xml));
        let document = Document::parse(xml + "</r>").unwrap();
        if seed % 2 == 0 {
            force_lists(&document);
        }
        document
    })
}

/// All that a node tells of itself.
fn shown(node: Node<'_>) -> String {
    let below = node.attributes().count() + node.children().count();
    let around = twig!("count(preceding::node())").first(node);
    format!(
        "{node:?} {:?} {:?} {:?} {below} {around:?} {}",
        node.label(),
        node.parent(),
        node.source(),
        node.local_name()
    )
}

/// Any strategy but the default reads the tree with text nodes.
macro_rules! assert_same {
    ($starts:literal: $($query:literal => $nodes:expr,)*) => {$(
        let mut found = 0;
        for document in documents() {
            for start in twig!($starts).run(&document) {
                let own: Vec<Node<'_>> = twig!($query).run(start).flat_map($nodes).collect();
                let listed: Vec<_> = twig!(#[strategy(auto)] $query).run(start).flat_map($nodes).collect();
                assert_eq!(own, listed, "{} on {}", $query, document.root().source());
                assert_eq!(own.last().copied().map(shown), listed.last().copied().map(shown));
                found += own.len();
            }
        }
        assert!(found > 20, "{} found {found}", $query);
    )*};
}

#[test]
fn paths_and_predicates_agree() {
    assert_same! { "/r":
        "//a/text()" => Some,
        "//p/a[@k]/text()[1]" => Some,
        "//a/text()[last()][. = 'x']" => Some,
        "//a/text()[. != 'y'][1]" => Some,
        "//a[text()[1] = 'x']" => Some,
        "//b[not(text())]" => Some,
        "//p[a/text() = b/text()]" => Some,
        "//p[count(.//a/text()) > 1]" => Some,
        "//a[local-name(text()) = '']" => Some,
        "//a/text()[local-name() = '']" => Some,
        "//p[a[text() = 'x']]//b/text()[normalize-space()]" => Some,
        "//a | //a/text()" => Some,
        "//p[(a | q)[1]]/a/text()" => Some,
        "//p/text()" => Some,
    }
}

#[test]
fn rows_agree() {
    assert_same! { "/r":
        "for $a in //a, $t in $a/text() return ($a, $t)" => |(a, t)| [a, t],
        "for $p in //p, $t in $p//a/text(), $u in $p/b/text() return ($t, $u)" => |(t, u)| [t, u],
        "for $p in //p let $t := $p/a/text() return ($p, $t)" => |(p, t)| t.into_iter().chain([p]),
        "for $a in //a, $k in $a/@k return ($k, $a/text())" => |(k, t)| t.into_iter().chain([k]),
    }
}

#[test]
fn relative_paths_agree_from_any_node() {
    assert_same! { "//a | //p | //@j | //b/text()":
        "text()" => Some,
        "a/text()" => Some,
        ".[text() = 'x']" => Some,
    }
}

#[test]
fn a_field_takes_the_text_of_a_leaf() {
    #[derive(FromNode)]
    struct Name<'d> {
        #[twig("first/text()")]
        first: Option<String>,
        #[twig("last/text()")]
        last: String,
        #[twig("*/text()[. != 'Lovelace']")]
        others: twig_runtime::Nodes<'d>,
    }
    let document =
        Document::parse("<n><first k='v'/><last k='v'>Lovelace</last><born>1815</born></n>").unwrap();
    let name = Name::from_node(document.root()).unwrap();
    assert_eq!((name.first, &*name.last, name.others.len()), (None, "Lovelace", 1));
}
