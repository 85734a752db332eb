//! The macros. Each hands `$crate` to the compiler, so the dependency can be renamed.

/// Compiles an XML query into a [`Query`](crate::Query).
///
/// ```
/// use twig_runtime::{Document, twig};
///
/// let doc = Document::parse("<shop><book><title>Salt</title><price>12</price></book></shop>")?;
///
/// // A path gives nodes. Parameters follow the query.
/// let titles = twig!("//book[price > $min]/title", min = 10);
/// assert_eq!(titles.run(&doc).next().unwrap().text(), "Salt");
///
/// // `for` gives a `Node`; `let` and returned paths give `Nodes`.
/// for (book, authors) in twig!("for $b in //book return ($b, $b/author)").run(&doc) {
///     assert!(authors.is_empty());
///     // A relative path starts at the node that it is run on.
///     assert_eq!(twig!("price").run(book).count(), 1);
/// }
///
/// // A query can give values, whose types are inferred.
/// let total: f64 = twig!("sum(//title[. = 'Salt']/../price)").one(&doc)?;
/// assert_eq!(total, 12.0);
/// # Ok::<(), twig_runtime::Error>(())
/// ```
///
/// Patterns need the feature `regex`, and `xs:decimal` the feature `decimal`.
///
/// A parameter is a string, an integer, a float, or a slice, array or `Vec` of one of these. Its type
/// decides whether text is compared with it as text or as a number. It is copied into the query.
///
/// # Options
///
/// Attributes before the query:
///
/// | Option | Effect |
/// |---|---|
/// | `#[schema("file", ..)]` | Checks each step against DTDs, XSDs or WSDLs. The paths are relative to `Cargo.toml`. |
/// | `#[sample("file")]` | Checks each step against an example document. |
/// | `#[catalog("file")]` | Finds the schema's URLs and public ids in an OASIS XML catalog. |
/// | `#[context("/a/b")]` | Says where in the schema a relative query starts. |
/// | `#[namespaces(name)]` | Uses the prefixes that [`twig_namespaces!`](crate::twig_namespaces) declared. |
/// | `#[require(optimal)]` | Refuses a plan that is not proved linear in time, and in space by depth. |
/// | `#[dialect(name)]` | With `xpath`, `a[//b]` starts at the root. With `paper` it means `a[.//b]`, as it does with a warning by default. |
/// | `#[strategy(name)]` | `binary` (the default), `holistic`, `combined` or `auto`. |
///
/// A wrong query fails the build:
///
/// ```compile_fail
/// twig_runtime::twig!("//book[contians(title, 'Salt')]");
/// ```
#[macro_export]
macro_rules! twig {
    ($($input:tt)*) => {
        $crate::__private::compile! { [$crate] [twig] [] $($input)* }
    };
}

/// Compiles an XML query into a [`TypedQuery`](crate::TypedQuery), whose rows are your own type.
///
/// Each returned variable fills the field of the same name, and the field's type decides how:
///
/// | Field | Takes |
/// |---|---|
/// | `Node`, `Cow<str>`, `String` | exactly one node, or its text as it is |
/// | integers, floats, `bool` | one node's text as XML Schema spells it |
/// | a [`FromNode`](trait@crate::FromNode) type, such as a derived one | one node |
/// | any other `FromStr` type | one node's text, without blank space at its ends |
/// | `Box<T>`; `Rc<T>`, `Arc<T>` and [`Spanned<T>`](crate::Spanned) of a [`FromNode`](trait@crate::FromNode) type | as `T` |
/// | `Option<T>` | at most one node; `None` also for `xsi:nil="true"`, and for blank text that `T` refuses |
/// | `Vec<T>`, `HashSet<T>`, `BTreeSet<T>` or `[T; N]`, each also in `Option`; `Nodes` | any number of nodes |
///
/// Anything else in the document is a [`ConversionError`](crate::ConversionError) for that row.
/// With a path query, each node converts to the type as a whole. Options and parameters are those of
/// [`twig!`](crate::twig).
///
/// ```
/// use std::borrow::Cow;
/// use twig_runtime::{Document, twig_as};
///
/// struct Book<'d> { id: Cow<'d, str>, year: Option<u16>, tags: Vec<String> }
///
/// let doc = Document::parse(r#"<shop><book id="b1"><year> 1999 </year></book></shop>"#)?;
/// let query = twig_as!(Book, "for $b in //book let $id := $b/@id, $year := $b/year, $tags := $b/tag
///                             return ($id, $year, $tags)");
/// let books: Vec<Book> = query.run(&doc).collect::<Result<_, _>>()?;
/// assert_eq!((&*books[0].id, books[0].year, books[0].tags.len()), ("b1", Some(1999), 0));
///
/// assert_eq!(twig_as!(u16, "//year").run(&doc).next().unwrap()?, 1999);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[macro_export]
macro_rules! twig_as {
    ($($input:tt)*) => {
        $crate::__private::compile! { [$crate] [twig_as] [] $($input)* }
    };
}

/// Names queries, as functions that any thread can call. It writes their return types for you.
///
/// ```
/// use twig_runtime::{Document, twig_fn};
///
/// twig_fn! {
///     /// The books that cost more than `min`.
///     pub fn dear_books(min: f64) = twig!("//book[price > $min]", min = min);
///     fn prices() = twig_as!(f64, "//price");
/// }
///
/// let doc = Document::parse("<shop><book><price>12</price></book></shop>")?;
/// std::thread::scope(|threads| {
///     threads.spawn(|| assert_eq!(dear_books(10.0).run(&doc).count(), 1));
///     threads.spawn(|| assert_eq!(prices().run(&doc).next().unwrap().unwrap(), 12.0));
/// });
/// # Ok::<(), twig_runtime::Error>(())
/// ```
#[macro_export]
macro_rules! twig_fn {
    ($($(#[$meta:meta])* $vis:vis fn $name:ident $arguments:tt = $form:ident ! ($($input:tt)*);)*) => {$(
        $crate::__private::compile! { [$crate] [$form] [$(#[$meta])* $vis fn $name $arguments] $($input)* }
    )*};
}

/// Declares namespace prefixes once, for the queries of a crate to use with `#[namespaces(name)]`,
/// and its derived types with `#[twig(namespaces = name)]`.
///
/// `default` sets the namespace of elements without a prefix. A prefix that is no Rust identifier goes
/// in quotes. A list, `p = ["uri", "other"]`, matches any of its namespaces, and `"##any"` matches every
/// namespace and none. A query's own prolog overrides these. The name is imported with `use`, like any item.
///
/// `#[schema(..)]`, `#[sample(..)]` and `#[catalog(..)]` before a set apply to all that use it.
///
/// ```
/// use twig_runtime::{Document, twig, twig_namespaces};
///
/// twig_namespaces! {
///     feed { default = "http://www.w3.org/2005/Atom", dc = "http://purl.org/dc/terms/" }
/// }
///
/// let doc = Document::parse(r#"<feed xmlns="http://www.w3.org/2005/Atom"><entry/></feed>"#)?;
/// assert_eq!(twig!(#[namespaces(feed)] "/feed/entry[not(dc:issued)]").run(&doc).count(), 1);
/// # Ok::<(), twig_runtime::Error>(())
/// ```
#[macro_export]
macro_rules! twig_namespaces {
    ($($(#[$meta:meta])* $name:ident { $($bindings:tt)* })*) => {$(
        $crate::__private::declare_namespaces! { [$(#[$meta])*] $name $($bindings)* }
    )*};
}
