//! Turns an XML file of any size into JSON Lines, on all cores and in constant memory.
//!
//! ```text
//! cargo run --release --example json_lines -- FILE[.gz] RECORD_NAME [DTD_FILE] > out.jsonl
//! ```
//!
//! Each record becomes an object with its attributes, and for each name among its children, their texts:
//! `{"@key":"a1","author":["Ada","Alan"],"title":["On joins"]}`.

use std::collections::BTreeMap;
use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::process::ExitCode;

use flate2::read::MultiGzDecoder;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Map, Value};
use twig_runtime::{Node, ParseOptions, twig};

fn to_json(record: Node<'_>) -> Value {
    let mut object = Map::new();
    for attribute in twig!("@*").run(record) {
        object.insert(format!("@{}", attribute.local_name()), attribute.text().into());
    }
    let mut fields: BTreeMap<&str, Vec<Value>> = BTreeMap::new();
    for child in twig!("*").run(record) {
        fields.entry(child.local_name()).or_default().push(child.text().into());
    }
    if fields.is_empty() && !record.text().is_empty() {
        object.insert("#text".into(), record.text().into());
    }
    object.extend(fields.into_iter().map(|(name, texts)| (name.into(), texts.into())));
    object.into()
}

fn convert(path: &str, name: &str, dtd: Option<&String>) -> Result<(), Box<dyn Error>> {
    let mut options = ParseOptions::new();
    if let Some(dtd) = dtd {
        options = options.dtd(fs::read_to_string(dtd).map_err(|error| format!("{dtd}: {error}"))?);
    }
    let file = File::open(path)?;
    let style =
        ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes}, {bytes_per_sec}, {eta} left")?;
    let bar = ProgressBar::new(file.metadata()?.len()).with_style(style);
    // The bar counts the file's own bytes, since the decompressed size is unknown.
    let file = bar.wrap_read(file);
    let input: Box<dyn Read> =
        if path.ends_with(".gz") { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };

    let (records, name) = (options.records(input, name), name.to_owned());
    let lines = records.par_map(move |document| {
        // The record stands inside its ancestors' tags.
        let record = twig!("//*[local-name() = $name]", name = name.as_str()).run(&document).next();
        record.map(to_json).unwrap_or_default().to_string()
    });
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    for line in lines {
        writeln!(output, "{}", line?)?;
    }
    bar.finish();
    Ok(output.flush()?)
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let ([path, name] | [path, name, _]) = &arguments[..] else {
        eprintln!("usage: json_lines FILE[.gz] RECORD_NAME [DTD_FILE]");
        return ExitCode::from(2);
    };
    match convert(path, name, arguments.get(2)) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever reads the output, such as `head`, has had enough.
        Err(error) if error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe) => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{path}: {error}");
            ExitCode::FAILURE
        }
    }
}

#[test]
fn a_record_becomes_an_object() {
    let json = |xml| to_json(twig_runtime::Document::parse(xml).unwrap().root()).to_string();
    assert_eq!(json("<r k='1'><a>x</a><b/><a>\"y\"</a></r>"), r#"{"@k":"1","a":["x","\"y\""],"b":[""]}"#);
    assert_eq!(json("<r>text</r>"), r##"{"#text":"text"}"##);
}
