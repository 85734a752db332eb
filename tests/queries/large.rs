//! Queries that are too large for one twig run as loops.

use twig_runtime::{Document, twig};

fn nested(depth: usize) -> Document<'static> {
    Document::parse("<a>".repeat(depth) + &"</a>".repeat(depth)).unwrap()
}

#[test]
fn the_longest_path() {
    let query = twig!(
        "/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a"
    );
    assert_eq!([299, 300].map(|depth| query.run(&nested(depth)).count()), [0, 1]);
}

#[test]
fn many_steps_side_by_side() {
    let query = twig!(
        "//r[not(a/n0 or a/n1 or a/n2 or a/n3 or a/n4 or a/n5 or a/n6 or a/n7 or a/n8 or a/n9 or a/n10 or a/n11 or a/n12 or a/n13 or a/n14 or a/n15 or a/n16 or a/n17 or a/n18 or a/n19 or a/n20 or a/n21 or a/n22 or a/n23 or a/n24 or a/n25 or a/n26 or a/n27 or a/n28 or a/n29 or a/n30 or a/n31 or a/n32 or a/n33 or a/n34 or a/n35 or a/n36 or a/n37 or a/n38 or a/n39 or a/n40 or a/n41 or a/n42 or a/n43 or a/n44 or a/n45 or a/n46 or a/n47 or a/n48 or a/n49 or a/n50 or a/n51 or a/n52 or a/n53 or a/n54 or a/n55 or a/n56 or a/n57 or a/n58 or a/n59 or a/n60 or a/n61 or a/n62 or a/n63 or a/n64 or a/n65 or a/n66 or a/n67 or a/n68 or a/n69 or a/n70 or a/n71 or a/n72 or a/n73 or a/n74 or a/n75 or a/n76 or a/n77 or a/n78 or a/n79 or a/n80 or a/n81 or a/n82 or a/n83 or a/n84 or a/n85 or a/n86 or a/n87 or a/n88 or a/n89 or a/n90 or a/n91 or a/n92 or a/n93 or a/n94 or a/n95 or a/n96 or a/n97 or a/n98 or a/n99)]"
    );
    let doc = Document::parse("<all><r><a><n99/></a></r><r><a><n100/></a></r></all>").unwrap();
    assert_eq!(query.run(&doc).map(|r| r.column()).collect::<Vec<_>>(), [26]);
}

#[test]
fn deeply_nested_predicates() {
    let query = twig!(
        "//a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a[a]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]"
    );
    assert_eq!(query.run(&nested(70)).count(), 8);
    let restarted = twig!("//a[(.//a)[1][(.//a)[1][(.//a)[1][(.//a)[1][(.//a)[1][(.//a)[1][(.//a)[1]]]]]]]]");
    assert_eq!(restarted.run(&nested(10)).count(), 3);
}
