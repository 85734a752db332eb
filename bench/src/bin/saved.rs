//! `Document::load` and `load_mapped` beside `open` and `parse`, with all files in the page cache.
//!
//! Usage: `saved FILE.xml...`

use std::error::Error;
use std::time::Duration;
use std::{env, fs, process};

use twig_bench::timing::{best, once};
use twig_runtime::{Document, twig};

const BUDGET: Duration = Duration::from_millis(200);

/// The four take turns, so that a slow spell of the machine falls on each.
const ROUNDS: usize = 5;

fn same_nodes(a: &Document<'_>, b: &Document<'_>) -> bool {
    let nodes = |document| twig!("//* | //@*").run(document).map(|node| (node.label(), node.local_name()));
    nodes(a).eq(nodes(b)) && a.root().text() == b.root().text()
}

fn main() -> Result<(), Box<dyn Error>> {
    let index = env::temp_dir().join(format!("twig-bench-{}.twig", process::id()));
    println!(
        "| File | XML MB | Index MB | save ms | open ms | parse ms | load ms | load_mapped ms | open / load | open / load_mapped |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    for path in env::args().skip(1) {
        let xml = fs::read(&path)?;
        let parsed = Document::parse(&xml)?;
        let (saved, save) = once(|| parsed.save(&index));
        saved?;
        #[expect(unsafe_code, reason = "it is what is measured")]
        // SAFETY: the file is this process's own, and only `save` writes it.
        let load_mapped = || unsafe { Document::load_mapped(&index) };
        if !same_nodes(&Document::load(&index)?, &parsed) || !same_nodes(&load_mapped()?, &parsed) {
            return Err(format!("{path}: the loaded document differs").into());
        }
        let [mut open, mut parse, mut load, mut mapped] = [f64::MAX; 4];
        for _ in 0..ROUNDS {
            open = open.min(best(BUDGET, || Document::open(&path)));
            parse = parse.min(best(BUDGET, || Document::parse(&xml)));
            load = load.min(best(BUDGET, || Document::load(&index)));
            mapped = mapped.min(best(BUDGET, load_mapped));
        }
        let sizes = [xml.len() as u64, fs::metadata(&index)?.len()].map(|bytes| bytes as f64 / 1e6);
        let times = [save, open, parse, load, mapped].map(|seconds| seconds * 1e3);
        let cells = sizes.into_iter().chain(times).chain([open / load, open / mapped]);
        println!("| {path} |{}", cells.map(|cell| format!(" {cell:.1} |")).collect::<String>());
        fs::remove_file(&index)?;
    }
    Ok(())
}
