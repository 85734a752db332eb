use twig_runtime::FromNode;

#[derive(FromNode)]
enum Wrong {
    #[twig(text = "a")]
    First,
    #[twig(text = ["a", " b"], default)]
    Again,
    #[twig(text = [])]
    NoText,
    #[twig(text = "c")]
    Holds(String),
    #[twig("d", trim)]
    Unit,
}

fn main() {}
