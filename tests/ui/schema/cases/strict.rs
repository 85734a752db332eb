use twig_runtime::{FromNode, twig_namespaces};

twig_namespaces! {
    #[schema("order.xsd")]
    order { default = "urn:example:order" }
}

#[derive(FromNode)]
#[twig(at = "/Order", namespaces = order, rename_all = "PascalCase", strict)]
struct Order {
    note: String,
    ustrd: Option<String>,
    #[twig("Paid/Cash")]
    cash: f64,
}

#[derive(FromNode)]
#[twig(namespaces = order, strict)]
struct Anywhere {
    #[twig("@last")]
    last: String,
}

#[derive(FromNode)]
#[twig(namespaces = order, strict)]
struct Nowhere {
    #[twig("Id")]
    id: String,
    #[twig("Cash")]
    cash: Option<f64>,
}

#[derive(FromNode)]
#[twig(at = "/Order/Paid", namespaces = order, strict)]
enum Paid {
    Cash(f64),
}

#[derive(FromNode)]
#[twig(at = "/Order/Paid", namespaces = order)]
enum Inner {
    Card {
        #[twig("@currencyID")]
        currency: String,
    },
}

#[derive(FromNode)]
#[twig(sample = "site.xml", strict)]
struct Unproved {
    name: String,
}

fn bytes(node: twig_runtime::Node<'_>) -> Result<Vec<u8>, String> {
    Ok(node.text().as_bytes().to_vec())
}

#[derive(FromNode)]
#[twig(at = "/Order", namespaces = order, strict)]
struct Converted {
    #[twig("Ustrd", with = bytes)]
    wrong: Vec<u8>,
    #[twig("Ustrd", with = bytes)]
    all: Vec<Vec<u8>>,
    #[twig("Note", with = bytes)]
    note: Option<Vec<u8>>,
}

#[derive(FromNode)]
#[twig(namespaces = order, strict)]
enum RightByName {
    #[twig("self::Cash")]
    Cash,
    #[twig("self::Card")]
    Card,
}

#[derive(FromNode)]
#[twig(at = "/Order/Paid", namespaces = order, strict)]
enum RightByContent {
    #[twig(".[Cash]")]
    Cash,
    #[twig(".[Card]")]
    Card,
}

#[derive(FromNode)]
#[twig(at = "/Order", namespaces = order, strict)]
struct Cast {
    #[twig("xs:integer(Ustrd)")]
    all: Vec<i64>,
    #[twig("let $n := xs:integer(Ustrd) return $n + 1")]
    next: Vec<i64>,
}

fn main() {}
