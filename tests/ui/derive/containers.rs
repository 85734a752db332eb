use std::collections::BTreeMap;

use twig_runtime::{FromNode, Node};

#[derive(FromNode)]
struct Options {
    no_key: BTreeMap<String, String>,
    #[twig(value = ".")]
    value: String,
    #[twig(list, hex)]
    both: Vec<u8>,
    #[twig(base64)]
    feature: Vec<u8>,
    #[twig(required)]
    optional: Option<u8>,
    #[twig(required, default)]
    default: u8,
    #[twig("a", skip, trim)]
    skipped: String,
    #[twig("count(a)", list)]
    computed: Vec<u8>,
    #[twig(xsi_type = "T")]
    typed: u8,
    #[twig(flatten)]
    flat: u8,
    #[twig("$text")]
    text: String,
    #[twig("p:a")]
    prefixed: String,
}

#[derive(FromNode)]
enum Variants {
    #[twig(xsi_type = "a/b")]
    Path,
    #[twig(xsi_type = "T")]
    First,
    #[twig(xsi_type = "T", skip)]
    Second,
    #[twig(other)]
    Other,
}

fn length(node: Node<'_>) -> usize {
    node.text().len()
}

#[derive(FromNode)]
struct Plain(#[twig(with = length)] usize);

#[derive(FromNode)]
struct Bytes(#[twig(hex)] u32);

#[derive(FromNode)]
struct NoList(#[twig(list)] std::net::IpAddr);

#[derive(FromNode)]
struct NoMap(#[twig("a", key = "@k")] std::net::IpAddr);

fn main() {}
