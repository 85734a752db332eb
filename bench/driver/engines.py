"""The engines: programs that time themselves, so that no start-up or Python cost is in their figures.

An engine is run as `PROGRAM MODE DOCUMENT SECONDS`. It reads a query from each line of standard input,
and prints `ID <tab> NODES <tab> SECONDS` for each: the nodes in all rows, and the fastest run.
twig adds `<tab> ROWS`. In mode `query` it parses first and reports that under the id `parse`; in mode
`message` each run parses, queries and frees the document. Where an id is printed again, its best time counts.
A peer prints `ready` when it has parsed and warmed up, with the same fields.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from .queries import Query
from .settings import BENCH, TARGET, BenchError

PEERS = BENCH / "peers"
BASEX_JAR = os.environ.get("BASEX_JAR", "/usr/share/java/basex.jar")


@dataclass(frozen=True)
class Result:
    count: int
    seconds: float
    rows: int | None = None


Results = dict[str, Result]


@dataclass(frozen=True)
class Engine:
    name: str
    command: Sequence[str | Path]
    request: Callable[[Query], str]
    build: Callable[[], None] = lambda: None

    def run(
        self,
        mode: str,
        document: Path,
        queries: Sequence[Query],
        budget: float,
        environment: Mapping[str, str] | None = None,
    ) -> Results:
        requests = "".join(f"{self.request(query)}\n" for query in queries)
        output = call([*self.command, mode, document, str(budget)], requests, environment)
        results: Results = {}
        for line in output.splitlines():
            query_id, count, seconds, *rows = line.split("\t")
            is_best = query_id not in results or float(seconds) < results[query_id].seconds
            if is_best and query_id != "ready":
                results[query_id] = Result(int(count), float(seconds), *map(int, rows))
        return results


def call(command: Sequence[str | Path], text: str = "", environment: Mapping[str, str] | None = None) -> str:
    """Gives `text` to a program and returns its standard output."""
    variables = {**os.environ, **(environment or {})}
    try:
        done = subprocess.run(
            command, check=False, input=text, stdout=subprocess.PIPE, encoding="utf-8", env=variables
        )
    except FileNotFoundError:
        raise BenchError(f"{command[0]} is not built or not installed; see bench/README.md") from None
    if done.returncode != 0:
        raise BenchError(f"failed with status {done.returncode}: {' '.join(map(str, command))}")
    return done.stdout


def cargo_build(package: Path) -> None:
    call(["cargo", "build", "--release", "--manifest-path", package / "Cargo.toml", "--target-dir", TARGET])


def _compile(source: Path, product: Path, command: Sequence[str | Path]) -> None:
    if not product.exists() or product.stat().st_mtime < source.stat().st_mtime:
        TARGET.mkdir(exist_ok=True)
        call(command)


def _build_pugixml() -> None:
    source, program = PEERS / "pugixml.cpp", TARGET / "pugixml"
    _compile(source, program, ["c++", "-std=c++17", "-O3", "-Wall", source, "-l:libpugixml.a", "-o", program])


def _build_basex() -> None:
    source = PEERS / "BaseXPeer.java"
    _compile(source, TARGET / "BaseXPeer.class", ["javac", "-cp", BASEX_JAR, "-d", TARGET, source])


@cache
def _build_rust_peers() -> None:
    cargo_build(PEERS / "rust")


def _as_xquery(query: Query) -> str:
    return f"{query.id}\t{query.xquery}"


def _as_clauses(query: Query) -> str:
    variables = [clause.variable for clause in query.clauses]
    fields = [query.id]
    for clause in query.clauses:
        context = variables.index(clause.context) if clause.context else -1
        fields.append(f"{clause.kind} {context} {int(clause.variable in query.returned)} {clause.xpath}")
    return "\t".join(fields)


def _rust_peer(name: str) -> Engine:
    command: list[str | Path] = [TARGET / "release" / "rust-peers", name]
    return Engine(name, command, lambda query: f"{query.id}\t{query.without_prolog}", _build_rust_peers)


PUGIXML = Engine("pugixml", [TARGET / "pugixml"], _as_clauses, _build_pugixml)
SAXON = Engine("Saxon", [sys.executable, PEERS / "saxon.py"], _as_xquery)
BASEX = Engine(
    "BaseX",
    ["java", "-Xmx4g", f"-Dorg.basex.path={TARGET}/basex/", "-cp", f"{BASEX_JAR}:{TARGET}", "BaseXPeer"],
    _as_xquery,
    _build_basex,
)
QUERY_PEERS = [PUGIXML, SAXON, BASEX]
QUICK_XML = _rust_peer("quick-xml")
PARSE_PEERS = [PUGIXML, _rust_peer("roxmltree"), _rust_peer("simdxml"), QUICK_XML]
