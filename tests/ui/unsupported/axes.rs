use twig_runtime::twig;

fn main() {
    let _ = twig!("//a/namespace::b");
    let _ = twig!("//element()");
    let _ = twig!("//attribute()");
    let _ = twig!("/document-node()");
    let _ = twig!("//@text()");
}
