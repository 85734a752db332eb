use twig_runtime::twig;

fn main() {
    let _ = twig!("//a[b == c]");
    let _ = twig!("//a[b <> c]");
    let _ = twig!("//a[b && c]");
    let _ = twig!("//a[b ! c]");
    let _ = twig!("//a[b => c]");
    let _ = twig!("//a[b ? c]");
    let _ = twig!("//a[b to c]");
    let _ = twig!("//a[b instance of c]");
    let _ = twig!("1 + if (//a) then 1 else 2");
}
