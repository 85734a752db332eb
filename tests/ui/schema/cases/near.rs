use twig_runtime::{twig, twig_namespaces};

twig_namespaces! {
    #[schema("party.xsd")]
    party { p = "urn:example:party" }
}

fn main() {
    let _ = twig!(#[namespaces(party)] "/p:Party/p:Name");
    let _ = twig!(#[namespaces(party)] "/p:Party/p:Phone");
    let _ = twig!(#[namespaces(party)] "/p:Party/p:Id");
}
