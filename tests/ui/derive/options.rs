use twig_runtime::FromNode;

#[derive(FromNode)]
#[twig("/a", rename_al = "camelCase", list, at = 1, namespaces = "x", dialect = saxon)]
#[twig(rename_all = "Pascal", schema = "a.xsd", sample = "a.xml", 7)]
struct OnTheType;

#[derive(FromNode)]
struct OnFields {
    #[twig("a", "b", trim, trim)]
    twice: String,
    #[twig(rename = "@b", at = "/a", defualt)]
    misplaced: String,
    #[twig(with = "parse", default(1))]
    malformed: String,
    #[twig(text = "x", with = parse, trim)]
    together: String,
}

#[derive(FromNode)]
struct Unnamed(u8, #[twig("@b")] u8);

#[derive(FromNode)]
enum Empty {}

#[derive(FromNode)]
union Union {
    a: u8,
}

fn main() {
    // The stub of a wrong type raises no second error.
    let _ = twig_runtime::from_xml::<OnFields>("<a/>");
}
