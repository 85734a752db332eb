#![deny(deprecated)]

use twig_runtime::{twig, twig_namespaces};

twig_namespaces! {
    #[schema("order.xsd", "statement.xsd")]
    both { o = "urn:example:order", s = "urn:example:statement" }
}

fn main() {
    let _ = twig!(#[namespaces(both)] "//@currencyId");
    let _ = twig!(#[namespaces(both)] "s:Id");
    let _ = twig!(#[namespaces(both)] "//o:Id/preceding::o:Notes");
    let _ = twig!(#[schema("fixed.dtd")] "/html/head");

    let _ = twig!(#[namespaces(both)] "//o:Notes (: open :)");
    let _ = twig!(#[namespaces(both)] "/o:Order/o:Extra/o:Notes");
}
