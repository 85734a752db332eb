#![deny(deprecated)]

use twig_runtime::twig;

fn main() {
    let _ = twig!("//a[matches(., '[[:alpha:]]')]");
    let _ = twig!(r"//a[matches(., '[a-z0-9_.-\w]')]");
    let _ = twig!("//a/replace(., '[a-z&amp;&amp;[^aeiou]]', '')");
    let _ = twig!("//a/tokenize(., '[a-c[x-z]]')");
    let _ = twig!("//a[matches(., '[]a]')]");
    let _ = twig!("//a[matches(., 'a++')]");
}
