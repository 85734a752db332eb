#![deny(deprecated)]

use twig_runtime::twig;

fn main() {
    let _ = twig!(#[strategy(holistic)] "//a[b or c]");
    let _ = twig!(#[strategy(holistic)] "//a[not(b)]");
    let _ = twig!(#[strategy(holistic)] "//a[1]");
    let _ = twig!(#[strategy(holistic)] "//a[count(b) > 1]");
    let _ = twig!(#[strategy(holistic)] "//a | //b");
    let _ = twig!(#[strategy(holistic)] "//a/descendant-or-self::b");
    let _ = twig!(#[strategy(combined)] "for $a in //a let $b := $a/b return $b");
    let _ = twig!(#[strategy(combined)] "for $a in //a, $b in ($a//b)[1] return $b");
}
