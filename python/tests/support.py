"""What the tests share: known streams, forks, and the real server on loopback."""

import multiprocessing
import os
import signal
import socket
import subprocess
import sysconfig
import time
import warnings
from pathlib import Path

import pytest

import trueorbit

ROOT = Path(__file__).parents[2]
PROGRAM = Path(
    os.environ.get("TRUEORBIT_PROGRAM", Path(sysconfig.get_path("scripts"), "trueorbit"))
)
PROGRAM = PROGRAM.resolve()

JOB = trueorbit.Job("c487b7a416fb68039b8b431d")
CHAIN, ORBIT = JOB.chain(17), JOB.orbit(17)
CHAIN_END = 2**53

VECTOR_LINES = (ROOT / "tests/vectors/format1.txt").read_text().splitlines()
VECTOR_LINES = [line.split() for line in VECTOR_LINES if line and not line.startswith("#")]

# Python warns of any fork while other threads run.
forks_on_purpose = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
both_layouts = pytest.mark.parametrize("stream", [CHAIN, ORBIT], ids=["chain", "orbit"])


def doubles_of(words):
    """Format 1's rule, written out."""
    words = words.astype("u8")
    return ((words[1::2] << 32 | words[::2]) >> 11) * 2.0**-53


def in_a_fork(work):
    """The result of `work` in a forked child, and the messages of its warnings."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def child():
        with warnings.catch_warnings(record=True, action="always") as caught:
            sender.send((work(), [str(warning.message) for warning in caught]))

    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    sender.close()
    outcome = receiver.recv()
    process.join()
    return outcome


class Port:
    """A loopback port that stays ours while nothing listens on it."""

    def __init__(self):
        self._socket = socket.socket()
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._socket.bind(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._socket.getsockname()[1]}"

    def close(self):
        self._socket.close()


class Server:
    """`trueorbit serve`, which keeps its address and its ledger across restarts."""

    def __init__(self, folder, flags):
        if not PROGRAM.exists():
            pytest.fail(f"there is no {PROGRAM}: install the package, or set TRUEORBIT_PROGRAM")
        self._port, self._folder, self._flags, self._process = Port(), folder, flags, None
        self.address = self._port.address

    def start(self):
        command = [PROGRAM, "serve", "--listen", self.address, "--http", "127.0.0.1:0"]
        command += ["--ledger", "trueorbit.db", *self._flags]
        log = self._folder / "log"
        with log.open("w") as stderr:
            self._process = subprocess.Popen(command, cwd=self._folder, stderr=stderr)
        deadline = time.monotonic() + 60
        while "listening" not in log.read_text():
            assert self._process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.02)

    def kill(self, how=signal.SIGKILL):
        self._process.send_signal(how)
        return self._process.wait()

    def close(self):
        self.kill()
        self._port.close()
