//! All the fields of each shape, for twig and for serde alike.

use serde::Deserialize;
use twig_runtime::{FromNode, twig_namespaces};

twig_namespaces! {
    feed { default = "urn:example:feed" }
}

#[derive(Deserialize, FromNode, Hash)]
#[twig(namespaces = feed)]
pub struct TwoFields {
    #[serde(rename = "@id")]
    #[twig("@id")]
    id: u32,
    name: String,
    price: u32,
}

#[derive(Deserialize, FromNode, Hash)]
pub struct Attributes {
    #[serde(rename = "@Id")]
    #[twig("@Id")]
    id: u32,
    #[serde(rename = "@Score")]
    #[twig("@Score")]
    score: u8,
    #[serde(rename = "@Text")]
    #[twig("@Text")]
    text: String,
    #[serde(rename = "@Created")]
    #[twig("@Created")]
    created: String,
}

#[derive(Deserialize, FromNode, Hash)]
#[twig(namespaces = feed)]
pub struct Citation {
    #[serde(rename = "@key")]
    #[twig("@key")]
    key: String,
    #[serde(rename = "@date")]
    #[twig("@date")]
    date: String,
    author: Vec<String>,
    title: String,
    year: u16,
    journal: String,
    ee: String,
}

#[derive(Deserialize, FromNode, Hash)]
#[twig(namespaces = feed)]
pub struct Order {
    line: Vec<Line>,
}

#[derive(Deserialize, FromNode, Hash)]
#[twig(namespaces = feed)]
struct Line {
    #[serde(rename = "@n")]
    #[twig("@n")]
    number: u8,
    count: u8,
    text: String,
}
