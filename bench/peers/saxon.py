"""Saxon-HE as a benchmark engine; driver/engines.py describes the protocol."""

import re
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from saxonche import PySaxonProcessor

T = TypeVar("T")


def best(budget: float, work: Callable[[], T]) -> tuple[T, float]:
    times: list[float] = []
    deadline = time.perf_counter() + budget
    while True:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
        if time.perf_counter() >= deadline:
            return result, min(times)
        del result


def parse_and_call(parse: Callable[[], object], call: Callable[[list[object]], T]) -> T:
    return call([parse()])


def main() -> None:
    mode, path, budget = sys.argv[1:]
    processor = PySaxonProcessor(license=False)
    parse = partial(processor.parse_xml, xml_file_name=path)
    for _ in range(2):
        document, seconds = best(float(budget), parse)
        print("parse", 0, seconds, sep="\t")
    print("ready", 0, 0, sep="\t", flush=True)
    for line in sys.stdin:
        name, query = line.rstrip("\n").split("\t")
        prolog, _, body = query.rpartition("; ")
        # The XQuery API compiles on every run; a function item is compiled once. count() pulls the
        # items inside Saxon, so none of them crosses into Python.
        # Paths start at the variable: after `$document !` Saxon turns them into slow upward searches.
        rooted = re.sub(r"(^| in |\(|= )/", r"\1$document/", body)
        text = f"{prolog}{';' if prolog else ''} function($document as document-node()) {{ count({rooted}) }}"
        call = (
            processor.new_xquery_processor()
            .run_query_to_value(query_text=text)
            .head.get_function_value()
            .call
        )
        work = partial(call, [document]) if mode == "query" else partial(parse_and_call, parse, call)
        count, seconds = best(float(budget), work)
        print(name, count.head.string_value, seconds, sep="\t", flush=True)


if __name__ == "__main__":
    main()
