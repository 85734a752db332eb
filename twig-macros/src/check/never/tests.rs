fn outcome(query: &str) -> Result<(), twig_parser::Error> {
    let mut program =
        twig_parser::parse(query).unwrap_or_else(|error| panic!("{}", error.render(query))).program;
    crate::plan::twigs::take_out(&mut program);
    super::check(&program.rows)
}

#[test]
fn impossible_queries_are_refused_at_the_first_impossible_part() {
    let cases = [
        ("//a/@b/c/d", "c", "attribute has no children"),
        ("//@b//c", "c", "attribute has no children"),
        ("//@b[@c]", "@c", "attribute has no children"),
        ("//a[@b/c]", "@b/c", "attribute has no children"),
        ("//a[@b/c or @d/e]", "@b/c or @d/e", "attribute has no children"),
        ("//a/(@b | @c)/d", "d", "attribute has no children"),
        ("for $a in //@a, $b in $a/b return $b", "b", "attribute has no children"),
        ("//text()/a", "a", "text node has no children"),
        ("/@a", "@a", "document node has no attributes"),
        ("/text()", "text()", "document node has no text"),
        ("//x[a and not(a)]/b", "a and not(a)", "also rules out"),
        ("//x[a][not(a)]", "not(a)", "also rules out"),
        ("//x[a/b[c] and not(.//b)]", "a/b[c] and not(.//b)", "also rules out"),
        ("//x[a = 1 and empty(a)]", "a = 1 and empty(a)", "also rules out"),
        ("//x[not(*)]/a", "a", "also rules out"),
        ("//x[(a or b) and not(a | b)]", "(a or b) and not(a | b)", "also rules out"),
        ("//x[a[1] and not(a[1])]", "a[1] and not(a[1])", "also rules out"),
        ("//x[a][count(a) = 0]", "count(a) = 0", "also rules out"),
        ("//x[. = $p][not(. = $p)]", "not(. = $p)", "also rules out"),
        ("//x[contains(., 'a')][not(contains(., 'a'))]", "not(contains(., 'a'))", "also rules out"),
        ("for $x in //x, $a in $x/a where not($x/a) return $a", "not($x/a)", "also rules out"),
        ("//a[0]", "0", "start at 1"),
        ("//a[-1]", "-1", "start at 1"),
        ("//a[1.5]", "1.5", "whole numbers"),
        ("(//a)[0]", "0", "start at 1"),
        ("//a[position() < 1]", "position() < 1", "start at 1"),
        ("//a[1 > position()]", "1 > position()", "start at 1"),
        ("//a[last() = 0]", "last() = 0", "start at 1"),
        ("//a[position() > last()]", "position() > last()", "end at `last()`"),
        ("//a[position() = 1 and position() = 2]", "position() = 1 and position() = 2", "also rules out"),
        ("//a[1][2]", "2", "at most one"),
        ("//@a[2]", "2", "at most one"),
        ("/*[2]", "2", "at most one"),
        ("//a[self::b]", "self::b", "both `a` and `b`"),
        ("//a[local-name() = 'b']", "local-name() = 'b'", "cannot be both"),
        ("//a[not(self::*)]", "not(self::*)", "also rules out"),
        ("//a[count(b) < 0]", "count(b) < 0", "never negative"),
        ("//a[string-length() < 0]", "string-length() < 0", "never negative"),
        ("//a[@b = 'x' and @b = 'y']", "@b = 'x' and @b = 'y'", "no one value"),
        ("//a[. > 5][. < 3]", ". < 3", "no one value"),
        ("//a[1 = 2]", "1 = 2", "always false"),
        ("//a['']", "''", "always false"),
    ];
    for (query, blamed, cause) in cases {
        let error = outcome(query).expect_err(query);
        assert!(
            error.message.contains("can never match") && error.message.contains(cause),
            "{query}: {error}"
        );
        assert_eq!(&query[error.span.start..error.span.end], blamed, "{query}");
    }
}

#[test]
fn queries_that_can_give_a_row_pass() {
    let queries = [
        "//x[a = 1 and a = 2]",
        "//x[a = 1 and a != 1]",
        "//x[a[b] and a[not(b)]]",
        "//x[a and not(a/b)]",
        "//x[.//a and not(a)]",
        "//x[a and not(a[2])]",
        "//x[@a and not(*)]",
        "//x[@* = 1 and @* = 2]",
        "//x[@*:a = 'x' and @*:a = 'y']",
        "//x[.//@a = 'x' and .//@a = 'y']",
        "//x[@a/b or c]",
        "//x[not(@a/b)]",
        "//x[not(a[0])]",
        "//x[count(@a/b) = 0]",
        "//x[string(@a/b) = '']",
        "//@a/b | //c",
        "for $x in //x let $y := $x/@a/b return ($x, $y)",
        "for $x in //x return $x/a[0]",
        "//a[2][1]",
        "//a[position() > 1][not(position() > 1)]",
        "//a[last() - 1]",
        "//a[position() = (0, 2)]",
        "(//@a)[2]",
        "//@*[2]",
        "//a[not(. < 1) and not(. >= 1)]",
        "//a[. > 1 and . < 2]",
        "//a[. = '1.0' and . = 1]",
        "//a[. = $p and . != $p]",
        "//@a/.",
        "//@a[local-name() = 'a']",
        "//*:a[self::Q{u}*]",
        "//@a",
        "@a",
        "text()",
        "/",
        "for $a in //a[b], $c in //a[not(b)] return $a",
        "for $a in a, $b in /b return $a",
    ];
    for query in queries {
        assert_eq!(outcome(query), Ok(()), "{query}");
    }
}

#[test]
fn a_query_with_too_many_cases_to_try_passes() {
    let choices: String = (0..60).map(|n| format!("[a{n} or b{n}]")).collect();
    assert_eq!(outcome(&format!("//x{choices}[not(c/d)][c/d or e]")), Ok(()));
}

#[test]
fn unrelated_choices_do_not_hide_a_conflict() {
    let choices: String = (0..30).map(|n| format!("[a{n} or b{n}]")).collect();
    assert!(outcome(&format!("//x{choices}[c/d][not(c)]")).is_err());
}
