"""The command line. Everything is built before anything is timed."""

import argparse
import re
import sys
from collections.abc import Callable, Collection
from pathlib import Path

from .engines import PARSE_PEERS, QUERY_PEERS
from .parts import experiments, expressions, footprint, parse, queries, rules, values
from .settings import TARGET, BenchError, Settings, Timing

PARTS: dict[str, Callable[[Settings], list[Timing]]] = {
    "queries": queries.prepare,
    "values": values.prepare,
    "expressions": expressions.prepare,
    "rules": rules.prepare,
    "parse": parse.prepare,
    "footprint": footprint.prepare,
    "experiments": experiments.prepare,
}
DATA = ["xmark-f1", "xmark-f0.1", "treebank", "swissprot", "messages"]
ENGINES = ["twig", *dict.fromkeys(peer.name.lower() for peer in QUERY_PEERS + PARSE_PEERS)]


def _one_of(choices: Collection[str]) -> Callable[[str], str]:
    def check(name: str) -> str:
        if name not in choices:
            raise argparse.ArgumentTypeError(f"{name} is not one of {', '.join(choices)}")
        return name

    return check


def _some_of(choices: Collection[str]) -> Callable[[str], list[str]]:
    return lambda text: list(map(_one_of(choices), text.lower().split(",")))


def _pattern(text: str) -> str:
    try:
        return re.compile(text).pattern
    except re.error as error:
        raise argparse.ArgumentTypeError(f"{text} is no regular expression: {error}") from None


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text} is no positive whole number")
    return int(text)


def _folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is no folder")
    return Path(text)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Times twig beside other XML engines, as Markdown tables.")
    add = parser.add_argument
    add("parts", nargs="*", type=_one_of(PARTS), help=f"{', '.join(PARTS)} (default: all but the last)")
    add("--corpus", type=_folder, help="a folder with bench/*.xml.xz and real/* (default: generated data)")
    add("--cases", type=Path, help="expressions: more queries, as JSON lines with `doc` and `query`")
    add("--data", type=_some_of(DATA), help=f"some of {','.join(DATA)}")
    add("--only", type=_pattern, default="", metavar="REGEX", help="the ids of the queries to build and run")
    add("--engines", type=_some_of(ENGINES), help=f"some of {','.join(ENGINES)}; others show kept times")
    add("--peer-times", type=Path, default=TARGET / "peer-times", help="the folder that keeps them")
    add("--strategy", help="compile every query with #[strategy(STRATEGY)]")
    add("--no-first-run", action="store_true", help="skip twig's first runs, which parse once per query")
    add("--budget", type=float, default=0.2, help="seconds of repetition per figure (default: 0.2)")
    add("--sample", type=_positive, metavar="N", help="experiments: N random queries for each document")
    add("--charts", type=Path, default=TARGET / "charts", help="experiments: the folder for the SVG charts")
    step = parser.add_mutually_exclusive_group()
    step.add_argument("--build-only", action="store_true", help="prepare programs and data, and stop")
    step.add_argument("--no-build", action="store_true", help="time what --build-only prepared")
    return parser.parse_args()


def main() -> None:
    arguments = _arguments()
    settings = Settings(
        corpus=arguments.corpus,
        cases=arguments.cases,
        data=arguments.data,
        only=arguments.only,
        engines=arguments.engines,
        peer_times=arguments.peer_times,
        strategy=arguments.strategy,
        first_run=not arguments.no_first_run,
        budget=arguments.budget,
        build=not arguments.no_build,
        sample=arguments.sample,
        charts=arguments.charts,
    )
    try:
        # The experiments take half an hour to build, so they run only when named.
        parts = arguments.parts or [part for part in PARTS if part != "experiments"]
        timings = [timing for part in parts for timing in PARTS[part](settings)]
        if not timings:
            raise BenchError("no query and document match this choice of parts, --corpus, --data and --only")
        if not arguments.build_only:
            for timing in timings:
                timing()
    except BenchError as error:
        sys.exit(f"error: {error}")
