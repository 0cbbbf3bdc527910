"""Tries an installed program on any system: `python program.py COMMAND...`.

The service's own tests need Linux. This has what differs elsewhere: files, pipes and stopping.
"""

import re
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE

PROGRAM = sys.argv[1:]
IS_WINDOWS = sys.platform == "win32"
STREAM = "chain1-c487b7a416fb68039b8b431d-17"


def run(*arguments):
    result = subprocess.run([*PROGRAM, *arguments], capture_output=True, text=True, timeout=60)
    assert result.returncode == 0, result.stderr
    return result.stdout


@contextmanager
def serving(ledger):
    """Gives the server's address, and holds it to a clean stop."""
    flags = ["--listen", "127.0.0.1:0", "--http", "127.0.0.1:0", "--ledger", ledger]
    group = subprocess.CREATE_NEW_PROCESS_GROUP if IS_WINDOWS else 0
    command = [*PROGRAM, "serve", *flags]
    server = subprocess.Popen(command, stderr=PIPE, text=True, creationflags=group)
    try:
        yield next(found[1] for line in server.stderr if (found := re.search(r"grpc=(\S+)", line)))
        server.send_signal(signal.CTRL_BREAK_EVENT if IS_WINDOWS else signal.SIGTERM)
        assert server.wait(timeout=30) == 0
        assert "stopped" in server.stderr.read()
    finally:
        server.kill()


def check_known_answers():
    vectors = (Path(__file__).parent / "vectors" / "format1.txt").read_text().splitlines()
    rows = [row.split() for row in vectors if row.startswith(("chain1-", "orbit1-"))]
    assert rows
    for stream, offset, *words in rows:
        flags = ["--offset", offset, "--words", str(len(words)), "--format", "hex"]
        assert run("generate", "--stream", stream, *flags).split() == words


def check_a_job_outlasts_its_server(folder):
    ledger, backup = str(folder / "ledger.db"), str(folder / "backup.db")
    with serving(ledger) as server:
        family = run("job", "pi", "--server", server).strip()
        task = ["--job", "pi", "--task", "17", "--layout", "chain", "--words", "300"]
        served = run("read", "--server", server, *task)
        assert served == run("generate", "--stream", f"chain1-{family}-17", "--words", "300")
        run("ledger", "backup", "--ledger", ledger, backup)
    for path in (ledger, backup):
        with serving(path) as server:
            assert run("job", "pi", "--server", server).strip() == family


def check_a_reader_may_leave():
    command = [*PROGRAM, "generate", "--stream", STREAM, "--words", "2^30"]
    writer = subprocess.Popen(command, stdout=PIPE, stderr=PIPE)
    assert writer.stdout.readline()
    writer.stdout.close()
    assert (writer.wait(timeout=30), writer.stderr.read()) == (0, b"")


check_known_answers()
with tempfile.TemporaryDirectory() as folder:
    check_a_job_outlasts_its_server(Path(folder))
check_a_reader_may_leave()
print("ok: the program")
