//! serde has no paths, so each step after the first is a struct of one field.

/// Functions for `deserialize_with`, each of which goes one child further in.
macro_rules! inner {
    ($($function:ident($child:literal $($options:tt)*);)*) => {$(
        fn $function<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(parent: D) -> Result<T, D::Error> {
            #[derive(Deserialize)]
            #[serde(bound = "T: Deserialize<'de>")]
            struct Parent<T> {
                #[serde(rename = $child $($options)*)]
                child: T,
            }
            Ok(Parent::deserialize(parent)?.child)
        }
    )*};
}
pub(crate) use inner;
