//! The plans of the paper's examples, the verdict on optimality, and `explain`.

use twig_runtime::{Document, twig};

#[track_caller]
fn assert_plan(plan: &str, expected: &[&str]) {
    assert_eq!(plan.lines().take(expected.len()).collect::<Vec<_>>(), expected);
    assert_eq!(plan.lines().count(), expected.len() + 1);
}

fn verdict(plan: &str) -> &str {
    plan.lines().last().unwrap()
}

#[test]
fn example_5_1() {
    let plan = twig!("for $a in //a, $d in $a//d, $e in $d/e return ($a, $d, $e)").plan();
    assert_plan(
        plan,
        &[
            "StackTreeAnc['1','11',1,1,AD]",
            "  IndexScan(#a)",
            "  StackTreeAnc['1','1',1,1,PC]",
            "    IndexScan(#d)",
            "    IndexScan(#e)",
        ],
    );
}

#[test]
fn example_5_2() {
    assert_plan(
        twig!("for $a in //a, $e in $a//d/e return ($a, $e)").plan(),
        &[
            "StackTreeAncSrt['1','01',1,2,AD,1]",
            "  IndexScan(#a)",
            "  StackTreeDesc['1','1',1,1,PC]",
            "    IndexScan(#d)",
            "    IndexScan(#e)",
        ],
    );
}

#[test]
fn example_6_2() {
    let plan = twig!("for $i in //r/a, $j in $i/b//c, $k in $i//d[./e and .//f] return ($j, $k)").plan();
    assert_plan(
        plan,
        &[
            "StackTreeAnc['11','1',1,1,AD]",
            "  StackTreeAncSrt['1','01',1,2,PC,1]",
            "    SemiJoinDescPC",
            "      IndexScan(#r)",
            "      IndexScan(#a)",
            "    StackTreeDesc['1','1',1,1,AD]",
            "      IndexScan(#b)",
            "      IndexScan(#c)",
            "  SemiJoinAncAD",
            "    SemiJoinAncPC",
            "      IndexScan(#d)",
            "      IndexScan(#e)",
            "    IndexScan(#f)",
        ],
    );
}

#[test]
fn example_7_1() {
    let plan = twig!("for $a in //a, $b in $a//b, $c in $b/c, $d in $c//d return ($a, $b, $c, $d)").plan();
    assert_plan(
        plan,
        &[
            "StackTreeAnc['1','111',1,1,AD]",
            "  IndexScan(#a)",
            "  StackTreeAnc['1','11',1,1,PC]",
            "    IndexScan(#b)",
            "    StackTreeAnc['1','1',1,1,AD]",
            "      IndexScan(#c)",
            "      IndexScan(#d)",
        ],
    );
}

#[test]
fn example_7_2() {
    assert_plan(
        twig!("for $a in //a, $d in $a//b/c//d return ($a, $d)").plan(),
        &[
            "StackTreeAncSrt['1','01',1,2,AD,1]",
            "  IndexScan(#a)",
            "  StackTreeDesc['10','1',2,1,AD]",
            "    StackTreeDesc['1','1',1,1,PC]",
            "      IndexScan(#b)",
            "      IndexScan(#c)",
            "    IndexScan(#d)",
        ],
    );
}

#[test]
fn text_is_decoded_after_structure_is_tested() {
    assert_plan(
        twig!("//a[. = 'x'][b or c][d]").plan(),
        &[
            "Filter[. = 'x']",
            "  SemiJoinAncPC",
            "    Filter[T1 or T2]",
            "      IndexScan(#a)",
            "      PC: IndexScan(#b)",
            "      PC: IndexScan(#c)",
            "    IndexScan(#d)",
        ],
    );
}

#[test]
fn the_child_paths_of_the_start_node_share_one_pass() {
    let query = twig!("for $s in . return ($s/a/b, $s/a/@k, $s/C, $s//d)");
    assert_plan(
        query.plan(),
        &[
            "StackTreeAncOuter['1111','1',1,1,AD]",
            "  Pass[#a/(#b, #@k), #C]",
            "    SemiJoinDescSelf(context)",
            "      IndexScan(#node())",
            "  IndexScan(#d)",
        ],
    );
    let doc = Document::parse("<r><c/></r>").unwrap();
    assert!(query.explain(doc.root()).contains("the document has no `C`, but it has `c`"));
}

#[test]
fn the_verdict_names_the_theorem_or_the_obstacle() {
    assert_eq!(
        verdict(
            twig!(
                #[require(optimal)]
                "//a[.//b//c]/d"
            )
            .plan()
        ),
        "optimal by Theorem 1"
    );
    assert_eq!(verdict(twig!("/a/b[c]").plan()), "optimal by Theorem 1");
    assert_eq!(verdict(twig!("for $b in /a/b, $k in $b/@k return $k").plan()), "optimal by Theorem 2");
    assert_eq!(
        verdict(twig!("//a[b]").plan()),
        "not proved optimal: the PC edge `a/b` is off the path to the output node, and `a` may nest in itself"
    );
    assert_eq!(
        verdict(twig!("for $a in /a, $k in $a/@k, $m in $a/@m return $k").plan()),
        "not proved optimal: the query core branches at `a`"
    );
}

#[test]
fn a_schema_tells_which_names_nest() {
    let flat = twig!(
        #[schema("queries/shelves.dtd")]
        #[require(optimal)]
        "for $b in //book[title], $t in $b/title return $t"
    );
    assert_eq!(verdict(flat.plan()), "optimal by Theorem 2");
    assert!(
        verdict(
            twig!(
                #[schema("queries/shelves.dtd")]
                "//shelf[book]"
            )
            .plan()
        )
        .ends_with("`shelf` can nest in itself")
    );

    let breaks_the_schema = Document::parse("<book><book><title/></book><title/></book>").unwrap();
    assert_eq!(flat.run(&breaks_the_schema).count(), 2);
}

#[test]
fn explain_counts_each_operators_rows() {
    let doc = Document::parse("<r><a><b/></a><a><b/><b/></a></r>").unwrap();
    assert_eq!(
        twig!("for $a in //a, $b in $a/b return $b").explain(&doc),
        "StackTreeAnc['1','1',1,1,PC]  3 rows\n  IndexScan(#a)               2 rows\n  IndexScan(#b)               3 rows\n"
    );
}

#[test]
fn explain_says_why_a_scan_is_empty() {
    let doc = Document::parse("<r xmlns:p='urn:p'><e xmlns='urn:e' p:k='1'/><Big><x/></Big></r>").unwrap();
    let notes = [
        (twig!("//e").explain(&doc), "`declare default element namespace \"urn:e\";`"),
        (twig!("//@k").explain(&doc), "`declare namespace p = \"urn:p\";` and write `@p:k`"),
        (twig!("//Q{urn:e}x").explain(&doc), "has `x` in no namespace"),
        (twig!("//big").explain(&doc), "the document has no `big`, but it has `Big`"),
        (twig!("/r/x").explain(&doc), "no `x` is directly in `r`; it stands in `Big`"),
    ];
    for (explanation, note) in notes {
        assert!(explanation.contains(note), "{explanation}");
    }
    assert!(!twig!("/r/Big/x").explain(&doc).contains("note"));
}
