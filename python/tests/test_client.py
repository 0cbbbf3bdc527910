"""Jobs and words from a server."""

import importlib
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest
import trustme
from numpy.testing import assert_array_equal
from support import CHAIN, ROOT, Port

import trueorbit

TOKEN = "token-of-physics-0001"
# More than the client and the sockets can hold.
LONG = 1 << 22


@pytest.fixture
def secure(serve, tmp_path):
    """A server with TLS and a token, and its CA file."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    certificate = authority.issue_cert("127.0.0.1")
    certificate.cert_chain_pems[0].write_to_path(tmp_path / "cert.pem")
    certificate.private_key_pem.write_to_path(tmp_path / "key.pem")
    (tmp_path / "tokens").write_text(f"physics {TOKEN}\n")
    server = serve("--tokens", "tokens", "--tls-cert", "cert.pem", "--tls-key", "key.pem")
    return server, tmp_path / "ca.pem"


def test_a_name_gives_the_same_family_and_no_name_a_new_one(server):
    client = trueorbit.connect(server.address, deadline=math.inf)
    job = client.job("π")
    assert (client.job("π", must_exist=True), job.name) == (job, "π")
    assert len({job, client.job("pi"), client.allocate(), client.allocate()}) == 4


def test_a_server_that_is_down_is_named():
    port = Port()
    for deadline in (None, 0, 0.1):
        with pytest.raises(trueorbit.UnavailableError, match=f"cannot reach {port.address}"):
            trueorbit.connect(port.address, deadline=deadline)
    port.close()


def test_a_deadline_covers_the_first_connection_until_ctrl_c(server):
    server.kill()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        trueorbit.connect(server.address, deadline=math.inf)
    starting = threading.Timer(0.2, server.start)
    starting.start()
    assert trueorbit.connect(server.address, deadline=60).job("pi").name == "pi"
    starting.join()


def test_a_mistyped_job_is_named(server):
    client = trueorbit.connect(server.address)
    with pytest.raises(trueorbit.NotFoundError, match='"pie"'):
        client.job("pie", must_exist=True)
    with pytest.raises(ValueError, match="empty"):
        client.job("")
    with pytest.raises(TypeError, match="must be a str"):
        client.job(None)
    with pytest.raises(trueorbit.NotFoundError, match=CHAIN.family):
        CHAIN.generator(client=client).normal()


def test_bad_settings_are_named(server):
    with pytest.raises(ValueError, match="HOST:PORT"):
        trueorbit.connect("localhost")
    with pytest.raises(ValueError, match="deadline -1"):
        trueorbit.connect(server.address, deadline=-1)


def test_a_token_and_a_ca_come_from_arguments_or_the_environment(secure, monkeypatch):
    server, ca = secure
    with pytest.raises(trueorbit.RefusedError, match="TRUEORBIT_TOKEN"):
        trueorbit.connect(server.address, ca=ca).job("pi")
    client = trueorbit.connect(server.address, token=TOKEN, ca=ca)
    monkeypatch.setenv("TRUEORBIT_SERVER", server.address)
    monkeypatch.setenv("TRUEORBIT_TOKEN", TOKEN)
    monkeypatch.setenv("TRUEORBIT_CA", str(ca))
    assert trueorbit.connect().job("pi") == client.job("pi")

    rng = client.job("pi").chain(0).generator(client=client)
    rng.random(3)
    assert TOKEN not in repr(client) and TOKEN.encode() not in pickle.dumps(rng)
    assert pickle.loads(pickle.dumps(rng)).random() == rng.random()
    with pytest.raises(TypeError, match="send workers the job"):
        pickle.dumps(client)


@pytest.mark.parametrize("layout", ["chain", "orbit"])
def test_served_numbers_are_the_local_ones(server, layout):
    client = trueorbit.connect(server.address)
    stream = getattr(client.job("pi"), layout)(3)
    assert_array_equal(stream.words(9000, offset=5, client=client), stream.words(9005)[5:])
    served, local = stream.generator(client=client), stream.generator()
    for position in (0, 30_001, 29_999, 7):
        for rng in (served, local):
            rng.bit_generator.seek(position)
        assert_array_equal(served.standard_normal(3000), local.standard_normal(3000))
        assert_array_equal(served.random(5000), local.random(5000))


def test_the_servers_orbit_limit_raises_and_takes_no_words(serve):
    client = trueorbit.connect(serve("--max-orbit-words", "100").address)
    stream = client.job("pi").orbit(0)
    rng = stream.generator(client=client)
    for draw in (rng.standard_normal, rng.random):
        with pytest.raises(trueorbit.EndOfStreamError, match="100 words"):
            draw(2000)
    assert_array_equal(rng.bit_generator.words(100), stream.words(100))


def test_workers_given_the_same_task_are_refused(server):
    client = trueorbit.connect(server.address)
    stream = client.job("pi").chain(0)
    first = stream.generator(client=client)
    value = first.random()
    with pytest.raises(trueorbit.RefusedError, match="its own task"):
        stream.generator(client=client).random()
    assert stream.generator(client=client, take_over=True).random() == value
    with pytest.raises(trueorbit.RefusedError, match="took over"):
        first.random(LONG)


def test_a_draw_waits_for_a_restart_and_lets_other_threads_run(server):
    client = trueorbit.connect(server.address, deadline=60)
    stream = client.job("pi").chain(0)
    rng = stream.generator(client=client)
    server.kill()
    threading.Timer(0.2, server.start).start()
    # NumPy keeps the GIL for a single value, and the timer needs it.
    first = rng.random()
    server.kill()
    server.start()
    assert_array_equal(np.hstack([first, rng.random(LONG)]), stream.generator().random(LONG + 1))


def test_an_outage_ends_at_the_deadline_or_at_ctrl_c(server):
    impatient = trueorbit.connect(server.address, deadline=0.2)
    patient = trueorbit.connect(server.address, deadline=math.inf)
    stream = patient.job("pi").chain(0)
    server.kill()
    with pytest.raises(trueorbit.UnavailableError, match=server.address):
        stream.generator(client=impatient).standard_normal(100_000)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        stream.generator(client=patient).standard_normal(100_000)


def test_floats_stay_below_one_when_the_words_are_all_ones(stubs, monkeypatch):
    """No stream is known to have such words, so a mock server sends them."""
    monkeypatch.syspath_prepend(stubs)
    messages = importlib.import_module("trueorbit_pb2")
    services = importlib.import_module("trueorbit_pb2_grpc")

    class AllOnes(services.RandomnessServiceServicer):
        def Read(self, request, context):
            yield messages.ReadResponse(stream_id=CHAIN.id, data=b"\xff" * 100_000)

    mock = grpc.server(ThreadPoolExecutor(1))
    services.add_RandomnessServiceServicer_to_server(AllOnes(), mock)
    port = mock.add_insecure_port("127.0.0.1:0")
    mock.start()
    rng = CHAIN.generator(client=trueorbit.connect(f"127.0.0.1:{port}"))
    doubles, floats = {rng.random(), *rng.random(5000)}, set(rng.random(5, np.float32).tolist())
    mock.stop(None).wait()
    assert (doubles, floats) == ({1 - 2**-53}, {1 - 2**-24})


@pytest.fixture
def stock_client(secure, stubs):
    """Runs the example with some flags, and gives each stream with the line printed for it."""
    server, ca = secure

    def run(*flags):
        command = [sys.executable, ROOT / "examples/grpc_client.py", "--server", server.address]
        command += ["--ca", ca, "--job", "pi", "--task", "17", "--words", "10000", *flags]
        settings = os.environ | {"PYTHONPATH": str(stubs), "TRUEORBIT_TOKEN": TOKEN}
        lines = subprocess.check_output(command, env=settings, text=True).splitlines()
        job = trueorbit.connect(server.address, token=TOKEN, ca=ca).job("pi", must_exist=True)
        return zip((job.orbit(17), job.chain(17)), lines, strict=True)

    return run


def test_the_stock_client_reads_both_layouts(stock_client):
    for stream, line in stock_client():
        assert line.split() == [stream.id, *(f"{word:08x}" for word in stream.words(10_000))]


def test_the_stock_client_reads_the_same_normals(stock_client):
    for stream, line in stock_client("--variate", "normal_f64"):
        normals = stream.generator(portable=True).standard_normal(5000)
        assert [float(value) for value in line.split()[1:]] == normals.tolist()
