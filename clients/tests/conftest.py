"""The clients in their real hosts, against the built server, which must be first on the PATH."""

import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from stickslip import Server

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
def serving(port=0):
    command = ["stickslip", "serve", "--audio", "null", "--port", str(port)]
    with running(*command, stdout=subprocess.PIPE) as process:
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


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def server(cleanup):
    return cleanup.enter_context(serving())


@pytest.fixture
def listener():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(PATIENCE)
        yield udp
