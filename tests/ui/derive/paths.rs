use twig_runtime::{FromNode, twig_namespaces};

twig_namespaces! {
    shop { cbc = "urn:basic" }
}

#[derive(FromNode)]
#[twig(at = "/a[", namespaces = shop)]
struct Paths {
    #[twig("cbd:id")]
    prefix: u8,
    #[twig("@a/b")]
    never: u8,
    #[twig("a[b = $min]")]
    parameter: u8,
    #[twig("for $a in a return ($a, $a/b)")]
    columns: u8,
    #[twig("a[not(//b)]")]
    slash: u8,
}

#[derive(FromNode)]
#[twig(dialect = xpath)]
struct Value(#[twig("count(a[//b])", trim)] u8);

fn main() {}
