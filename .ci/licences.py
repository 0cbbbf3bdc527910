"""Prints the licences of all that the downloads for a Rust target link in: `licences.py TRIPLE`.

It fails on a crate that offers no permissive licence.
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

PERMISSIVE = {
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "CC0-1.0",
    "ISC",
    "MIT",
    "Unicode-3.0",
    "Zlib",
}
NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)

Crate = dict[str, Any]


def cargo(folder: str, *arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=folder, encoding="utf-8")


def linked_crates(folder: str, target: str) -> Iterator[Crate]:
    edges = ["--edges", "normal,no-proc-macro", "--target", target]
    tree = cargo(folder, "tree", "--quiet", "--prefix", "none", *edges)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    for crate in json.loads(cargo(folder, "metadata", "--quiet", "--format-version", "1"))[
        "packages"
    ]:
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked:
            yield crate


def is_permissive(expression: str) -> bool:
    terms = (set(re.findall(r"[\w.-]+", term)) for term in expression.split(" AND "))
    return all(choices & PERMISSIVE for choices in terms)


def notices(crate: Crate) -> list[str]:
    """Its own, and those of the code that it bundles."""
    folder = Path(crate["manifest_path"]).parent
    found = (path for path in sorted(folder.rglob("*")) if NOTICE.match(path.name))
    texts = [path.read_text("utf-8", "replace") for path in found if path.is_file()]
    authors = ", ".join(crate["authors"]) or "its authors"
    return texts or [
        f"By {authors}. It has no file of its own: the licence's text is elsewhere here."
    ]


def main(target: str) -> None:
    users: dict[str, set[str]] = defaultdict(set)
    for folder in (".", "c", "python"):
        for crate in linked_crates(folder, target):
            name = f"{crate['name']} {crate['version']} ({crate['license']})"
            if not is_permissive(crate["license"] or ""):
                sys.exit(f"{name} offers no licence that is known to be permissive")
            for text in notices(crate):
                users[text.strip()].add(name)
    if target.endswith("gnullvm"):
        for name, path in [
            ("MinGW-w64", "libc/mingw/COPYING"),
            ("libunwind", "libunwind/LICENSE.TXT"),
        ]:
            users[(files("ziglang") / "lib" / path).read_text("utf-8").strip()].add(name)

    parts = [
        "trueorbit links in the software below, and also Rust's standard library (MIT OR\n"
        "Apache-2.0, by the Rust Project Developers) and SQLite (in the public domain)."
    ]
    for text, names in users.items():
        parts += ["=" * 79 + "\n" + "\n".join(sorted(names)), text]
    sys.stdout.buffer.write(("\n\n".join(parts) + "\n").encode())


main(sys.argv[1])
