use twig_runtime::FromNode;

#[derive(FromNode)]
#[twig(at = "/site/peple", schema = "site.dtd")]
struct Person {
    name: String,
    emial: String,
    #[twig("profile/agee")]
    age: u8,
}

fn main() {}
