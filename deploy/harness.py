"""What the checks of this folder share: a real server on loopback, and the dashboard's queries."""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path

FOLDER = Path(__file__).parent


@contextmanager
def running(program: str, *flags: str | Path) -> Iterator[dict[str, str]]:
    """A server, and its addresses by the names `grpc` and `http`."""
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "serve", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"]
        command += ["--ledger", f"{folder}/ledger.db", "--log-format", "json"]
        with subprocess.Popen([*command, *flags], stderr=subprocess.PIPE) as server:
            try:
                lines = map(json.loads, server.stderr or ())
                yield next(line for line in lines if line["message"] == "listening")
            finally:
                server.kill()


def get(address: str, path: str) -> tuple[int, str]:
    connection = HTTPConnection(address, timeout=60)
    connection.request("GET", path)
    reply = connection.getresponse()
    return reply.status, reply.read().decode()


def dashboard_queries() -> list[str]:
    text = (FOLDER / "monitoring/dashboard.json").read_text().replace("$__rate_interval", "5m")
    return [target["expr"] for panel in json.loads(text)["panels"] for target in panel["targets"]]
