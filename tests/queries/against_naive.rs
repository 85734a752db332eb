//! Each form of the language against the naive evaluator, on random recursive documents.

#![expect(deprecated, reason = "some compare two paths with `<`")]

use twig_runtime::twig;

use crate::naive::compare::{Argument, Cells, compare};

macro_rules! agree {
    ($strategy:ident: $($query:literal $(, $name:ident = $value:expr)*;)*) => {$(
        let parameters = vec![$((stringify!($name).to_owned(), $value.values())),*];
        let rows = compare($query, &parameters, |start| {
            twig!(#[strategy($strategy)] #[dialect(paper)] $query $(, $name = $value)*).run(start).map(Cells::cells).collect()
        });
        assert!(rows > 0, "no document has a match for {}", $query);
    )*};
}

macro_rules! twigs {
    ($($strategy:ident),*) => {$(
        #[test]
        fn $strategy() {
            agree! { $strategy:
                "//a[/b and //c]//b[@k]";
                "*[a/@k = 2]//*";
                "for $a in //a, $b in $a/b, $c in $a//c return ($a, $b, $c)";
                "for $a in //a, $c in $a//b//c return ($a, $c)";
                "for $a in .//a[b], $c in $a/b//a/c return ($a, $c)";
                "for $a in //*//a, $b in $a/*/b, $c in $b//*/*, $d in $a/b return ($d, $c, $b, $a)";
                "for $a in //a, $b in $a//b, $c in $a//c where $b = $c return ($b, $c)";
            }
        }
    )*};
}

twigs!(binary, holistic, combined, auto);

#[test]
fn steps_and_names() {
    agree! { binary:
        "/*/a";
        ".";
        ".[a]/self::b";
        "//a/descendant-or-self::b[descendant-or-self::a/@k]";
        "//b//@*";
        "//*:a/@*:k";
        "declare namespace n = 'urn:n'; //n:*[@n:k or n:a]";
        "//Q{urn:n}a//./b";
        "//*[self::a or self::c]/attribute::m";
        "//a/text()";
        "//b[.//text() = 'a&amp;b']//text()[. != 'x']";
        "for $a in //a, $s in $a/descendant-or-self::a/b, $t in $s/self::*[@k] return ($a, $t)";
    }
}

#[test]
fn unions() {
    agree! { binary:
        "//a/b | .//c/@k | a";
        "(//a | b)/c";
        "//(a | b[c])/(c | @k | text())";
        "//a/(b/c | .//d | .)";
        "//a[(b/c | d)/a]";
        "//a[@k]/(self::*[b] | *[1]/(@k | .//c[last()]))[. != 'x']";
        "//a[(b/a | c) = '1']";
        "for $a in //a, $x in $a/(b/a | c), $y in $x/* return ($a, $x, $y)";
        "for $a in //a return ($a, $a/b | $a//c)";
    }
}

#[test]
fn positions() {
    agree! { binary:
        "//a[1]";
        "(//a)[2]";
        "(.//a/b)[last()]/*";
        "//*[@k][last()][a]";
        "//b/*[position() > 1][1]";
        "//a/*[last() - 1]";
        "//a[b[2] or not(.//c[last()]/a)]";
        "//a/descendant::b[2]";
        "//a[descendant::*[position() = last() or c][2]/b]";
        "//(a | b)[2]";
        "//(a/b)[1]";
        "//*[count(a)]";
        "//a/text()[2]";
        "//a[$n]", n = 2;
        "//a[$s]/*[position() = $list]", s = "x", list = [3, 1];
        "for $a in //a let $b := $a//b return ($b[1], $b[last()]/a, $a/*[2])";
    }
}

#[test]
fn values() {
    agree! { binary:
        "//a[b > 1 and @k != 2]";
        "//*[2 <= @m][. >= '2']";
        "//a[@k = ('x', 1, $p)]", p = ["xy", "10"];
        "//a[$p < @k]", p = [2, 7];
        "//a[b = c]";
        "//a[.//@k < b//@m or .//b != .//c]";
        "//a[@k = .//text()]";
        "//a[contains(b/a, 'x') or starts-with(., @k) and ends-with(c, $p)]", p = "2";
        "//*[normalize-space() = '2' and string-length() = 3]";
        "//a[count(.//b) > count(c//*)]";
        "//a[number(@k) = string(b) or local-name(*) = 'c']";
        "//*[namespace-uri() and exists(a) = empty(b)]";
        "//a[not(b[not(a or @k)])]";
    }
}

#[test]
fn clauses() {
    agree! { binary:
        "for $a in //a let $b := $a/b//a, $k := $a//@k for $c in $a/c return ($k, $c, $b, $b)";
        "for $a in //a let $b := $a//b for $c in $b/c where count($b) > 1 return ($a, $c)";
        "for $a in //a, $b in $a/b where $a/@k = 1 or not($b/c) return ($a, $b)";
        "for $c in //c[@k], $d in .//d where $c/@k = $d//@m return ($c, $d)";
        "for $c in //c, $d in //d[@k = $c/@*][a] return ($c, $d)";
        "for $c in //c, $a in $c/a, $d in //d, $b in $d/b where $b//@* = $a//@* and $c != $d return ($a, $b)";
        "let $all := //d for $c in c where $c/@k = //b/@k return ($c, $all)";
        "for $a in //a, $b in $a/b[count(a) and $p and . != $a/@k] return ($a, $b)", p = 2;
        "for $c in //c where not($c/@k = //b//@*) or //a/text() > $c return $c";
        "for $a in /*/*, $c in $a//c where $c/@* < $a//text() or not($a//* != $c/@k) return ($a, $c)";
        "for $s in . let $a := $s/a, $k := $s/a/@k, $c := $s//c for $b in $s/b return ($k, $b, $c, $a)";
        "for $s in ., $d in //d where $s/*/@* = $d/@k return ($s/*:a/b, $d, $s/a/*)";
        "let $n := 2, $b := //b[@k = $n] return $b";
        "for $a in //a for $a in $a/a let $same := $a where $p return ($a, $same)", p = 1;
    }
}

#[test]
fn combined_takes_any_predicate() {
    agree! { combined:
        "for $a in //a[not(c)], $b in $a//(b | c)[last()]/a[b or @k] return ($a, $b)";
    }
}

#[test]
fn every_axis() {
    agree! { binary:
        "..";
        "(ancestor::*, following::b[1], preceding::node()[2])";
        "//b/../following-sibling::*/preceding-sibling::node()";
        "//@k/(ancestor-or-self::node() | following::c | preceding::a)";
        "//c/ancestor::a[@k]//comment()/following-sibling::text()";
        ".//..//processing-instruction(p)/following::node()[1]";
        "//@m/descendant-or-self::node() | //d//.";
        "//b[ancestor::a[c] and not(following-sibling::b/a)]";
        "//*[preceding::d[@k] or following::c[2]/@m = 1]";
        "//c/(preceding::a[last()], ancestor::*[2], preceding-sibling::*[position() < 3], following::*[last() - 1])";
        "//b[position() mod 2 = 0][../@k or ancestor::*[position() > 1]/d]";
        "for $n in //node() | //@k return (count($n/preceding::a), count($n/ancestor::node()), $n/following-sibling::b[1], $n/ancestor::a)";
        "for $n in //c return ($n/preceding::*[@m][1], $n/preceding::a[b], count($n//b[..]), $n/ancestor-or-self::c[last()])";
        "//a except //b//* intersect //*[@k]";
    }
}

#[test]
fn correlations() {
    agree! { binary:
        "//*[@k = preceding::*/@k]";
        "//*[@* = following-sibling::*/@*]";
        "//b[. = ../c or @k != ancestor::*/@m]";
        "//a[@k = //b/@m][count(//c) > 1]";
        "for $a in //a[@k] return ($a, //*[@k = $a/@k][@m = $a//@m], count(//b[c[@k = $a/@*]]))";
        "for $a in //a, $c in $a//c where $c/@* = $a/@* return ($a, $c)";
        "for $c in //c[@k], $a in //a, $b in $a/b let $k := $b/@k where $k = $c/@k return ($c, $b)";
        "for $a in //a, $b in $a/b, $c in $a/c where number($b/@k) = $c/@k or count($b/*) = count($c/*) return ($b, $c)";
        "for $d in //d return (count(//*[@k > number($d/@*)]), //b[$d//@m * 1 >= @*])";
        "for $a in //a, $d in //d, $b in $a/b[1] where $b/@k and $d/@k return ($a, $d)";
        "//a[some $b in b, $c in .//c satisfies $b << $c and $b/@k eq $c/@k]";
        "//a[every $k in .//@k satisfies $k = ('x', 1, $p) or ../b[. = $k]]", p = [2, 3];
        "for $a in //a, $b in $a/b, $c in $a/c where count($b/*) = count($c/*) return ($b, $c)";
        "for $a in //a let $p := $a/.. where $p[b = c or b] return count($p[1][* = *])";
        "for $a in //a, $b in //b let $l := (string($a/@k), 1) where $b/@k = $l return ($a, $b)";
        "for $a in //a[@k] where not(//a[number(@k) > $a/@k]) return $a";
        "//b[@k = sum(../*/@k[. > 0]) or count(../b/c) > 1]";
    }
}

#[test]
fn joins_on_several_keys() {
    agree! { binary:
        "for $a in //* return $a/preceding-sibling::*[@k = $a/@k and local-name() = local-name($a)]";
        "for $a in //* return $a/../*[@* = $a/@*][*/@k = $a//@k]";
        "for $a in //* return ($a/preceding::*[@k = $a/@k][1], $a/following::*[@k = $a/@k][last()])";
        "for $i in $p return //*[@k = $i]", p = ["1", "x", "2"];
        "for $i in $p return //*[@k = $i]", p = [1, 10, 2];
        "//*[@k = (preceding-sibling::* | following-sibling::*)/@k]";
        "//*[@k = (../* except .)/@k]";
        "for $a in //a, $b at $i in //b where $b/@k = $a/@k return ($a, $b, $i)";
        "for $a in //a, $b in //b where $a/@k = $b/@k or $a/@m = $b/@m return ($a, $b)";
        "for $a in //a return //b[(@k = $a/@k and @m = $a/@m) or (c and . = $a) or $a/d]";
        "for $a in //a return count(//b[some $c in * satisfies $c/@k = $a/@k and $c/@m = $a/@m])";
        "//*[@k != ../*/@k]";
        "//*[@* != following-sibling::*/@*]";
        "//*[@k != preceding::a/@k]";
        "for $r in //* return every $a in $r/*, $b in $r/* satisfies ($a is $b or $a/@k != $b/@k)";
        "for $a in //a return count(//b[not(@* != $a/@*)])";
    }
}

#[test]
fn values_that_are_kept_for_a_parent_or_an_ancestor() {
    agree! { binary:
        "for $n in //* return ($n/ancestor::a/b/@k, sum($n/../*/@k[. > 0]), count($n/../../*/*))";
        "for $n in //* return $n/ancestor::a[1]/*/*[@k = $n/@k]";
        "for $n in //* let $a := $n/ancestor::a[last()] return count($a/*/*[@k > $n/@k])";
        "for $n in //* return $n/ancestor-or-self::b/*/@m";
        "for $n at $i in //a return (/*/*[$i - 1], $n/../*[$i], $n/preceding::b[$i])";
        "//a[count(*//c) > 1]";
        "for $a in //a let $c := $a/b//c return ($a, count($c))";
    }
}

#[test]
fn values_and_their_clauses() {
    agree! { binary:
        "count(.//a) - 2 * count(b) idiv 3";
        "//a/(@k + -@m div 2)";
        "(//c, reverse(//b))/string-join((@k, count(*), position() > 2), ':')";
        "//b/concat(position(), '/', last(), substring(., 2, 2), upper-case(@k))";
        "distinct-values(reverse(//@*))[position() > 1]";
        "for $a in //a return (sum($a/*/@k), min($a//@m), avg($a/b), data($a/@*))";
        "for $a at $i in .//a order by $a/@k descending, number($a/@m) empty greatest return ($i, $a)";
        "for $k in distinct-values(//@k) let $all := //*[@k = $k] order by count($all), $k for $a in $all[self::a] return ($k, $a)";
        "string-join(for $b in //b order by string($b) return substring-after($b, '2') || round($b/@k div 2), '+')";
        "//c/(if (@k) then a[$n] else subsequence(../*, 2, 2))", n = 2;
        "let $all := //b for $i in (3, 1, 99) return ($all[$i], floor(abs(1 - $i)), root($all[1]) is /)";
        "for $a in a return max(for $b in $a//b, $k in $b/@k where $k > 1 return $k * count($a/b))";
    }
}
