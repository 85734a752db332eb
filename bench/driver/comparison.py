"""The same queries on one document in several engines, with the counts checked to agree."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .engines import QUICK_XML, Engine, Result, Results
from .queries import Query
from .settings import BenchError, Settings
from .tables import Table

# A machine has slow spells that outlast one query's repetitions, so these are spread over several passes.
PASSES = 3


@dataclass(frozen=True)
class Comparison:
    settings: Settings
    document: Path
    queries: Sequence[Query]
    table: Table
    peers: Sequence[Engine]
    mode: str = "query"
    environment: Mapping[str, str] = field(default_factory=dict)

    def build(self) -> None:
        for engine in [self.table.engine, *self.peers]:
            if self.settings.build and self.settings.runs(engine.name):
                engine.build()

    def measure(self) -> dict[str, Results]:
        """Results by engine name. A peer that is not to be run gives those kept from its last run."""
        results = {"twig": self.measure_twig(self.mode)}
        pending = self.queries
        for peer in self.peers:
            if pending and self.settings.runs(peer.name):
                self._keep(peer, self._run(peer, self.mode, pending))
            known = results[peer.name] = self._kept(peer)
            # Queries with no matches are not reported, so one peer is enough to confirm that.
            pending = [query for query in pending if query.id not in known or known[query.id].count]
        for query in self.queries:
            counts = {name: found[query.id].count for name, found in results.items() if query.id in found}
            counts.pop(QUICK_XML.name, None)
            if len(set(counts.values())) > 1:
                raise BenchError(f"the engines disagree on {query.id} in {self.document}: {counts} nodes")
        return results

    def measure_twig(self, mode: str) -> Results:
        return self._run(self.table.engine, mode, self.queries) if self.settings.runs("twig") else {}

    def _run(self, engine: Engine, mode: str, queries: Sequence[Query]) -> Results:
        budget = self.settings.budget / PASSES
        return engine.run(mode, self.document, [*queries] * PASSES, budget, self.environment)

    def _store(self, peer: Engine) -> Path:
        name = f"{self.document.stem}-{self.document.stat().st_size}-{self.mode}-{peer.name}.json"
        return self.settings.peer_times / name

    def _stored(self, peer: Engine) -> dict[str, tuple[int, float]]:
        return json.loads(self._store(peer).read_text()) if self._store(peer).exists() else {}

    def _keys(self) -> dict[str, str]:
        """Times are kept by query text, so that an edited query cannot inherit one."""
        return {"parse": "parse"} | {query.id: query.text for query in self.queries}

    def _keep(self, peer: Engine, results: Results) -> None:
        keys = self._keys()
        stored = {text: kept for text, kept in self._stored(peer).items() if text not in keys.values()}
        stored |= {keys[name]: (result.count, result.seconds) for name, result in results.items()}
        self.settings.peer_times.mkdir(parents=True, exist_ok=True)
        self._store(peer).write_text(json.dumps(stored, indent=0))

    def _kept(self, peer: Engine) -> Results:
        stored = self._stored(peer)
        return {name: Result(*stored[text]) for name, text in self._keys().items() if text in stored}


def seconds(results: Mapping[str, Results], engine: str, query_id: str) -> float | None:
    result = results[engine].get(query_id)
    return result.seconds if result else None


def fastest(results: Mapping[str, Results], peers: Sequence[Engine], query_id: str) -> float | None:
    """The best time among `peers`, provided that each of them has one."""
    times = [time for peer in peers if (time := seconds(results, peer.name, query_id)) is not None]
    return min(times) if len(times) == len(peers) else None
