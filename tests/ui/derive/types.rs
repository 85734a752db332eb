use twig_runtime::{FromNode, Node};

struct Opaque;

fn number(_: Node<'_>) -> Result<u8, ()> {
    Ok(1)
}

#[derive(FromNode)]
struct Types<'d> {
    opaque: Vec<Opaque>,
    #[twig(trim)]
    trimmed: Node<'d>,
    #[twig(with = number)]
    other: Option<String>,
    #[twig(default)]
    address: std::net::Ipv4Addr,
}

fn main() {}
