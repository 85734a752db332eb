"""Turns a list of queries into a program. twig compiles its queries, so each list is a small crate."""

import shutil
import sys
import zlib
from collections.abc import Sequence
from pathlib import Path

from .engines import Engine, cargo_build
from .queries import Query
from .settings import BENCH, TARGET

MANIFEST = """\
[workspace]

[package]
name = "{name}"
edition = "2024"

[dependencies]
twig-bench = {{ path = "../../.." }}
twig-runtime = {{ path = "../../../../twig-runtime", features = ["decimal", "regex"] }}
"""

MAIN = """\
use twig_bench::table::{{self, Count}};
use twig_runtime::twig;

fn main() -> Result<(), Box<dyn std::error::Error>> {{
    table::main(&[
{entries}    ])
}}
"""

ENTRY = """\
        ("{id}", |document| {{
            let mut count = Count::default();
            for row in twig!({options}r#"{text}"#).run(document) {{
                count.rows += 1;
                count.visit(row);
            }}
            count
        }}),
"""

CHECKS = """\
        ("rules", |document| {{
            let checks: &[fn(&twig_runtime::Document<'_>) -> bool] = &[
{checks}            ];
            let mut count = Count::default();
            checks.iter().filter(|check| check(document)).for_each(|_| count.visit(true));
            count
        }}),
"""

CHECK = '                |document| table::holds(twig!(#[dialect(xpath)] r#"{text}"#).first(document)),\n'


class Table:
    """The crate for some queries. Its name follows from its source, so each choice is built once."""

    def __init__(
        self, label: str, queries: Sequence[Query], strategy: str | None = None, checks: bool = False
    ) -> None:
        """With `checks`, its one entry counts the queries that are true."""
        if checks:
            entries = CHECKS.format(checks="".join(CHECK.format(text=query.text) for query in queries))
        else:
            entries = "".join(_entry(query, strategy) for query in queries)
        self.source = MAIN.format(entries=entries)
        self.name = f"{label}-{zlib.crc32(self.source.encode()):08x}".replace(".", "-")
        self.folder = TARGET / "tables" / self.name
        self.program = TARGET / "release" / self.name
        self.engine = Engine("twig", [self.program], lambda query: query.id, self.build)

    def build(self, afresh: bool = False) -> None:
        """With `afresh`, compiles this crate even if it is up to date."""
        _write_if_changed(self.folder / "Cargo.toml", MANIFEST.format(name=self.name))
        _write_if_changed(self.folder / "src" / "main.rs", self.source)
        if afresh:
            (self.folder / "src" / "main.rs").touch()
        # Starting from the workspace's lock file keeps the versions, and so the built dependencies.
        shutil.copy(BENCH / "Cargo.lock", self.folder)
        cargo_build(self.folder)
        print(f"built {self.program}", file=sys.stderr)


def _entry(query: Query, strategy: str | None) -> str:
    options = f"#[dialect({'xpath' if query.is_xpath else 'paper'})] "
    options += f"#[strategy({strategy})] " if strategy else ""
    return ENTRY.format(id=query.id, options=options, text=query.text)


def _write_if_changed(path: Path, text: str) -> None:
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
