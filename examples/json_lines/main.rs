//! Turns an XML file of any size into JSON Lines, on all cores and in constant memory.
//!
//! ```text
//! cargo run --release --example json_lines -- [--skip-bad] FILE[.gz] RECORD_NAME [DTD_FILE] > out.jsonl
//! ```
//!
//! Each record becomes an object with its attributes, and for each name among its children, their texts:
//! `{"@key":"a1","author":["Ada","Alan"],"title":["On joins"]}`. For your own data, give [`Record`] the
//! fields that you want, and derive `Serialize` too.

use std::collections::BTreeMap;
use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::process::ExitCode;

use flate2::read::MultiGzDecoder;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Map, Value};
use twig_runtime::{FromNode, ParseOptions, RecordOptions};

#[derive(FromNode)]
struct Record {
    #[twig("@*")]
    attributes: Vec<Named>,
    #[twig("*")]
    children: Vec<Named>,
    #[twig(".[not(*) and . != '']")]
    text: Option<String>,
}

#[derive(FromNode)]
struct Named {
    #[twig("local-name()")]
    name: String,
    #[twig(".")]
    text: String,
}

fn to_json(record: Record) -> String {
    let mut object: Map<_, _> =
        record.attributes.into_iter().map(|at| (format!("@{}", at.name), at.text.into())).collect();
    let mut fields: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for child in record.children {
        fields.entry(child.name).or_default().push(child.text);
    }
    object.extend(record.text.map(|text| ("#text".into(), text.into())));
    object.extend(fields.into_iter().map(|(name, texts)| (name, texts.into())));
    Value::from(object).to_string()
}

/// Writes a line for each record. It gives `skip` each error after which `options` let the stream go on.
fn write_lines(
    options: &RecordOptions,
    input: impl Read,
    mut output: impl Write,
    mut skip: impl FnMut(twig_runtime::Error),
) -> Result<(), Box<dyn Error>> {
    for line in options.read(input).extract().par_map(to_json) {
        match line {
            Ok(line) => writeln!(output, "{line}")?,
            Err(error) if error.is_recoverable() => skip(error),
            Err(error) => return Err(error.into()),
        }
    }
    Ok(output.flush()?)
}

fn open(path: &str) -> io::Result<File> {
    match path.split_once("://") {
        Some((scheme, _)) if !scheme.contains('/') => Err(io::Error::other(format!(
            "this is a URL with the scheme `{scheme}`, and only local paths are read; download or mount the file"
        ))),
        _ => File::open(path),
    }
}

fn convert(path: &str, name: &str, dtd: Option<&String>, skips: bool) -> Result<(), Box<dyn Error>> {
    let mut parse = ParseOptions::new();
    if let Some(dtd) = dtd {
        parse = parse.dtd(open(dtd).and_then(io::read_to_string).map_err(|error| format!("{dtd}: {error}"))?);
    }
    let file = open(path)?;
    let style =
        ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes}, {bytes_per_sec}, {eta} left")?;
    let bar = ProgressBar::new(file.metadata()?.len()).with_style(style);
    // The bar counts the file's own bytes, since the decompressed size is unknown.
    let file = bar.wrap_read(file);
    let input: Box<dyn Read> =
        if path.ends_with(".gz") { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };

    // A prefix in the name is left out: records go by their local name.
    let name = if name.starts_with('/') { name } else { name.rsplit(':').next().unwrap_or(name) };
    let (options, mut skipped) = (RecordOptions::new().select(name).resume(skips).parse_options(parse), 0);
    write_lines(&options, input, BufWriter::with_capacity(1 << 16, io::stdout().lock()), |error| {
        skipped += 1;
        bar.suspend(|| eprintln!("{path}: skipped: {error}"));
    })?;
    bar.finish();
    if skips {
        eprintln!("{path}: bad records skipped: {skipped}");
    }
    Ok(())
}

fn main() -> ExitCode {
    let (flags, arguments): (Vec<String>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word == "--skip-bad");
    let ([path, name] | [path, name, _]) = &arguments[..] else {
        eprintln!("usage: json_lines [--skip-bad] FILE[.gz] RECORD_NAME [DTD_FILE]");
        return ExitCode::from(2);
    };
    match convert(path, name, arguments.get(2), !flags.is_empty()) {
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
    let json = |xml| to_json(twig_runtime::from_xml(xml).unwrap());
    assert_eq!(json("<r k='1'><a>x</a><b/><a>\"y\"</a></r>"), r#"{"@k":"1","a":["x","\"y\""],"b":[""]}"#);
    assert_eq!(json("<r>text</r>"), r##"{"#text":"text"}"##);
}

#[test]
fn bad_records_are_skipped_only_on_request() {
    let (xml, options) = (&b"<all><r>&</r><r k='1'/></all>"[..], RecordOptions::new().select("r"));
    let (mut output, mut skipped) = (Vec::new(), 0);
    write_lines(&options.clone().resume(true), xml, &mut output, |_| skipped += 1).unwrap();
    assert_eq!((&output[..], skipped), (&b"{\"@k\":\"1\"}\n"[..], 1));
    assert!(write_lines(&options, xml, io::sink(), drop).is_err());
}

#[test]
fn a_url_is_named_as_one() {
    assert!(open("s3://bucket/a.xml").unwrap_err().to_string().contains("URL with the scheme `s3`"));
}
