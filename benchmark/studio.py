"""A JACK server of its own, without a sound card, and the programs on it."""

import os
import signal
import subprocess
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack
from subprocess import DEVNULL, PIPE

import numpy as np
from numpy.typing import NDArray

from stickslip import Server

RATE = 48_000
PATIENCE_SECONDS = 30


class Studio(ExitStack):
    """Leaving it stops every program, the last one first."""

    def __init__(self, block: int) -> None:
        super().__init__()
        name = f"stickslip-{uuid.uuid4().hex[:8]}"
        self._environment = os.environ | {"JACK_DEFAULT_SERVER": name, "JACK_NO_START_SERVER": "1"}
        self.start(f"jackd -n {name} -S -t 5000 -d dummy -r {RATE} -p {block}")
        self.wait_for("system:playback_1")

    def start(self, line: str) -> None:
        self._spawn(line.split(), DEVNULL, log=DEVNULL)

    def _spawn(self, words: list[str], output: int, log: int | None) -> subprocess.Popen[bytes]:
        # JACK waits long for a client that dies without leaving. Each must be asked in its own way, before any SIGPIPE.
        process = subprocess.Popen(words, env=self._environment, stdout=output, stderr=log, restore_signals=False)
        self.enter_context(process)
        self.callback(process.send_signal, signal.SIGHUP if words[0] == "jack-stdout" else signal.SIGINT)
        return process

    def _ports(self) -> list[str]:
        listing = subprocess.run("jack_lsp", env=self._environment, capture_output=True, text=True, check=False)
        return listing.stdout.splitlines()

    def wait_for(self, port: str) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while port not in self._ports():
            if time.monotonic() > deadline:
                raise TimeoutError(f"JACK has no port {port}")
            time.sleep(0.1)

    def connect(self, source: str, sink: str) -> None:
        self.wait_for(source)
        self.wait_for(sink)
        subprocess.run(["jack_connect", source, sink], env=self._environment, check=True)

    def serve(self, program: str, *flags: str) -> tuple[Server, int]:
        """A client of a new server, and that server's process id."""
        process = self._spawn([program, "serve", "--audio=jack", "--no-connect", "--port=0", *flags], PIPE, log=None)
        assert process.stdout
        port = int(process.stdout.readline().split(b":")[-1])
        return self.enter_context(Server(port=port, timeout=PATIENCE_SECONDS)), process.pid

    def hear(self, *ports: str) -> Iterator[NDArray[np.float32]]:
        """The sound of the ports from now on, a second at a time, with a column for each."""
        for port in ports:
            self.wait_for(port)
        sound = self._spawn(["jack-stdout", "-q", "-e", "float", "-S", str(10 * RATE), *ports], PIPE, log=None).stdout
        assert sound
        size = 4 * len(ports) * RATE
        seconds = iter(lambda: sound.read(size), b"")
        return (np.frombuffer(second, np.float32).reshape(RATE, -1) for second in seconds if len(second) == size)
