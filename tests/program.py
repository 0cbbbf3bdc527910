"""Tries an installed program on any system: `python program.py COMMAND...`.

The service's own tests need Linux. This has what differs elsewhere: files, pipes and stopping.
"""

import ctypes
import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE

PROGRAM = sys.argv[1:]
BREAK, CLOSE, SHUTDOWN = 1, 2, 6
STREAM = "chain1-c487b7a416fb68039b8b431d-17"


def run(*arguments):
    result = subprocess.run([*PROGRAM, *arguments], capture_output=True, text=True, timeout=60)
    assert result.returncode == 0, result.stderr
    return result.stdout


def tell_to_stop(process, event):
    if sys.platform != "win32":
        return process.terminate()
    # A console starts this thread in its programs. No other call can send one the event of closing.
    handle, routine = ctypes.c_void_p(process._handle), ctypes.windll.kernelbase.CtrlRoutine
    assert ctypes.windll.kernel32.CreateRemoteThread(handle, None, 0, routine, event, 0, None)


@contextmanager
def serving(ledger, event):
    """Gives the server's address, and holds it to a clean stop."""
    flags = ["--listen", "127.0.0.1:0", "--http", "127.0.0.1:0", "--ledger", ledger]
    server = subprocess.Popen([*PROGRAM, "serve", *flags], stderr=PIPE, text=True)
    try:
        yield next(found[1] for line in server.stderr if (found := re.search(r"grpc=(\S+)", line)))
        tell_to_stop(server, event)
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
    with serving(ledger, CLOSE) as server:
        family = run("job", "pi", "--server", server).strip()
        task = ["--job", "pi", "--task", "17", "--layout", "chain", "--words", "300"]
        served = run("read", "--server", server, *task)
        assert served == run("generate", "--stream", f"chain1-{family}-17", "--words", "300")
        run("ledger", "backup", "--ledger", ledger, backup)
    for path, event in [(ledger, BREAK), (backup, SHUTDOWN)]:
        with serving(path, event) as server:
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
