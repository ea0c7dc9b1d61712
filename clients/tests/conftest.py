"""The clients in their real hosts, against the built server, which must be first on the PATH."""

import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest
from pythonosc.osc_bundle import OscBundle

from stickslip import Score, Server

CLIENTS = Path(__file__).parent.parent
PATIENCE = 60


@contextmanager
def running(*command, **options):
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def serving(folder, port=0):
    (folder / "quarters.scl").write_text("Quarter tones\n1\n50.0\n")
    command = ["stickslip", "serve", "--audio", "null", "--port", str(port), "--channels", "4", "--tunings", "."]
    with running(*command, stdout=subprocess.PIPE, cwd=folder) as process:
        port = int(process.stdout.readline().rsplit(":", 1)[1])
        with Server(port=port, timeout=PATIENCE) as server:
            yield server


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def rejected(server):
    server.sync()
    return server.get("/status/rejected")["/status/rejected"][0]


def received(listener):
    """(seconds from the first, address, *values) for each message in the bundles that have arrived."""
    listener.setblocking(False)
    bundles = []
    with suppress(BlockingIOError):
        while True:
            bundles.append(OscBundle(listener.recv(65536)))
    start = bundles[0].timestamp
    return [(bundle.timestamp - start, message.address, *message.params) for bundle in bundles for message in bundle]


def score_of(instrument, messages):
    score = Score().at(0, "/server/add", "v", instrument).at(0, "/voice/v/room", 0)
    for message in messages:
        score.at(*message)
    return score


def heard(score, seconds, signal):
    """A signal of the voice `v`, 100 times a second."""
    address = f"/voice/v/{signal}"
    return score.render(seconds=seconds, trace=[address], options=["--trace-rate=100"])[address]


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def server(cleanup, tmp_path):
    return cleanup.enter_context(serving(tmp_path))


@pytest.fixture
def listener():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(PATIENCE)
        yield udp
