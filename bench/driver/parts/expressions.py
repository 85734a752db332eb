"""Queries that are more than one twig, on two sizes of XMark."""

import json
import re
from functools import partial
from pathlib import Path

from .. import data, limited, queries, report
from ..engines import PUGIXML, QUERY_PEERS, Results
from ..queries import Query
from ..report import milliseconds, number, ratio
from ..settings import BenchError, Settings, Timing
from ..tables import Table

SIZES = ["xmark-f0.1", "xmark-f1"]
BEYOND_XPATH_1 = re.compile(r"\$|/\(|^count\(")


def prepare(settings: Settings) -> list[Timing]:
    chosen = [query for query in _cases(settings) + queries.load("axes") if settings.wants_query(query.id)]
    documents = [data.document(settings, name) for name in SIZES if settings.wants_data(name)]
    if not chosen or len(documents) < 2 or not documents[0] or not documents[1]:
        return []
    table = Table("expressions", chosen, settings.strategy)
    for engine in [table.engine, *QUERY_PEERS]:
        if settings.build and settings.runs(engine.name):
            engine.build()
    return [partial(_time, settings, table, chosen, documents[0], documents[1])]


def _cases(settings: Settings) -> list[Query]:
    lines = settings.cases.read_text(encoding="utf-8").splitlines() if settings.cases else []
    texts = [case["query"] for case in map(json.loads, lines) if "xmark" in case["doc"]]
    return [Query(f"X{place:02}", text, is_xpath=True) for place, text in enumerate(texts, 1)]


def _time(settings: Settings, table: Table, chosen: list[Query], small: Path, large: Path) -> None:
    before, twig = (table.engine.run("query", one, chosen * 3, settings.budget / 3) for one in (small, large))
    first = table.engine.run("first", large, chosen, 0) if settings.first_run else {}
    peers: dict[str, Results] = {}
    for peer in QUERY_PEERS:
        takes = [query for query in chosen if peer != PUGIXML or not BEYOND_XPATH_1.search(query.text)]
        peers[peer.name] = (
            limited.run(peer, large, takes, settings.budget) if settings.runs(peer.name) else {}
        )

    rows, steady, cold = [], {}, {}
    for query in chosen:
        own, others = twig[query.id], [found.get(query.id) for found in peers.values()]
        if any(other and other.count not in (own.count, limited.STOPPED) for other in others):
            raise BenchError(f"the engines disagree on {query.id}: {own}, {others}")
        fastest = min((other.seconds for other in others if other), default=None)
        first_run = first[query.id].seconds if first else None
        steady[query.id], cold[query.id] = ratio(fastest, own.seconds), ratio(fastest, first_run)
        times = [
            ("> " if other.count == limited.STOPPED else "") + milliseconds(other.seconds)
            if other
            else report.MISSING
            for other in others
        ]
        growth = ratio(own.seconds, before[query.id].seconds)
        own_times = [milliseconds(own.seconds), milliseconds(first_run)]
        rows.append(
            [
                query.id,
                f"{own.rows:,}",
                *own_times,
                *times,
                number(steady[query.id], "x"),
                number(growth, "x"),
            ]
        )
    report.heading(f"Expressions on {data.title(settings, SIZES[1], large)}")
    report.paragraph(
        "Times in ms. The speed-up is over the fastest peer, and the growth is twig's from f=0.1."
    )
    report.table(["Query", "Rows", "twig", "twig, first run", *peers, "Speed-up", "Growth"], rows)
    report.summaries([report.summary("Steady", steady), report.summary("First run", cold)])
