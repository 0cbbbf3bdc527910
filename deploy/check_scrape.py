"""Lets a real Prometheus scrape two real servers, with this folder's alerts and dashboard.

Usage: python deploy/check_scrape.py PROGRAM. It needs prometheus on the path.
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from harness import FOLDER, dashboard_queries, get, running

# The job that a usual setup gives to pods that have the annotations.
JOB = "kubernetes-pods"
TOKEN = "a-token-for-this-check"
PATIENCE = 120


@contextmanager
def scraping(folder: Path, targets: list[str]) -> Iterator[str]:
    """A Prometheus on loopback, and its address."""
    config = {
        "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
        "rule_files": [str(FOLDER.resolve() / "monitoring/alerts.yaml")],
        "scrape_configs": [{"job_name": JOB, "static_configs": [{"targets": targets}]}],
    }
    (folder / "config.json").write_text(json.dumps(config))
    # Bound but not listening, so that the port is free for Prometheus and for nobody else.
    with socket.socket() as port:
        port.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        port.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{port.getsockname()[1]}"
        command = ["prometheus", f"--web.listen-address={address}", "--log.level=warn"]
        command += [f"--config.file={folder}/config.json", f"--storage.tsdb.path={folder}/data"]
        with subprocess.Popen(command) as process:
            try:
                yield address
            finally:
                process.kill()


def ask(prometheus: str, page: str, **fields: str) -> Any:
    return json.loads(get(prometheus, f"/api/v1/{page}?{urlencode(fields)}")[1])["data"]


def expect(what: str, observe: Callable[[], object], wanted: object) -> None:
    deadline, seen = time.monotonic() + PATIENCE, None
    while time.monotonic() < deadline:
        # Prometheus refuses connections at first, and then answers in plain text.
        with suppress(ConnectionError, json.JSONDecodeError):
            if (seen := observe()) == wanted:
                return
        time.sleep(0.2)
    sys.exit(f"{what}: expected {wanted}, and saw {seen}")


def check(program: str, folder: Path, stack: ExitStack) -> None:
    tokens = folder / "tokens"
    tokens.write_text(f"physics {TOKEN}\n")
    first = stack.enter_context(running(program, "--tokens", tokens))
    second_run = stack.enter_context(ExitStack())
    second = second_run.enter_context(running(program))
    prometheus = stack.enter_context(scraping(folder, [first["http"], second["http"]]))

    def values(query: str) -> list[str]:
        return [series["value"][1] for series in ask(prometheus, "query", query=query)["result"]]

    def health_of_rules() -> set[str]:
        groups = ask(prometheus, "rules")["groups"]
        return {rule["health"] for group in groups for rule in group["rules"]}

    # Those that wait out their `for` count too, but for one that any busy disk can start.
    def alerts() -> set[tuple[str, str | None]]:
        labels = [alert["labels"] for alert in ask(prometheus, "alerts")["alerts"]]
        seen = {(alert["alertname"], alert.get("instance")) for alert in labels}
        return {alert for alert in seen if alert[0] != "TrueorbitLedgerSlow"}

    expect("scraped replicas", lambda: values("sum(trueorbit_ready)"), ["2"])
    expect("the rules", health_of_rules, {"ok"})
    expect("alerts while all is well", alerts, set())

    read = [program, "read", "--server", first["grpc"], "--words", "1000"]
    for token in (TOKEN, "wrong"):
        settings = os.environ | {"TRUEORBIT_TOKEN": token}
        subprocess.run(read, env=settings, capture_output=True, check=token == TOKEN)
    expect("words served", lambda: values("sum(trueorbit_words_served_total)"), ["1000"])
    expect(
        "empty panels", lambda: [query for query in dashboard_queries() if not values(query)], []
    )

    tokens.write_text("physics\n")
    second_run.close()
    faults = {("TrueorbitReloadFailing", first["http"]), ("TrueorbitDown", second["http"])}
    expect("alerts after two faults", alerts, faults)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as processes:
        check(sys.argv[1], Path(scratch), processes)
