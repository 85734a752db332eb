"""Parsing a document to run one query on it."""

from functools import partial
from pathlib import Path

from .. import data, messages, queries, report
from ..comparison import Comparison, seconds
from ..engines import PARSE_PEERS, PUGIXML, Results
from ..queries import Query
from ..report import number, ratio
from ..settings import Settings, Timing
from ..tables import Table

MESSAGES = "Ordinary messages"
NO_AVX2 = "Ordinary messages, with AVX2 off"
AWKWARD = "Awkward messages"
LARGER = "Larger messages"
LARGE = "Large documents"

# A slow spell of the machine can outlast all the runs of one engine on a message, so all take turns.
ROUNDS = 12

# After a file's name in an id: its query goes on with this step.
TEXT = "/text()"

GROUPS = dict.fromkeys(messages.KINDS, AWKWARD) | {
    "svg-illustrator10-debian.svg": AWKWARD,
    "rss-koi8r-opennet.rss": AWKWARD,
    "maven-commons-parent.pom.xml": LARGER,
    "hl7-ccda-ccd.xml": LARGER,
    "xmark-f1.xml": LARGE,
    "treebank.xml": LARGE,
}

NOTES = """\
pugixml decodes neither KOI8-R nor windows-1251, and expands no entities of a DTD.
Left out: dblp.xml and latin1-httpd-manual-fr.xml, which use entities from an external DTD. Plain
`Document::parse` and roxmltree refuse them, and pugixml leaves the references in the text."""

# Without this glibc may hand the heap back to the kernel after each message, and the next one then pays
# for page faults that a running service would not see.
WARM_HEAP = {"MALLOC_TRIM_THRESHOLD_": str(1 << 28), "MALLOC_MMAP_THRESHOLD_": str(1 << 24)}
# A large document is parsed once. A fixed threshold keeps repetitions from reusing each other's pages.
COLD_HEAP = {"MALLOC_MMAP_THRESHOLD_": str(1 << 17)}


def prepare(settings: Settings) -> list[Timing]:
    listed = queries.load("parse")
    listed += [Query(query.id + TEXT, query.text + TEXT) for query in listed if query.id not in GROUPS]
    table = Table("parse", listed, settings.strategy)
    comparisons = []
    for query in listed:
        if settings.wants_query(query.id) and (document := _document(settings, query.id.removesuffix(TEXT))):
            environment = COLD_HEAP if GROUPS.get(query.id) == LARGE else WARM_HEAP
            comparisons.append(
                Comparison(settings, document, [query], table, PARSE_PEERS, "message", environment)
            )
    if not comparisons:
        return []
    comparisons[0].build()
    return [partial(_time, settings, comparisons)]


def _document(settings: Settings, file: str) -> Path | None:
    name = Path(file).stem
    if GROUPS.get(file) == LARGE:
        return data.document(settings, name) if settings.wants_data(name) else None
    if not settings.wants_data("messages"):
        return None
    if file in messages.KINDS:
        return data.message(file)
    if settings.corpus is None:
        return data.document(settings, name) if name in data.GENERATED else None
    path = settings.corpus / "real" / file
    return path if path.exists() else None


def _group(file: str) -> str:
    return AWKWARD if file.endswith(TEXT) else GROUPS.get(file, MESSAGES)


def _measure(comparison: Comparison) -> dict[str, Results]:
    results = comparison.measure()
    if _group(comparison.queries[0].id) == MESSAGES:
        results[NO_AVX2] = comparison.measure_twig("message-without-avx2")
    return results


def _fastest(runs: list[Results]) -> Results:
    return {name: min((run[name] for run in runs), key=lambda result: result.seconds) for name in runs[0]}


def _time(settings: Settings, comparisons: list[Comparison]) -> None:
    engines = ["twig", *(peer.name for peer in PARSE_PEERS)]
    rows: dict[str, list[list[str]]] = {}
    ratios: dict[str, dict[str, float | None]] = {}

    def add(group: str, file: str, size: int, results: dict[str, Results]) -> None:
        speed_up = ratio(seconds(results, PUGIXML.name, file), seconds(results, "twig", file))
        speeds = [number(ratio(size / 1e6, seconds(results, engine, file))) for engine in engines]
        found = f"{results['twig'][file].rows:,}" if results["twig"] else report.MISSING
        rows.setdefault(group, []).append([file, number(size / 1e3), found, *speeds, number(speed_up, "x")])
        ratios.setdefault(group, {})[file] = speed_up

    rounds = [[_measure(comparison) for comparison in comparisons] for _ in range(ROUNDS)]
    for comparison, *measured in zip(comparisons, *rounds, strict=True):
        file, size = comparison.queries[0].id, comparison.document.stat().st_size
        results = {engine: _fastest([one[engine] for one in measured]) for engine in measured[0]}
        add(_group(file), file, size, results)
        if NO_AVX2 in results:
            add(NO_AVX2, file, size, results | {"twig": results[NO_AVX2]})

    report.heading("Parsing and one query" + ("" if settings.corpus else " (generated data)"))
    report.provenance(settings, PARSE_PEERS)
    report.paragraph("Speeds in MB/s; the speed-up is over pugixml. quick-xml only yields events.")
    for group, lines in rows.items():
        report.table([group, "KB", "Rows", *engines, "Speed-up"], lines)
    report.paragraph(NOTES)
    report.summaries(report.summary(group, found) for group, found in ratios.items())
