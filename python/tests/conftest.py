import signal
import subprocess
import sys

import pytest
from support import ROOT, Server

# A shell's background job starts with Ctrl-C ignored, which several tests press.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    for name in ("TRUEORBIT_SERVER", "TRUEORBIT_TOKEN", "TRUEORBIT_CA"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def serve(tmp_path):
    """Starts the real server with some flags."""
    servers = []

    def start(*flags):
        servers.append(Server(tmp_path, flags))
        servers[-1].start()
        return servers[-1]

    yield start
    for server in servers:
        server.close()


@pytest.fixture
def server(serve):
    return serve()


@pytest.fixture(scope="session")
def stubs(tmp_path_factory):
    """A folder of the modules that grpcio generates from the project's proto."""
    folder = tmp_path_factory.mktemp("stubs")
    protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{ROOT / 'proto'}"]
    outputs = [f"--python_out={folder}", f"--grpc_python_out={folder}"]
    subprocess.run([*protoc, *outputs, "trueorbit.proto"], check=True)
    return folder
