"""The query files, and each query in the forms that the peers read."""

import re
from dataclasses import dataclass

from .settings import BENCH, BenchError

CLAUSE = re.compile(r"(for|let) (\$\w+) (?:in|:=) (\$\w+)?(.*?) (?=for \$|let \$|return )")


@dataclass(frozen=True)
class Clause:
    kind: str
    variable: str
    context: str | None
    path: str

    @property
    def xpath(self) -> str:
        """The path as seen from the context node."""
        if self.context is None:
            return self.path
        return f".{self.path}" if self.path.startswith("//") else self.path.removeprefix("/")


@dataclass(frozen=True)
class Query:
    """pugixml takes a path, or single-variable `for` and `let` clauses followed by a `return` of variables."""

    id: str
    text: str
    is_xpath: bool = False

    @property
    def xquery(self) -> str:
        """In the paper's patterns, a path in a predicate hangs from its step even with a leading slash."""
        return self.text if self.is_xpath else re.sub(r"(\[|\band |\bor )/", r"\1./", self.text)

    @property
    def without_prolog(self) -> str:
        return re.sub(r"^(declare [^;]*; *)*", "", self.xquery)

    @property
    def clauses(self) -> list[Clause]:
        """A path counts as one `for` clause."""
        found = CLAUSE.findall(self.without_prolog)
        clauses = [Clause(kind, variable, context or None, path) for kind, variable, context, path in found]
        return clauses or [Clause("for", "$node", None, self.without_prolog)]

    @property
    def returned(self) -> list[str]:
        _, found, result = self.text.rpartition(" return ")
        return re.findall(r"\$\w+", result) if found else ["$node"]


def load(name: str) -> list[Query]:
    """Reads queries/NAME.txt: an id and a query on each line, and `#` before a comment."""
    path = BENCH / "queries" / f"{name}.txt"
    queries = []
    for line in path.read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#"):
            query_id, _, text = line.partition(" ")
            if not text:
                raise BenchError(f"{path}: {query_id} has no query")
            queries.append(Query(query_id, text))
    return queries
