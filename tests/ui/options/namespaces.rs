use twig_runtime::{twig, twig_fn, twig_namespaces};

twig_namespaces! {
    twice { p = "urn:a", p = "urn:b" }
    reserved { xml = "urn:a" }
}

twig_fn! {
    fn other() = format!("//a");
}

twig_namespaces! {
    none { p = [] }
}

fn main() {
    let _ = twig!(#[namespaces(twice)] "//p:a");
    let _ = twig!(#[namespaces(missing)] "//a");
}
