use crate::syntax::{self, Clause, ExprKind, NodeTest, PathStep, Qualifier, Slash, StepKind};
use crate::term::Item;
use crate::{Errors, Fractions, MAX_NESTING, MAX_STEPS, Options, Span, parse, parse_syntax, parse_with};

fn text(query: &str, span: Span) -> &str {
    &query[span.start..span.end]
}

fn steps(query: &str) -> Vec<PathStep> {
    let ExprKind::Path(steps) = parse_syntax(query).unwrap().result.kind else { panic!("no path: {query}") };
    steps
}

#[test]
fn spans_leave_out_blank_space_and_comments() {
    let query = "for $é in (: ü (: nested :) :) // bücher [ @k = 'ß' ] / p:* \n return $é ";
    let parsed = parse_syntax(query).unwrap();
    let [Clause::For(binding)] = &parsed.clauses[..] else { panic!("one `for`") };
    let ExprKind::Path(steps) = &binding.value.kind else { panic!("a path") };
    let spans = [binding.span, binding.value.span, steps[0].span, steps[0].predicates[0].span, steps[1].span];
    assert_eq!(
        spans.map(|span| text(query, span)),
        ["$é", "// bücher [ @k = 'ß' ] / p:*", "bücher", "@k = 'ß'", "p:*"]
    );
    assert_eq!(text(query, parsed.result.span), "$é");
}

#[test]
fn an_error_points_at_its_cause() {
    for (query, cause) in [
        ("//é[b", "["),
        ("//a[contians(b, 'x')]", "contians"),
        ("//a/q:b", "q:b"),
        ("//a[b + '1']", "'1'"),
        ("count(//a)/b", "count(//a)"),
        ("//a[xs:date(b) = 1]", "xs:date(b) = 1"),
        ("(1, //a)", "(1, //a)"),
        ("for $a in //a retrun $a", "retrun"),
        ("for $a in //a return $b", "$b"),
    ] {
        assert_eq!(text(query, parse(query).unwrap_err().span), cause, "{query}");
    }
}

#[test]
fn keywords_are_names_in_a_path() {
    let name = |local: &str| {
        StepKind::Axis(syntax::Axis::Child, NodeTest::Name(Qualifier::None, Some(local.to_owned())))
    };
    let found: Vec<_> = steps("for//text/return").into_iter().map(|step| (step.slash, step.kind)).collect();
    assert_eq!(
        found,
        [(Slash::None, name("for")), (Slash::Double, name("text")), (Slash::Single, name("return"))]
    );
}

#[test]
fn and_binds_tighter_than_or() {
    let query = "a[or or and and b = 1]";
    let ExprKind::Or(parts) = &steps(query)[0].predicates[0].kind else { panic!("an `or`") };
    let ExprKind::And(conjuncts) = &parts[1].kind else { panic!("an `and`") };
    let operands = [&parts[0], &conjuncts[0], &conjuncts[1]];
    assert_eq!(operands.map(|operand| text(query, operand.span)), ["or", "and", "b = 1"]);
}

#[test]
fn literals_are_decoded() {
    let literal = |written: &str| parse_syntax(written).unwrap().result.kind;
    assert_eq!(literal("'it''s &lt;&#233;&#x41; (: kept :)'"), ExprKind::Text("it's <éA (: kept :)".into()));
    assert_eq!(literal("-.5e1"), ExprKind::Number("-.5e1".into()));
}

#[test]
fn doubtful_forms_are_noted() {
    let slash = |query| parse(query).unwrap().doubtful_slash.map(|span| span.start);
    assert_eq!(
        ["a[b or not(//c)]", "a[(/b | c)/d]", "a[count(//b)]", "a[if (b) then /c else d]"].map(slash),
        [Some(11), Some(3), None, None]
    );
    let warnings = |query| parse(query).unwrap().warnings.len();
    assert_eq!(
        ["a[b < c]", "for $a in a where $a/b >= $a return $a", "a[b = c]", "a[number(b) < c]"].map(warnings),
        [1, 1, 0, 0]
    );
}

