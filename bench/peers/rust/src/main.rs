//! roxmltree, simdxml and quick-xml as benchmark engines; `driver/engines.py` describes the protocol.

use std::error::Error;
use std::hint::black_box;
use std::time::Duration;
use std::{env, fs, io};

use quick_xml::events::Event;
use twig_bench::timing::best;

type Count = Result<usize, Box<dyn Error>>;

/// roxmltree has no XPath, so `//parent/child` is a walk that compares local names.
fn roxmltree(bytes: &[u8], parent: &str, child: &str, wants_text: bool) -> Count {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(str::from_utf8(bytes)?, options)?;
    let matches = document
        .descendants()
        .filter(|node| node.has_tag_name(child) && node.parent().is_some_and(|up| up.has_tag_name(parent)));
    Ok(match wants_text {
        true => {
            matches.flat_map(|node| node.children()).filter(roxmltree::Node::is_text).map(black_box).count()
        }
        false => matches.map(black_box).count(),
    })
}

fn simdxml(bytes: &[u8], query: &simdxml::CompiledXPath) -> Count {
    let mut index = simdxml::parse(bytes)?;
    // As its own `XmlIndex::eval` does: without these a child step scans the whole document for each node.
    index.ensure_indices();
    Ok(query.eval(&index)?.into_iter().map(black_box).count())
}

/// Events alone: no attributes are read, nothing is built and no query is answered.
fn quick_xml(bytes: &[u8]) -> Count {
    let mut reader = quick_xml::Reader::from_str(str::from_utf8(bytes)?);
    while !matches!(black_box(reader.read_event()?), Event::Eof) {}
    Ok(0)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [engine, _mode, document, budget] = &arguments[..] else {
        return Err("usage: rust-peers roxmltree|simdxml|quick-xml message DOCUMENT SECONDS".into());
    };
    let bytes = fs::read(document)?;
    let budget = Duration::try_from_secs_f64(budget.parse()?)?;
    for line in io::stdin().lines() {
        let line = line?;
        let (id, path) = line.split_once('\t').ok_or("expected an id, a tab and a path")?;
        let steps: Vec<&str> = path.split('/').filter_map(|step| step.rsplit(':').next()).collect();
        let (["", "", parent, child] | ["", "", parent, child, "text()"]) = steps[..] else {
            return Err("expected //parent/child or //parent/child/text()".into());
        };
        let compiled = simdxml::CompiledXPath::compile(path)?;
        let work: &dyn Fn() -> Count = match engine.as_str() {
            "roxmltree" => &|| roxmltree(&bytes, parent, child, path.ends_with("/text()")),
            "simdxml" => &|| simdxml(&bytes, &compiled),
            "quick-xml" => &|| quick_xml(&bytes),
            _ => return Err(format!("no engine is called {engine}").into()),
        };
        match work() {
            Ok(count) => println!("{id}\t{count}\t{}", best(budget, work)),
            Err(error) => {
                eprintln!("{engine} cannot read {document}: {error}");
                break;
            }
        }
    }
    Ok(())
}
