#![deny(deprecated)]

use twig_runtime::twig;

fn main() {
    let _ = twig!("//line[not(//tax)]");
    let _ = twig!("//item[stock < min]");
    let _ = twig!(#[dialect(paper)] "//line[not(//tax)][number(stock) < min]");
}
