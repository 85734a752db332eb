"""Reads XML files into a DataFrame with a compiled extractor, such as main.rs. See docs/spark.md."""

import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pyspark import Accumulator, SparkFiles
from pyspark.sql import DataFrame, SparkSession

# Rows cross into the JVM in JSON arrays of about this size, so Python never parses one.
BATCH_BYTES = 256 << 10
# Keeps a task's command line within the system's limit.
FILES_PER_TASK = 256


class ExtractorError(Exception):
    """The extractor failed. For bad XML, the message has the file, the line and the column."""


@dataclass(frozen=True)
class Task:
    """One run of the extractor, and one partition of the DataFrame."""

    arguments: Sequence[str]
    stdin: bytes = b""


def read(
    spark: SparkSession,
    extractor: str | Path,
    *paths: str | Path,
    task_bytes: int = 32 << 20,
    skipped: "Accumulator[int] | None" = None,
) -> DataFrame:
    """The rows of files and directories, which every executor must see at the same absolute paths.

    A task reads about `task_bytes`: one range of a larger file, or several smaller files.
    With `skipped`, bad records are counted there and do not fail the job.
    """
    extractor = Path(extractor).absolute()
    _, schema = describe(extractor)
    flags = [] if skipped is None else ["--skip-bad"]
    tasks = list(plan(extractor, list_files(paths), task_bytes, flags))
    context, name = spark.sparkContext, extractor.name
    context.addFile(str(extractor))
    context.addPyFile(__file__)
    arrays = context.parallelize(tasks, len(tasks)).flatMap(lambda task: extract(name, task, skipped))
    return spark.read.json(arrays, schema=schema, mode="FAILFAST")


def describe(extractor: Path) -> tuple[str, str]:
    """The name of the extractor's record, and the schema of its rows in DDL."""
    record, schema = b"".join(stream(extractor, Task(["describe"]))).decode().split("\n", 1)
    return record, schema


def list_files(paths: Sequence[str | Path]) -> list[Path]:
    """The files, with those below each directory in order of name."""
    for path in paths:
        # `Path` makes one slash of two, and a Windows drive has one letter.
        if url := re.match(r"([A-Za-z][A-Za-z0-9+.-]+):/", str(path)):
            raise ValueError(f"{path}: the URL scheme `{url[1]}` is not supported; pass a path on a mount")
    files = [file for path in paths for file in walk(Path(path).absolute())]
    if not files:
        raise FileNotFoundError(f"no file to read in {[str(path) for path in paths]}")
    return files


def walk(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    for child in sorted(path.iterdir()):
        # Spark's own readers skip these too: `_SUCCESS`, `.part.crc`.
        if not child.name.startswith((".", "_")):
            yield from walk(child)


def plan(
    extractor: Path, files: Iterable[Path], task_bytes: int, flags: Sequence[str] = ()
) -> Iterator[Task]:
    """Cuts large files and groups small ones, keeping their order."""
    if task_bytes < 1:
        raise ValueError(f"task_bytes must be positive, not {task_bytes}")
    group: list[str] = []
    group_bytes = 0
    for file in files:
        size = file.stat().st_size
        if group and (group_bytes + size > task_bytes or len(group) == FILES_PER_TASK):
            yield Task([*flags, "files", *group])
            group, group_bytes = [], 0
        if size > task_bytes:
            ranges = b"".join(stream(extractor, Task([*flags, "plan", str(file), str(task_bytes)])))
            yield from (Task([*flags, "range", str(file)], word) for word in ranges.split())
        else:
            group.append(str(file))
            group_bytes += size
    if group:
        yield Task([*flags, "files", *group])


def extract(name: str, task: Task, skipped: "Accumulator[int] | None") -> Iterator[str]:
    """Runs on an executor, with the copy of the extractor that Spark brought there."""
    for lines in stream(Path(SparkFiles.get(name)).absolute(), task, skipped.add if skipped else None):
        yield "[" + lines[:-1].replace(b"\n", b",").decode() + "]"


def stream(extractor: Path, task: Task, count: Callable[[int], None] | None = None) -> Iterator[bytes]:
    """The extractor's output in batches of whole lines. Raises at the end if it failed.

    `count` is told how many records it skipped.
    """
    # Files, since a full pipe that nobody is reading would block both sides.
    with tempfile.TemporaryFile() as stdin, tempfile.TemporaryFile() as stderr:
        stdin.write(task.stdin)
        stdin.seek(0)
        command = [os.fspath(extractor), *task.arguments]
        # If Spark stops reading early, leaving this block closes the pipe, which ends the extractor.
        with subprocess.Popen(command, stdin=stdin, stdout=subprocess.PIPE, stderr=stderr) as process:
            assert process.stdout
            while (lines := process.stdout.read(BATCH_BYTES) + process.stdout.readline()).endswith(b"\n"):
                yield lines
        stderr.seek(0)
        message = stderr.read().decode(errors="replace").strip()
        if process.returncode:
            raise ExtractorError(message or f"{extractor.name} ended with status {process.returncode}")
        if lines:
            raise ExtractorError(f"the output of {extractor.name} ends within a line")
        if count:
            count(sum(map(int, re.findall(r"^skipped (\d+)$", message, re.MULTILINE))))
