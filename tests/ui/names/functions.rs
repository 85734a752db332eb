use twig_runtime::twig;

fn main() {
    let _ = twig!("//a[contians(., 'x')]");
    let _ = twig!("//a[frobnicate()]");
    let _ = twig!("//a[contains(.)]");
    let _ = twig!("//a[count()]");
    let _ = twig!("//a[last(1)]");
}
