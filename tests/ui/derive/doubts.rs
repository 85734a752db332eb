#![deny(deprecated)]

use twig_runtime::FromNode;

type Decimal = String;

#[derive(FromNode)]
struct Totals {
    #[twig("sum(l)")]
    sum: Decimal,
    #[twig("price * qty")]
    product: Option<Decimal>,
}

#[derive(FromNode)]
enum Device {
    #[twig("self::*[@xsi:type = 't:Disk']")]
    Disk,
}

fn main() {}
