"""The `trueorbit` program that comes with the package. Every test's server is this one too."""

import os
import signal
import subprocess
import sys

import pytest
from support import CHAIN, PROGRAM

import trueorbit

GENERATE = ["generate", "--stream", CHAIN.id]


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, **options)


@pytest.mark.parametrize("program", [[PROGRAM], [sys.executable, "-m", "trueorbit"]])
def test_it_gives_the_packages_words(program):
    printed = run(*program, *GENERATE, "--words", "4", check=True).stdout
    assert [int(word, 16) for word in printed.split()] == CHAIN.words(4).tolist()


def test_it_starts_without_numpy():
    result = run(PROGRAM, "--version", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert result.stdout.split() == ["trueorbit", trueorbit.__version__]
    assert "signal" in result.stderr and "numpy" not in result.stderr


@pytest.mark.parametrize(
    ("arguments", "status"),
    [(["nonsense"], 2), ([b"\xff"], 2), ([*GENERATE, "--offset", str(2**53), "--words", "1"], 1)],
)
def test_a_failure_has_the_programs_own_status_and_message(arguments, status):
    result = run(PROGRAM, *arguments)
    assert result.returncode == status and result.stderr.startswith("error: ")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, None])
def test_a_signal_or_a_closed_pipe_ends_a_command_quietly(stop):
    command, pipe = [PROGRAM, *GENERATE, "--words", str(2**50)], subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe) as program:
        program.stdout.read(1)
        if stop:
            program.send_signal(stop)
        else:
            program.stdout.close()
        assert (program.wait(), program.stderr.read()) == (-stop if stop else 0, b"")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_server_in_good_order(server, stop):
    job = trueorbit.connect(server.address).job("pi")
    assert server.kill(stop) == 0
    server.start()
    assert run(PROGRAM, "job", "pi", "--server", server.address).stdout == f"{job.family}\n"
