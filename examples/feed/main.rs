//! Lists the entries of an Atom feed.
//!
//! `cargo run --example feed [FILE]`

use std::borrow::Cow;
use std::error::Error;
use std::fmt::Write;
use std::process::ExitCode;

use twig_runtime::{Document, FromNode, twig_namespaces};

const SAMPLE: &str = include_str!("sample.xml");

twig_namespaces! {
    atom { default = "http://www.w3.org/2005/Atom" }
}

#[derive(FromNode)]
#[twig(at = "/feed", namespaces = atom)]
struct Feed<'d> {
    #[twig(trim)]
    title: Cow<'d, str>,
    #[twig("author/name")]
    authors: Vec<Cow<'d, str>>,
    #[twig("entry")]
    entries: Vec<Entry<'d>>,
}

#[derive(FromNode)]
#[twig(namespaces = atom)]
struct Entry<'d> {
    #[twig(trim)]
    title: Cow<'d, str>,
    #[twig(trim)]
    updated: Cow<'d, str>,
    // No `rel` means alternate.
    #[twig("link[not(@rel) or @rel = 'alternate'][1]/@href")]
    link: Option<Cow<'d, str>>,
    #[twig("author/name")]
    authors: Vec<Cow<'d, str>>,
    #[twig("category/@term")]
    categories: Vec<Cow<'d, str>>,
}

fn report(doc: &Document) -> Result<String, Box<dyn Error>> {
    let feed: Feed = doc.extract()?;
    let mut out = format!("{}\n", feed.title);
    for entry in &feed.entries {
        writeln!(out, "\n{}  {}", entry.updated, entry.title)?;
        // An entry without authors has those of its feed.
        let authors = if entry.authors.is_empty() { &feed.authors } else { &entry.authors };
        for (label, values) in
            [("by", &authors[..]), ("in", &entry.categories), ("at", entry.link.as_slice())]
        {
            if !values.is_empty() {
                writeln!(out, "  {label} {}", values.join(", "))?;
            }
        }
    }
    Ok(out)
}

fn main() -> ExitCode {
    let doc = std::env::args_os().nth(1).map_or_else(|| Document::parse(SAMPLE), Document::open);
    match doc.map_err(Box::from).and_then(|doc| report(&doc)) {
        Ok(report) => print!("{report}"),
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_the_sample() {
        let expected = "\
Harbour notices

2026-03-02T09:00:00Z  North lock closed
  by Lock crew
  in locks, works
  at https://example.org/2

2026-03-01T06:30:00Z  Tides & currents
  by Harbour office
  at https://example.org/1
";
        assert_eq!(report(&Document::parse(SAMPLE).unwrap()).unwrap(), expected);
    }

    #[test]
    fn another_format_is_an_error() {
        let error = report(&Document::parse("<rss/>").unwrap()).unwrap_err();
        assert!(error.to_string().contains("has no `/feed`; its root is `rss`"), "{error}");
    }
}
