"""Runs a peer that may take hours on some queries."""

import os
import selectors
import subprocess
from collections.abc import Sequence
from pathlib import Path

from .engines import Engine, Result, Results
from .queries import Query
from .settings import BenchError

# A run that takes longer is stopped and counts as this long, which favours the peer.
LIMIT = 3.0
STOPPED = -1
START_UP = 120.0


def run(engine: Engine, document: Path, queries: Sequence[Query], budget: float) -> Results:
    """After a query that was stopped, the engine starts again on the rest."""
    results: Results = {}
    while pending := [query for query in queries if query.id not in results]:
        command = [*engine.command, "query", document, str(budget)]
        environment = {**os.environ, "QUERY_LIMIT": str(LIMIT)}
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, bufsize=0) as process:
            assert process.stdin and process.stdout
            process.stdin.write("".join(f"{engine.request(query)}\n" for query in pending).encode())
            process.stdin.close()
            selector = selectors.DefaultSelector()
            selector.register(process.stdout, selectors.EVENT_READ)
            patience = START_UP
            while pending and selector.select(patience):
                line = process.stdout.readline().decode()
                if not line:
                    raise BenchError(f"{engine.name} failed on {pending[0].id}")
                name, count, seconds = line.split("\t")
                if name != "parse":
                    patience = LIMIT + budget + 1
                if name == pending[0].id:
                    results[pending.pop(0).id] = Result(int(count), float(seconds))
            if pending:
                results[pending[0].id] = Result(STOPPED, LIMIT)
            process.kill()
    return results
