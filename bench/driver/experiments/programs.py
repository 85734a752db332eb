"""The two crates of a document's experiments: one to time, and one to count stored labels."""

import shutil
import zlib
from collections import defaultdict
from collections.abc import Sequence

from ..engines import Engine, cargo_build
from ..queries import Query
from ..settings import BENCH, TARGET
from ..tables import MANIFEST, Table

HJ, BJ, CJ, AUTO, BOXED = "holistic", "binary", "combined", "auto", "boxed"

TIMED = """\
fn main() -> Result<(), Box<dyn std::error::Error>> {{
    twig_bench::table::main(&[{tables}].concat())
}}
"""

MODULE = """
#[allow(unused_parens)]
mod {strategy} {{
    pub static TABLE: &[twig_bench::table::Entry] = &[
{entries}    ];
}}
"""

TIMED_ENTRY = """\
        ("{id}", |document| {{
            let mut count = twig_bench::table::Count::default();
            for ({columns}) in {query}.run(document) {{
                count.rows += 1;
                for node in [{columns}] {{ count.visit(node); }}
            }}
            count
        }}),
"""

COUNTED = """\
fn main() -> Result<(), Box<dyn std::error::Error>> {{
    let document = twig_runtime::Document::open(std::env::args().nth(2).ok_or("no document")?)?;
    twig_runtime::__private::force_lists(&document);
    let print = |id: &str, counters: twig_runtime::__private::Counters| {{
        println!("{{id}}\\t{{}}\\t0\\t{{}}", counters.peak_stored(), counters.rows(0));
    }};
{entries}    Ok(())
}}
"""


def variant(query: Query, strategy: str) -> Query:
    """The default strategy keeps the query's id, which is the one that the peers are compared with."""
    return query if strategy == BJ else Query(f"{query.id}/{strategy}", query.text)


def _macro(query: Query, strategy: str) -> str:
    if strategy == BOXED:
        return f'twig_bench::boxed!("{query.text}")'
    return f'twig_runtime::twig!(#[strategy({strategy})] "{query.text}")'


class Program(Table):
    """A member of the workspace that `build` makes."""

    def __init__(self, label: str, source: str, optimised: bool) -> None:
        self.source, self.optimised = source, optimised
        self.name = f"{label}-{zlib.crc32(source.encode()):08x}".replace(".", "-")
        self.engine = Engine("twig", [TARGET / "release" / self.name], lambda query: query.id)


def build(programs: Sequence[Program]) -> None:
    """As one workspace, so that cargo compiles them side by side."""
    root = TARGET / "tables"
    workspace = f'[workspace]\nresolver = "3"\nmembers = {[program.name for program in programs]}\n'
    for program in programs:
        folder = root / program.name
        if not (folder / "Cargo.toml").exists():
            (folder / "src").mkdir(parents=True, exist_ok=True)
            (folder / "src" / "main.rs").write_text(program.source, encoding="utf-8")
            (folder / "Cargo.toml").write_text(MANIFEST.format(name=program.name).replace("[workspace]", ""))
        if not program.optimised:
            workspace += f"[profile.release.package.{program.name}]\nopt-level = 0\n"
    (root / "Cargo.toml").write_text(workspace)
    shutil.copy(BENCH / "Cargo.lock", root)
    cargo_build(root)


def timed(label: str, runs: Sequence[tuple[Query, str]]) -> Program:
    """All strategies are in one program, so that they can take turns on each query.

    Each has a module, and so a codegen unit. In one unit a plan would have two callers, its own strategy
    and `auto`, and would not be inlined as it is for users.
    """
    entries: dict[str, str] = defaultdict(str)
    for query, strategy in runs:
        entries[strategy] += TIMED_ENTRY.format(
            id=variant(query, strategy).id,
            columns=", ".join(name[1:] for name in query.returned),
            query=_macro(query, strategy),
        )
    main = TIMED.format(tables=", ".join(f"{strategy}::TABLE" for strategy in entries))
    modules = (MODULE.format(strategy=strategy, entries=text) for strategy, text in entries.items())
    return Program(f"{label}-timed", main + "".join(modules), True)


def counted(label: str, queries: Sequence[Query]) -> Program:
    """Gives each query's peak storage as its count. Nothing is timed, so it is built unoptimised."""
    entries = ""
    for query in queries:
        entries += f"    assert_eq!({_macro(query, BJ)}.plan(), {_macro(query, BOXED)}.plan());\n"
        for strategy in (BJ, HJ):
            counters = f"twig_runtime::__private::measure(&{_macro(query, strategy)}, &document)"
            entries += f'    print("{variant(query, strategy).id}", {counters});\n'
    return Program(f"{label}-counted", COUNTED.format(entries=entries), False)
