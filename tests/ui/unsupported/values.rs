use twig_runtime::twig;

fn main() {
    let _ = twig!("for $a in //a return ()");
    let _ = twig!("//a[(1, 2)]");
    let _ = twig!("for $a in //a where position() = 1 return $a");
    let _ = twig!("(//a, 1)");
    let _ = twig!("(1, 'a')");
    let _ = twig!("xs:int(//a)");
    let _ = twig!("//a cast as xs:dat");
    let _ = twig!("matches(//a, 'x')");
    let _ = twig!("matches(//a, //b)");
    let _ = twig!("xs:decimal(//a)");
}
