//! The fields of one type against the same paths, run one by one through the naive evaluator.

use twig_runtime::{FromNode, Node, Nodes};

use crate::naive::compare::{Cells, compare};

macro_rules! agree {
    ($($test:ident { $($field:ident: $path:literal,)* })*) => {$(
        #[test]
        fn $test() {
            #[derive(FromNode)]
            struct Listed<'d> { $(#[twig($path)] $field: Vec<Node<'d>>,)* }
            $(
                let rows = compare($path, &Vec::new(), |start| {
                    Listed::from_node(start).unwrap().$field.into_iter().map(Cells::cells).collect()
                });
                assert!(rows > 0, "no document has a match for {}", $path);
            )*
        }
    )*};
}

agree! {
    children {
        a: "a",
        b: "b",
        c: "@k",
        d: "a/b",
        e: "a/@k",
        f: "a/b/c",
        g: "./a/./a",
        h: ".",
        i: "*",
        j: "@*",
        k: "*/a",
        l: "*:a",
        m: "*:a/@*:k",
        n: "Q{urn:n}a",
        o: "Q{urn:n}*/b",
        p: "a/*/@m",
    }
    guards {
        a: "a[1]",
        b: "a[2]/b[1]",
        c: "*[position() > 1][1]",
        d: "a[b][1]/@k",
        e: "a[@k = 2]",
        f: "a[not(@k) or b/c]/*[2]",
        g: "*[1][@k]",
        h: "b[. > 1]",
        i: "a[.//c]/b",
        j: "*[text()]",
        k: "a[count(*) > 1]",
        l: "a",
    }
    unions {
        a: "a | b",
        b: "(a | b)/c",
        c: "b/c | a/b | @k",
        d: "a | a/b",
        e: "a | *",
        f: "(a | b)[1]",
        g: "a/(b | c/text())",
        h: "(a//b | c)/*",
        i: "(a[1] | b[c])/(a | b)",
        j: ". | a",
        k: "a | *:a",
    }
    joins {
        a: ".//a",
        b: "a//b/c",
        c: "a/text()",
        d: "text()",
        e: "a/*[last()]",
        f: "//d",
        g: "/*/a",
        h: "self::a/b",
        i: ".[@k]/a",
        j: "(.//b)[2]",
        k: "a/descendant-or-self::a/@k",
    }
}

#[test]
fn a_sequence_and_a_flwor() {
    #[derive(FromNode)]
    struct Gathered<'d> {
        #[twig("a | b/text()")]
        mixed: Nodes<'d>,
        #[twig("for $a in a, $b in b where $a/@k = $b/@k return $b/*")]
        joined: Nodes<'d>,
    }
    let same = |path, field| assert!(compare(&format!("for $s in . return {path}"), &Vec::new(), field) > 0);
    same("a | b/text()", |start| vec![Gathered::from_node(start).unwrap().mixed.cells()]);
    same("b[@k = $s/a/@k]/*", |start| vec![Gathered::from_node(start).unwrap().joined.cells()]);
}
