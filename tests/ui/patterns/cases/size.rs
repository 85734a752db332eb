use twig_runtime::twig;

fn main() {
    let _ = twig!(r"//a[matches(., '(\w{1000}){1000}')]");
    let _ = twig!(r"//a[matches(., '(((((((((((((((((((((((((\w{1000})))))))))))))))))))))))))')]");
}
