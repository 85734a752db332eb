use twig_runtime::{twig, twig_namespaces};

twig_namespaces! {
    #[schema("order.xsd")]
    order { default = "urn:example:order" }

    #[schema(order.xsd)]
    malformed {}
}

fn main() {
    let _ = twig!(#[namespaces(order)] #[context("/Order/Paid")] "Id");
    let _ = twig!(#[namespaces(order)] #[context("/Order/Payd")] "Cash");
    let _ = twig!(#[namespaces(order)] #[context("count(/Order)")] "Id");
    let _ = twig!(#[namespaces(order)] #[context(Order)] "Id");
    let _ = twig!(#[context("/Order")] "Id");
    let _ = twig!(#[catalog("catalog.xml")] "Id");
    let _ = twig!(#[schema("order.xsd")] #[catalog("missing.xml")] "Id");
    let _ = twig!(#[schema("order.xsd")] #[catalog("site.xml")] "Id");
    let _ = twig!(#[schema("order.xsd", "https://example.invalid/a.xsd")] "Id");
    let _ = twig!(#[schema("order.xsd", "statement.xsd")] #[catalog("catalog.xml")] "/*:Stmt/*:Ntri");
}