#[test]
fn terms_are_equal_whatever_their_spans_and_variable_numbers() {
    let canonical = |query| parse(query).unwrap().program.first_column().canonical();
    let sum = canonical("sum(for $a in a[@k > 1] return $a/b[last()] * 2)");
    assert_eq!(
        sum,
        canonical(" sum( for $other in child::a[ @k>1 ] (: x :) return ($other/b[last()]) * 2 )")
    );
    assert_ne!(sum, canonical("sum(for $a in a[@k > 2] return $a/b[last()] * 2)"));
    assert_ne!(canonical("for $a in a, $b in b return $a"), canonical("for $a in a, $b in b return $b"));

    let pair = parse("(a[b = 1]/c, a[b = 1]/c)").unwrap().program.first_column();
    let [first, second] = pair.parts()[..] else { panic!("two paths") };
    assert!(first != second && first.canonical() == second.canonical());
}

#[test]
fn exactness_and_strict_errors_are_settings() {
    let typed = |query, fractions, errors| {
        let program = parse_with(query, Options { fractions, errors, ..Options::default() }).unwrap().program;
        (program.columns[0].ty.item, program.rows.can_fail())
    };
    let (usual, exact) = (Fractions::ExactBesideCasts, Fractions::Exact);
    assert_eq!(typed("0.1 + 0.2", usual, Errors::Strict), (Item::Fraction, false));
    assert_eq!(typed("0.1 + 0.2", exact, Errors::Forgiving), (Item::Decimal, false));
    for query in [
        "string(a)",
        "@k + 1",
        "a = 1",
        "@k = true()",
        "a eq 'x'",
        "name(*)",
        "sum(a)",
        "a is .",
        "1 mod count(a)",
    ] {
        assert!(
            typed(query, usual, Errors::Strict).1 && !typed(query, usual, Errors::Forgiving).1,
            "{query}"
        );
    }
    for query in ["string(@k)", "number(@k)", "a = 'x'", "count(a[b]) = 1"] {
        assert!(!typed(query, usual, Errors::Strict).1, "{query}");
    }
}

#[test]
fn size_has_limits() {
    let nested = |depth| format!("a{}{}", "[a".repeat(depth), "]".repeat(depth));
    // As much stack as rustc gives a macro.
    let limits = std::thread::Builder::new().stack_size(8 << 20).spawn(move || {
        assert!(parse(&nested(MAX_NESTING)).is_ok() && parse(&"/a".repeat(MAX_STEPS)).is_ok());
        assert!(parse(&nested(10_000)).unwrap_err().message.contains("levels deep"));
        assert!(parse(&"/a".repeat(MAX_STEPS + 1)).unwrap_err().message.contains("steps"));
    });
    limits.unwrap().join().unwrap();
}

#[test]
fn no_truncation_or_deletion_panics() {
    for query in [
        "declare namespace p = 'urn:é'; declare default element namespace \"u\"; //p:a/Q{u&amp;}*/@*:k",
        "(: ü (: :) :) (//a | b)[last() - 1]/descendant-or-self::text()[. != ('x''&#x41;', -1.5e3, $p)]",
        "for $a at $i in (1, -2.5) order by $a descending return if (some $b in ../node() satisfies $b is .) then $i idiv 2 else sum(a) cast as xs:integer?",
        "for $a in /ä[not(b or .//c)], $b in $a/b let $c := $b/c where count($c) >= 2 return ($a, $c[1])",
    ] {
        parse(query).unwrap();
        for (at, c) in query.char_indices() {
            let (head, tail) = (&query[..at], &query[at + c.len_utf8()..]);
            for damaged in [head, tail, &format!("{head}{tail}")] {
                if let Err(error) = parse(damaged) {
                    assert!(damaged.get(error.span.start..error.span.end).is_some(), "{damaged}: {error:?}");
                    assert!(!error.message.is_empty() && error.render(damaged).contains('^'), "{damaged}");
                }
            }
        }
    }
}
