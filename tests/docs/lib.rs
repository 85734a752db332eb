//! Makes the Rust examples of the README and of docs/ into tests.
#![cfg(doctest)]

macro_rules! pages {
    ($($name:ident $path:literal,)*) => {$(
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme "README.md",
    cookbook "docs/cookbook.md",
    experiments "docs/experiments.md",
    index_format "docs/index-format.md",
    language "docs/language.md",
    plans "docs/plans.md",
    reading "docs/reading.md",
    records "docs/records.md",
    schemas "docs/schemas.md",
    structs "docs/structs.md",
}
