use twig_runtime::twig;

fn main() {
    let _ = twig!("//a[exists(b) = 1]");
    let _ = twig!("//a[substring(b, 2) + 1 = 5]");
    let _ = twig!("xs:date(//a) < '2024-01-31'");
    let _ = twig!("//a[xs:date(b)]");
    let _ = twig!("count(//a)/b");
    let _ = twig!("//a | 1");
    let _ = twig!("xs:date(1)");
    let _ = twig!("sum(//a/name())");
    let _ = twig!("name(1)");
    let _ = twig!("substring(//a)");
}
