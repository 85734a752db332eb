"""What the command line chose, and where things are."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

BENCH = Path(__file__).resolve().parent.parent
TARGET = BENCH / "target"

Timing = Callable[[], None]
"""Times something that is already built, and prints its tables."""


class BenchError(Exception):
    """A failure whose message is all that the user needs."""


@dataclass(frozen=True)
class Settings:
    corpus: Path | None
    cases: Path | None
    data: list[str] | None
    only: str
    engines: list[str] | None
    peer_times: Path
    strategy: str | None
    first_run: bool
    budget: float
    build: bool
    sample: int | None
    charts: Path

    def wants_data(self, name: str) -> bool:
        return self.data is None or name in self.data

    def wants_query(self, name: str) -> bool:
        return re.search(self.only, name) is not None

    def runs(self, engine: str) -> bool:
        return self.engines is None or engine.lower() in self.engines
