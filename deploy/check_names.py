"""Checks this folder against a real server: its metrics, labels, variables and probes must exist.

Usage: python deploy/check_names.py PROGRAM. It needs promtool on the path.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path

FOLDER = Path(__file__).parent
SETTINGS = [
    "Dockerfile",
    "compose/compose.yaml",
    "kubernetes/trueorbit.yaml",
    "systemd/trueorbit.service",
]
QUERIES = ["monitoring/alerts.yaml", "monitoring/dashboard.json"]


@contextmanager
def running(program: str) -> Iterator[str]:
    """A server on loopback, and the address of its HTTP pages."""
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "serve", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"]
        command += ["--ledger", f"{folder}/ledger.db", "--log-format", "json"]
        with subprocess.Popen(command, stderr=subprocess.PIPE) as server:
            try:
                lines = map(json.loads, server.stderr or ())
                yield next(line["http"] for line in lines if line["message"] == "listening")
            finally:
                server.kill()


def get(address: str, path: str) -> tuple[int, str]:
    connection = HTTPConnection(address, timeout=60)
    connection.request("GET", path)
    reply = connection.getresponse()
    return reply.status, reply.read().decode()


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


def bad_queries() -> Iterator[str]:
    """promtool parses only rules, so the dashboard's queries are given to it as rules."""
    text = (FOLDER / "monitoring/dashboard.json").read_text().replace("$__rate_interval", "5m")
    targets = [target for panel in json.loads(text)["panels"] for target in panel["targets"]]
    rules = [{"record": f"query{i}", "expr": target["expr"]} for i, target in enumerate(targets)]
    with tempfile.NamedTemporaryFile("w") as file:
        json.dump({"groups": [{"name": "dashboard", "rules": rules}]}, file)
        file.flush()
        if subprocess.call(["promtool", "check", "rules", file.name]) != 0:
            yield "monitoring/dashboard.json: a query is not valid"


def main(program: str) -> None:
    with running(program) as address:
        faults = [*unknown_series(address), *failing_probes(address)]
    faults += [*unknown_variables(program), *bad_queries()]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
