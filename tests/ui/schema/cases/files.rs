use twig_runtime::twig;

fn main() {
    let _ = twig!(#[schema("missing.xsd")] "//a");
    let _ = twig!(#[schema("broken.dtd")] "//a");
    let _ = twig!(#[schema("broken.xsd")] "//a");
    let _ = twig!(#[schema("remote.xsd")] "//a");
    let _ = twig!(#[schema("site.xml")] "//a");
    let _ = twig!(#[sample("broken.xml")] "//a");
    let _ = twig!(#[schema("remote.wsdl")] "//a");
    let _ = twig!(#[schema("empty.wsdl")] "//a");
}
