"""Tables 5 to 8, the workload's size, and what compiling buys."""

from collections.abc import Sequence
from statistics import fmean, geometric_mean

from .. import report
from ..comparison import seconds
from ..engines import QUERY_PEERS
from ..report import milliseconds, number, ratio, total
from .collection import Collection
from .programs import AUTO, BJ, BOXED, CJ, HJ
from .workload import MOST_ROWS, Case

PEERS = [peer.name for peer in QUERY_PEERS]


def show_workload(collections: Sequence[Collection]) -> None:
    report.heading("Workload", 3)
    rows = []
    for one in collections:
        load = one.workload
        rows.append([one.name, *map(str, [load.generated, load.empty, load.huge, len(load.sample)])])
    report.table(["Collection", "Generated", "Empty", f"Over {MOST_ROWS:,} rows", "Run"], rows)


def _largest_peak(collection: Collection, label: str, cases: Sequence[Case]) -> list[str]:
    worst = max(cases, key=lambda case: collection.peak(case, BJ))
    peak, holistic = collection.peak(worst, BJ), max(collection.peak(case, HJ) for case in cases)
    share = number(100 * peak / (worst.rows * worst.outputs), "%")
    return [f"{collection.name}, {label}", f"{peak:,}", f"{worst.rows:,}", share, f"{holistic:,}"]


def show_storage(collections: Sequence[Collection]) -> None:
    report.heading("Table 5: the largest intermediate storage", 3)
    groups = [(one, "one output", [c for c in one.cases if c.outputs == 1]) for one in collections]
    groups += [(one, "all output", [c for c in one.cases if c.output_ratio == 1]) for one in collections]
    report.table(
        ["Queries", "BJ's max(μ)", "Rows of that query", "μ / nodes in its result", "HJ's max(μ)"],
        (_largest_peak(*group) for group in groups if group[2]),
    )


def _best(collection: Collection) -> float:
    return sum(min(collection.seconds(case.query, one) for one in (HJ, BJ, CJ)) for case in collection.cases)


def show_strategies(collections: Sequence[Collection]) -> None:
    report.heading("Table 6: the strategies' total times (ms)", 3)
    rows = []
    for one in collections:
        best = _best(one)
        *fixed, auto = (one.total(one.cases, strategy) for strategy in (HJ, BJ, CJ, AUTO))
        rows.append([one.name, *map(milliseconds, [*fixed, best, auto]), number(auto / best)])
    report.table(["Collection", "HJ", "BJ", "CJ", "Best", "auto", "auto / Best"], rows)


def show_thresholds(collections: Sequence[Collection]) -> None:
    """The grid from which the constants in twig-runtime/src/query/holistic/choice.rs are read."""

    def excess(one: Collection, sigma: float, core: float) -> float:
        def choice(case: Case) -> str:
            if not case.recursive:
                return BJ
            return HJ if case.estimate < sigma else BJ if case.core_estimate > core else CJ

        return sum(one.seconds(case.query, choice(case)) for case in one.cases) / _best(one)

    report.heading("The thresholds of `auto`", 3)
    report.paragraph("What its rule would total, over Best. The mean of the collections.")
    cores = [0, 0.01, 0.05, 0.1, 0.3, 1]
    report.table(
        ["Σ", *(f"Σ_core = {core}" for core in cores)],
        (
            [str(sigma), *(f"{fmean(excess(one, sigma, core) for one in collections):.3f}" for core in cores)]
            for sigma in (0, 0.001, 0.003, 0.01, 0.1)
        ),
    )


def show_peers(collections: Sequence[Collection]) -> None:
    report.heading("Table 7: total times beside other engines (ms)", 3)
    rows = []
    for one in collections:
        peers = [total(seconds(one.results, peer, case.query.id) for case in one.cases) for peer in PEERS]
        binary, holistic = one.total(one.cases, BJ), one.total(one.cases, HJ)
        speed_up = ratio(min(filter(None, peers), default=None), binary)
        rows.append([one.name, *map(milliseconds, [*peers, binary, holistic]), number(speed_up, "x")])
    report.table(["Collection", *PEERS, "BJ", "HJ", "Fastest peer / BJ"], rows)

    report.heading("Table 8: the queries of Appendix F (ms)", 3)
    rows = []
    for one in collections:
        for query in one.appendix_f:
            times = [seconds(one.results, peer, query.id) for peer in PEERS]
            times += [one.seconds(query, BJ), one.seconds(query, HJ)]
            rows.append([query.id, f"{one.results['twig'][query.id].rows:,}", *map(milliseconds, times)])
    report.table(["Query", "Rows", *PEERS, "BJ", "HJ"], rows)


def show_boxed(collections: Sequence[Collection]) -> None:
    report.heading("The binary plans with their operators behind `dyn`", 3)
    rows = []
    for one in collections:
        inlined, boxed = one.total(one.cases, BJ), one.total(one.cases, BOXED)
        each = [one.seconds(case.query, BOXED) / one.seconds(case.query, BJ) for case in one.cases]
        ratios = [boxed / inlined, geometric_mean(each), min(each), max(each)]
        rows.append([one.name, *map(milliseconds, [inlined, boxed]), *(number(r, "x") for r in ratios)])
    report.table(
        ["Collection", "Compiled (ms)", "`dyn` (ms)", "Ratio", "Geometric mean", "Least", "Most"], rows
    )
