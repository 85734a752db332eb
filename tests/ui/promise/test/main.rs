//! The promise of `#[twig_model(strict)]`, on random schemas: a model that builds reads every valid document,
//! and one with a slip does not build. `TWIG_PROMISE_SEEDS=240` tries more schemas.
//!
//! The files are one level down because `diagnostics.rs` takes every `*/*.rs` for a case of its own.

mod document;
mod model;
mod package;
mod scalars;
mod shape;
mod xsd;

use std::collections::BTreeMap;

use fastrand::Rng;

use package::Package;
use shape::Shape;

const SEEDS: u64 = 24;
const DOCUMENTS_PER_SCHEMA: usize = 20;
const SLIPS_PER_SCHEMA: usize = 4;

/// Writes the schema of each seed as `{name}.xsd`.
fn cases(package: &Package) -> impl Iterator<Item = (String, Shape, Rng)> {
    let seeds = std::env::var("TWIG_PROMISE_SEEDS").map_or(SEEDS, |count| count.parse().expect("a number"));
    (0..seeds.max(SEEDS)).map(|seed| {
        let (name, mut rng) = (format!("seed{seed}"), Rng::with_seed(seed));
        let shape = shape::generate(&mut rng);
        package.write(&format!("{name}.xsd"), &xsd::write(&shape));
        (name, shape, rng)
    })
}

/// Prints one line for each document.
const READER: &str = r#"
fn read<T: std::fmt::Debug + for<'d> twig_runtime::FromNode<'d>>(name: &str, count: usize) {
    for number in 0..count {
        match twig_runtime::from_xml::<T>(&std::fs::read_to_string(format!("{name}-{number}.xml")).unwrap()) {
            Ok(value) => println!("{value:?}"),
            Err(error) => println!("error: {:?}", error.to_string()),
        }
    }
}
"#;

#[test]
fn a_right_model_builds_and_reads_every_valid_document() {
    let package = Package::new("right");
    let (mut modules, mut calls, mut expected) = (String::new(), String::new(), Vec::new());
    for (name, shape, mut rng) in cases(&package) {
        package.write(&format!("src/{name}.rs"), &model::write(&shape, &format!("{name}.xsd"), None).0);
        modules += &format!("mod {name};\n");
        calls += &format!("    read::<{name}::model::T0>({name:?}, {DOCUMENTS_PER_SCHEMA});\n");
        for number in 0..DOCUMENTS_PER_SCHEMA {
            let (file, document) = (format!("{name}-{number}.xml"), document::write(&shape, &mut rng));
            package.write(&file, &document.xml);
            expected.push((file, document.value));
        }
    }
    // twig's warnings are deprecations, and a right model must get none.
    let lints = "#![allow(dead_code)]\n#![deny(deprecated)]";
    package.write("src/main.rs", &format!("{lints}\n{modules}{READER}\nfn main() {{\n{calls}}}\n"));

    let (output, directory) = (package.cargo("run"), package.directory.display());
    assert!(output.status.success(), "in {directory}:\n{}", String::from_utf8_lossy(&output.stderr));
    let values = String::from_utf8(output.stdout).unwrap();
    assert_eq!(values.lines().count(), expected.len());
    let misread: Vec<_> = (expected.iter().zip(values.lines()))
        .filter(|((_, value), read)| value != read)
        .map(|((file, value), read)| format!("{file}\n  holds {value}\n  gives {read}\n"))
        .collect();
    assert!(misread.is_empty(), "{} misread in {directory}:\n{}", misread.len(), misread.concat());
    println!("{} documents were read", expected.len());
}

#[test]
fn a_model_with_a_slip_does_not_build() {
    let package = Package::new("slipped");
    let (mut counts, mut planted) = (BTreeMap::new(), Vec::new());
    for (name, shape, mut rng) in cases(&package) {
        let schema = format!("{name}.xsd");
        let mut offered: Vec<_> = model::write(&shape, &schema, None).1.into_iter().enumerate().collect();
        rng.shuffle(&mut offered);
        for _ in 0..SLIPS_PER_SCHEMA.min(offered.len()) {
            // The rarest kind so far, or nearly all would be misspelt names.
            let rarest = (0..offered.len()).min_by_key(|&at| counts.get(&offered[at].1)).unwrap();
            let (index, slip) = offered.swap_remove(rarest);
            *counts.entry(slip).or_insert(0) += 1;
            let module = format!("{name}_slip{index}");
            package.write(&format!("src/{module}.rs"), &model::write(&shape, &schema, Some(index)).0);
            planted.push((module, slip));
        }
    }
    assert_eq!(counts.len(), model::KINDS_OF_SLIP, "some kind was never planted: {counts:?}");
    let modules: String = planted.iter().map(|(module, _)| format!("mod {module};\n")).collect();
    package.write("src/main.rs", &format!("{modules}\nfn main() {{}}\n"));

    let messages = String::from_utf8(package.cargo("check").stderr).unwrap();
    package.write("messages.txt", &messages);
    // rustc's own errors, such as `error[E0308]`, would tell of bad Rust and not of twig's check.
    let is_twigs = |line: &&str| {
        line.contains(": error: ") && !line.contains("cannot find macro") && !line.contains("panicked")
    };
    let errors: Vec<_> = messages.lines().filter(is_twigs).collect();
    assert!(!errors.is_empty(), "{messages}");
    let is_refused = |module: &str| errors.iter().any(|line| line.contains(&format!("{module}.rs:")));
    let missed: Vec<_> = planted.iter().filter(|(module, _)| !is_refused(module)).collect();
    assert!(missed.is_empty(), "these pass in {}: {missed:?}", package.directory.display());
    println!("{} slips were refused: {counts:?}", planted.len());
}
