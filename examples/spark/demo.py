"""Runs the job on a local cluster, checks its rows, and times it beside Spark's own XML reader."""

import argparse
import sys
import tempfile
from pathlib import Path

from pyspark.errors import PySparkException

import cluster
import timing
import twig_spark
from checks import CheckFailed, Checks
from orders import Orders

EXTRACTOR = Path(__file__).resolve().parents[2] / "target/release/examples/spark"


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="examples/spark/run", description=__doc__)
    parser.add_argument("--extractor", type=Path, default=EXTRACTOR, help="a binary in place of main.rs")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("path", type=Path, nargs="?", help="a file or directory in place of generated orders")
    source.add_argument("--megabytes", type=positive, default=30, help="size of the generated file (30)")
    parser.add_argument("--rounds", type=positive, default=2, help="how often each reader is timed (2)")
    parser.add_argument("--time-only", action="store_true", help="skip the checks")
    arguments = parser.parse_args()
    for path in arguments.extractor, arguments.path:
        if path and not path.exists():
            parser.error(f"{path} does not exist")
    return arguments


def run(arguments: argparse.Namespace, scratch: Path) -> None:
    extractor, orders = arguments.extractor.absolute(), Orders()
    path = arguments.path or orders.write(scratch / "large.xml", arguments.megabytes * 1_000_000)
    with cluster.start(scratch) as spark:
        checks = Checks(spark, extractor, scratch)
        if not arguments.time_only:
            print(f"{arguments.path or 'One large file'}:", checks.same_rows(path))
            print("A task fails once:", checks.retried_task(path))
        if not arguments.time_only and not arguments.path:
            for number in range(500):
                orders.write(scratch / "small files" / f"{number:03}.xml", 5000)
            print("500 small files:", checks.same_rows(scratch / "small files"))
            good = orders.write(scratch / "good.xml", 1_000_000)
            print("Bad XML:", checks.bad_xml(good))
            print("Bad records, skipped:", checks.skipped_records(good))
        print("Time:", timing.compare(spark, extractor, path, arguments.rounds))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="twig-spark-") as directory:
        try:
            run(parse_arguments(), Path(directory))
        except (CheckFailed, twig_spark.ExtractorError, PySparkException, OSError) as error:
            sys.exit(f"error: {error}")
