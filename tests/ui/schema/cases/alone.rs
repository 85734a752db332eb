#![deny(deprecated)]

use twig_runtime::{FromNode, twig_namespaces};

twig_namespaces! {
    #[schema("shop.xsd")]
    shop { default = "urn:shop" }
}

#[derive(FromNode)]
#[twig(at = "/Order", namespaces = shop, rename_all = "PascalCase", strict)]
struct Order {
    total: u64,
    seller: Party,
    buyer: Option<Plain>,
}

#[derive(FromNode)]
#[twig(at = "/Order/Seller/Party", namespaces = shop, rename_all = "PascalCase", strict)]
struct Party {
    name: Option<String>,
}

#[derive(FromNode)]
struct Plain {
    #[twig("Party/Name")]
    name: Option<String>,
}

#[derive(FromNode)]
#[twig(at = "/Order/State", namespaces = shop, strict)]
enum State {
    Open,
}

fn main() {}
