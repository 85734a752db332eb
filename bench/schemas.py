#!/usr/bin/env python3
"""Checks twig against the published ISO 20022 schemas, and times the checks: schemas.py CORPUS

CORPUS has the XSDs in schemas/, and the messages in real/. The expected numbers come from the XSD itself.
"""

import json
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, parse

BENCH = Path(__file__).resolve().parent
CRATE = BENCH / "target/schemas"
XS = "{http://www.w3.org/2001/XMLSchema}"
MESSAGES = {"camt.053.001.08": "iso20022-camt053.xml", "pain.001.001.03": "iso20022-pain001.xml"}
TYPES = 50


def check(head: str, lines: list[str]) -> tuple[set[int], set[int], float]:
    """Compiles the lines, and gives those with an error, those with a warning, and the seconds."""
    (CRATE / "src/lib.rs").write_text("\n".join([head, *lines]))
    start = time.monotonic()
    command = ["cargo", "check", "--quiet", "--message-format=json"]
    output = subprocess.run(command, check=False, cwd=CRATE, capture_output=True, text=True).stdout
    seconds = time.monotonic() - start
    found: dict[str, set[int]] = {"error": set(), "warning": set()}
    for message in (json.loads(line).get("message") for line in output.splitlines()):
        if message and message["level"] in found:
            found[message["level"]] |= {
                span["line_start"] - 2 for span in message["spans"] if span["is_primary"]
            }
    return found["error"], found["warning"], seconds


def head(version: str, xsd: Path | None) -> str:
    schema = f'#[schema("{xsd}")]' if xsd else ""
    uri = f"urn:iso:std:iso:20022:tech:xsd:{version}"
    names = f'twig_namespaces! {{ {schema} iso {{ default = "{uri}" }} }}'
    return f"#![allow(dead_code, non_snake_case, unused_imports)] use twig_runtime::*; {names}"


def paths(element: Element, above: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    path = (*above, element.tag.split("}")[1])
    yield path
    yield from ((*path, f"@{name}") for name in element.attrib if "}" not in name)
    for child in element:
        yield from paths(child, path)


def query(number: int, context: tuple[str, ...], steps: tuple[str, ...]) -> str:
    options = f'#[namespaces(iso)] #[context("/{"/".join(context)}")]'
    return f'fn q{number}() {{ let _ = twig!({options} "{"/".join(steps)}"); }}'


def check_paths(version: str, xsd: Path, message: Path) -> bool:
    """Each path from each of its ancestors, and then with a letter added, changed or dropped in each step."""
    cuts = [
        (path[:at], path[at:])
        for path in sorted(set(paths(parse(message).getroot())))
        for at in range(1, len(path))
    ]
    errors, warnings, _ = check(head(version, xsd), [query(n, *cut) for n, cut in enumerate(cuts)])
    declared = set(re.findall(r'name="(\w+)"', xsd.read_text()))
    slips = [
        (context, (*steps[:at], slip, *steps[at + 1 :]))
        for context, steps in cuts
        for at, step in enumerate(steps)
        for slip in (step + "x", step[:-1] + "Q", step[:-1])
        if slip.lstrip("@") not in declared
    ]
    refused, _, _ = check(head(version, xsd), [query(n, *slip) for n, slip in enumerate(slips)])
    print(f"{version}: {len(errors | warnings)} of {len(cuts)} paths get a message; ", end="")
    print(f"{len(refused)} of {len(slips)} slips are errors")
    return not errors | warnings and len(refused) == len(slips)


def model(xsd: Path) -> list[tuple[str, str, list[tuple[str, str, str]]]]:
    """The first types from the statement down: a name, a path, and each field's name, container and type."""
    types = {
        definition.attrib["name"]: definition for definition in parse(xsd).getroot().iter(XS + "complexType")
    }
    pending, found = [("AccountStatement9", "/Document/BkToCstmrStmt/Stmt")], []
    for name, path in pending:
        fields = []
        for element in types[name].iter(XS + "element"):
            field, inner = element.attrib["name"], element.attrib["type"]
            is_optional = element.get("minOccurs") == "0" or types[name].find(XS + "choice") is not None
            container = "Vec" if element.get("maxOccurs", "1") != "1" else "Option" if is_optional else ""
            has_fields = inner in types and types[inner].find(f".//{XS}element") is not None
            if has_fields and inner not in dict(pending) and len(pending) < TYPES:
                pending.append((inner, f"{path}/{field}"))
            fields.append((field, container, inner if inner in dict(pending) else "String"))
        found.append((name, path, fields))
    return found


def check_model(version: str, xsd: Path) -> bool:
    def lines(options: str, are_bare: bool) -> Iterator[str]:
        yield f"#[twig_model(namespaces = iso, {options})] mod model {{ use twig_runtime::FromNode;"
        for number, (name, path, fields) in enumerate(model(xsd)):
            place = "" if number else f'#[twig(at = "{path}")]'
            yield f"#[derive(FromNode)] {place} struct {name} {{"
            for field, container, inner in fields:
                yield (
                    f"{field}: {container}<{inner}>," if container and not are_bare else f"{field}: {inner},"
                )
            yield "}"
        yield "}"

    strict, plain = list(lines("strict", False)), list(lines("", False))
    rounds = [(check(head(version, xsd), strict), check(head(version, None), plain)) for _ in range(5)]
    errors, warnings, _ = rounds[0][0]
    with_schema, without = (min(turn[which][2] for turn in rounds) for which in (0, 1))
    print(
        f"{TYPES} strict types: {len(errors | warnings)} messages; {with_schema:.2f} s, and {without:.2f} s with no schema"
    )
    needed = {number for number, line in enumerate(strict) if re.search("(Vec|Option)<", line)}
    refused, _, _ = check(head(version, xsd), list(lines("strict", True)))
    print(
        f"Without `Option` and `Vec`: {len(refused & needed)} of {len(needed)} are errors, and {len(refused - needed)} others"
    )
    return not errors | warnings and refused == needed


def main(corpus: Path) -> bool:
    (CRATE / "src").mkdir(parents=True, exist_ok=True)
    dependency = f'twig-runtime = {{ path = "{BENCH.parent / "twig-runtime"}" }}'
    package = 'name = "schemas"\nedition = "2024"'
    profile = "[profile.dev]\nincremental = false"
    (CRATE / "Cargo.toml").write_text(
        f"[workspace]\n[package]\n{package}\n[dependencies]\n{dependency}\n{profile}\n"
    )
    xsds = {version: corpus / f"schemas/{version}.xsd" for version in MESSAGES}
    passed = [
        check_paths(version, xsds[version], corpus / "real" / name) for version, name in MESSAGES.items()
    ]
    return all([*passed, check_model("camt.053.001.08", xsds["camt.053.001.08"])])


if __name__ == "__main__":
    sys.exit(__doc__ if len(sys.argv) != 2 else not main(Path(sys.argv[1]).resolve()))
