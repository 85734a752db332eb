"""What the job must do. Each check returns a line to print, or raises `CheckFailed`."""

import json
import shlex
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession

import twig_spark
from twig_spark import Task

# Stands in for the extractor. The first task to get here gives half of its output, and is killed.
FAILS_ONCE = """#!/bin/sh
if [ "$1" = range ] || [ "$1" = files ] && mkdir {marker} 2>/dev/null; then
  {extractor} "$@" > {marker}/rows
  head -c $(($(wc -c < {marker}/rows) / 2)) {marker}/rows
  kill -KILL $$
fi
exec {extractor} "$@"
"""


class CheckFailed(Exception):
    pass


def task_bytes(path: Path) -> int:
    """Small enough that even a small input is spread over both executors."""
    total = sum(file.stat().st_size for file in twig_spark.list_files([path]))
    return min(max(total // 8, 4096), 32 << 20)


def single_process(extractor: Path, path: Path) -> Iterator[bytes]:
    """The output of the extractor on each whole file in turn, with no Spark and no ranges."""
    for file in twig_spark.list_files([path]):
        yield from twig_spark.stream(extractor, Task(["files", str(file)]))


@dataclass(frozen=True)
class Checks:
    spark: SparkSession
    extractor: Path
    scratch: Path

    def same_rows(self, path: Path) -> str:
        frame = twig_spark.read(self.spark, self.extractor, path, task_bytes=task_bytes(path))
        return f"{self.compare(frame, path)}, from {frame.rdd.getNumPartitions()} tasks"

    def retried_task(self, path: Path) -> str:
        script = self.scratch / "fails-once"
        marker, extractor = shlex.quote(str(self.scratch / "failed")), shlex.quote(str(self.extractor))
        script.write_text(FAILS_ONCE.format(marker=marker, extractor=extractor))
        script.chmod(0o755)
        frame = twig_spark.read(self.spark, script, path, task_bytes=task_bytes(path))
        self.spark.sparkContext.setJobGroup("retry", "a task fails once")
        verdict = self.compare(frame, path)
        failed, completed = self.attempts("retry")
        if (failed, completed) != (1, frame.rdd.getNumPartitions()):
            raise CheckFailed(f"expected one retry, but {failed} attempts failed and {completed} completed")
        return f"{verdict}; Spark counts {failed} failed attempt and {completed} completed"

    def bad_xml(self, good: Path) -> str:
        """Spoils an end tag in the middle of a generated file, which only an executor will see."""
        xml = good.read_bytes()
        at = xml.index(b"</customer>", len(xml) // 2)
        bad = self.scratch / "bad.xml"
        bad.write_bytes(xml[:at] + xml[at:].replace(b"</customer>", b"</costumer>", 1))
        lines = xml[:at].decode().split("\n")
        place = f"{bad}: line {len(lines)}, column {len(lines[-1]) + 1}: "
        frame = twig_spark.read(self.spark, self.extractor, bad, task_bytes=task_bytes(bad))
        try:
            frame.count()
        except PySparkException as error:
            _, found, cause = str(error).partition(place)
            if not found:
                raise CheckFailed(f"the job's error lacks `{place}`: {error}") from error
            return f"the job fails with {place}{cause.splitlines()[0]}"
        raise CheckFailed("the job accepted bad XML")

    def skipped_records(self, good: Path) -> str:
        """Spoils every hundredth order, in turn so that it is ill-formed and so that it does not convert."""
        head, *orders = good.read_bytes().split(b'<order id="')
        for number in range(0, len(orders), 100):
            orders[number] = (b"&" if number % 200 else b"x") + orders[number]
        bad, spoilt = self.scratch / "spoilt.xml", len(orders[::100])
        bad.write_bytes(b'<order id="'.join([head, *orders]))
        skipped = self.spark.sparkContext.accumulator(0)
        rows = twig_spark.read(
            self.spark, self.extractor, bad, task_bytes=task_bytes(bad), skipped=skipped
        ).count()
        if (rows, skipped.value) != (len(orders) - spoilt, spoilt):
            raise CheckFailed(
                f"{spoilt} of {len(orders)} are bad, but {rows} came and {skipped.value} were skipped"
            )
        return f"{rows:,} rows, and {skipped.value} counted as skipped"

    def compare(self, frame: DataFrame, path: Path) -> str:
        """Has the cluster write the frame out, and compares every value, in order."""
        expected = (line for lines in single_process(self.extractor, path) for line in lines.splitlines())
        with tempfile.TemporaryDirectory(dir=self.scratch) as output:
            frame.write.json(output, mode="overwrite", ignoreNullFields=False)
            parts = sorted(Path(output).glob("part-*"), key=lambda part: int(part.name.split("-")[1]))
            actual = (line for part in parts for line in part.read_bytes().splitlines())
            count = 0
            for count, pair in enumerate(zip_longest(actual, expected, fillvalue=b"null"), 1):
                got, wanted = map(json.loads, pair)
                if got != wanted:
                    raise CheckFailed(f"row {count} is {got} on Spark, but {wanted} in a single process")
        if count == 0:
            raise CheckFailed(f"the extractor's queries match nothing in {path}")
        return f"{count:,} rows equal those of a single process"

    def attempts(self, group: str) -> tuple[int, int]:
        """How many task attempts failed and completed in a group's jobs, by Spark's own count."""
        tracker = self.spark.sparkContext.statusTracker()
        # The tracker hears of a job's end a little after the job's caller does.
        for _ in range(600):
            jobs = [job for job in map(tracker.getJobInfo, tracker.getJobIdsForGroup(group)) if job]
            if jobs and all(job.status == "SUCCEEDED" for job in jobs):
                stages = [stage for job in jobs for stage in map(tracker.getStageInfo, job.stageIds) if stage]
                return sum(s.numFailedTasks for s in stages), sum(s.numCompletedTasks for s in stages)
            time.sleep(0.1)
        raise CheckFailed(f"Spark has no record that the jobs of `{group}` ended")
