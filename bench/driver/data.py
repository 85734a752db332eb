"""Finds, unpacks or generates the documents."""

import lzma
import shutil
import sys
import zlib
from collections.abc import Callable
from pathlib import Path

from . import messages, xmark
from .settings import TARGET, Settings

GENERATED = {
    "xmark-f1": 1.0,
    "xmark-f0.1": 0.1,
    "xmark-small": 0.0001,
    "xmark-medium": 0.0002,
    "xmark-large": 0.0005,
}


def document(settings: Settings, name: str) -> Path | None:
    """The corpus's bench/NAME.xml or .xml.xz, or generated data where there is no corpus."""
    if settings.corpus is None:
        if name in GENERATED:
            return _cached(f"generated/{name}.xml", lambda path: xmark.write(path, GENERATED[name]))
        print(f"{name} is left out: it needs --corpus", file=sys.stderr)
        return None
    plain = settings.corpus / "bench" / f"{name}.xml"
    packed = plain.with_suffix(".xml.xz")
    if plain.exists():
        return plain
    if packed.exists():
        checksum = zlib.crc32(packed.read_bytes())
        return _cached(f"{checksum:08x}/{name}.xml", lambda path: _unpack(packed, path))
    print(f"{name} is left out: there is no {packed}", file=sys.stderr)
    return None


def message(file: str) -> Path:
    content = messages.generate(file)
    return _cached(f"{zlib.crc32(content):08x}/{file}", lambda path: path.write_bytes(content))


def title(settings: Settings, name: str, path: Path) -> str:
    origin = "" if settings.corpus else "generated, "
    return f"{name} ({origin}{path.stat().st_size / 1e6:.1f} MB)"


def _cached(name: str, write: Callable[[Path], object]) -> Path:
    path = TARGET / "data" / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        write(partial)
        partial.rename(path)
    return path


def _unpack(packed: Path, path: Path) -> None:
    with lzma.open(packed) as source, path.open("wb") as target:
        shutil.copyfileobj(source, target)
