//! A user's crate, on the 2021 edition and with the strictest lints. `.ci/consumer` builds it outside
//! the checkout, with twig-runtime as its only dependency, renamed to `xq`.

#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, rust_2018_idioms, unused_qualifications, unused_results, unreachable_pub)]
#![deny(clippy::pedantic, clippy::nursery)]

use std::borrow::Cow;

use xq::{Document, FromNode, Node, twig, twig_fn, twig_namespaces};

struct Book<'d> {
    id: Cow<'d, str>,
    price: Option<u32>,
}

twig_namespaces! {
    shop { default = "urn:shop" }
}

#[derive(FromNode)]
#[twig(crate = xq, at = "/shop", namespaces = shop)]
struct Shop<'d, P> {
    #[twig("book[price > 0][1]/@id", trim, default)]
    first: Cow<'d, str>,
    #[twig(".//price")]
    prices: Vec<P>,
    #[twig("*", with = line)]
    line: Option<u64>,
    book: Box<Offer>,
}

#[derive(FromNode, Debug, PartialEq, Eq)]
#[twig(crate = xq, namespaces = shop, rename_all = "lowercase")]
enum Offer {
    #[twig(text = "free")]
    Free,
    #[twig("*:price")]
    Price(u32),
    Range { from: u32 },
}

#[xq::twig_model(crate = xq, namespaces = shop, trim, deny_unknown)]
mod model {
    #[derive(xq::FromNode)]
    struct Shop {
        #[twig("book", key = "@id")]
        books: std::collections::BTreeMap<String, Book>,
    }

    #[derive(xq::FromNode)]
    struct Book {
        #[twig("price[1]", required)]
        price: xq::Spanned<u32>,
    }

    impl super::Book<'_> {
        pub(super) fn listed_price(&self, doc: &xq::Document<'_>) -> Option<u32> {
            Some(*doc.extract::<Shop>().ok()?.books.get(&*self.id)?.price)
        }
    }
}

fn line(node: Node<'_>) -> Result<u64, &'static str> {
    Some(node.line()).filter(|line| *line > 0).ok_or("no line")
}

twig_fn! {
    fn books(id: &str) = twig_as!(Book, #[namespaces(shop)]
        "for $b in //book[@id = $id] let $id := $b/@id, $price := $b/price return ($id, $price)", id = id);
}

fn dear<'d>(doc: &'d Document<'_>, min: u32) -> impl Iterator<Item = Node<'d>> {
    twig!("//*:book[*:price > $min or count(*) = (7, 8)][last()]", min = min).run(doc)
}

fn prices(book: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    twig!(#[strategy(auto)] "for $p in *:price, $t in $p/text() where $p = $t return $t").run(book)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let doc = Document::parse("<shop xmlns='urn:shop'><book id='b'><price>12</price></book></shop>")?;
    let book = books("b").run(&doc).next().ok_or("no book")??;
    assert_eq!((&*book.id, book.price), ("b", Some(12)));
    assert_eq!(dear(&doc, 10).flat_map(prices).count(), 1);
    let shop: Shop<'_, u32> = doc.extract()?;
    assert_eq!((&*shop.first, shop.prices, shop.line, *shop.book), ("b", vec![12], Some(1), Offer::Price(12)));
    assert_eq!(book.listed_price(&doc), Some(12));
    println!("consumer ok");
    Ok(())
}
