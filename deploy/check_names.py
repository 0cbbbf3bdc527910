"""Checks this folder against a real server: its metrics, labels, variables and probes must exist.

Usage: python deploy/check_names.py PROGRAM.
"""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator

from harness import FOLDER, get, running

SETTINGS = [
    "Dockerfile",
    "compose/compose.yaml",
    "kubernetes/trueorbit.yaml",
    "systemd/trueorbit.service",
]
QUERIES = ["monitoring/alerts.yaml", "monitoring/dashboard.json"]


def unknown_series(address: str) -> Iterator[str]:
    lines = get(address, "/metrics")[1].splitlines()
    for file in QUERIES:
        text = (FOLDER / file).read_text().replace('\\"', '"')
        for name, matchers in re.findall(r"(trueorbit_\w+)(\{[^}]*\})?", text):
            series = " ".join(line for line in lines if re.match(rf"{name}[{{ ]", line))
            if not series:
                yield f"{file}: there is no metric {name}"
            for label, values in re.findall(r'(\w+)=~?"([^"]*)"', matchers):
                for value in values.split("|"):
                    if f'{label}="{value}"' not in series:
                        yield f"{file}: {name} has no {label} {value}"


def unknown_variables(program: str) -> Iterator[str]:
    manual = subprocess.check_output([program, "serve", "--help"], text=True)
    known = set(re.findall(r"TRUEORBIT_\w+", manual))
    for file in SETTINGS:
        for name in set(re.findall(r"TRUEORBIT_\w+", (FOLDER / file).read_text())) - known:
            yield f"{file}: the server reads no {name}"


def failing_probes(address: str) -> Iterator[str]:
    for path in re.findall(r" path: (\S+)", (FOLDER / "kubernetes/trueorbit.yaml").read_text()):
        if get(address, path)[0] != 200:
            yield f"kubernetes/trueorbit.yaml: the probe of {path} fails"
    dockerfile = (FOLDER / "Dockerfile").read_text().replace("\\\n", "")
    (command,) = re.findall(r"HEALTHCHECK .*? CMD (.*)", dockerfile)
    if subprocess.call(json.loads(command), env=os.environ | {"TRUEORBIT_HTTP": address}) != 0:
        yield "Dockerfile: the health check fails"


def main(program: str) -> None:
    with running(program) as server:
        faults = [*unknown_series(server["http"]), *failing_probes(server["http"])]
    faults += unknown_variables(program)
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
