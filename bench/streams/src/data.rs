//! Generated streams of four shapes.

use std::io::{self, Read};

const START: &str = "<?xml version=\"1.0\"?>\n<feed xmlns=\"urn:example:feed\" version=\"2\">\n";
const END: &str = "</feed>\n";

pub struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    fn words(&mut self, most: usize) -> String {
        let words =
            ["the", "query", "of", "a", "holistic", "join", "entry", "Brno", "naïve", "R&amp;D", "index"];
        (0..=self.below(most)).map(|_| words[self.below(words.len())]).collect::<Vec<_>>().join(" ")
    }
}

/// Writes one record, named `entry`.
pub type Shape = fn(&mut Random) -> String;

pub fn two_fields(random: &mut Random) -> String {
    let (id, name, price) = (random.below(1 << 24), random.words(6), random.below(10_000));
    format!("  <entry id=\"{id}\"><name>{name}</name><price>{price}</price></entry>\n")
}

pub fn attributes(random: &mut Random) -> String {
    let (id, score, text) = (random.below(1 << 24), random.below(100), random.words(50));
    format!("  <entry Id=\"{id}\" Score=\"{score}\" Text=\"{text}\" Created=\"2024-05-01T10:00:00\" />\n")
}

pub fn citation(random: &mut Random) -> String {
    let authors: String =
        (0..=random.below(6)).map(|_| format!("    <author>{}</author>\n", random.words(4))).collect();
    let (key, title, journal) = (random.below(1 << 24), random.words(25), random.words(5));
    format!(
        "  <entry key=\"journals/{key}\" date=\"2024-05-01\">\n{authors}    <title>{title}</title>\n    \
         <year>2018</year>\n    <journal>{journal}</journal>\n    <ee>doi:10.1000/{key}</ee>\n  </entry>\n"
    )
}

pub fn order(random: &mut Random) -> String {
    let lines: String = (0..=random.below(40))
        .map(|line| {
            let (count, text) = (random.below(9), random.words(20));
            format!("    <line n=\"{line}\"><count>{count}</count><text>{text}</text></line>\n")
        })
        .collect();
    format!("  <entry>\n{lines}  </entry>\n")
}

/// A block of records, over and over.
struct Repeat {
    block: io::Cursor<String>,
    times: usize,
}

impl Read for Repeat {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.times > 1 && self.block.position() == self.block.get_ref().len() as u64 {
            self.times -= 1;
            self.block.set_position(0);
        }
        self.block.read(buffer)
    }
}

pub fn stream(shape: Shape, megabytes: usize) -> impl Read {
    let (mut random, mut block) = (Random(1), String::new());
    while block.len() < 1_000_000 {
        block += &shape(&mut random);
    }
    START.as_bytes().chain(Repeat { block: io::Cursor::new(block), times: megabytes }).chain(END.as_bytes())
}
