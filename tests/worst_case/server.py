"""A live server under a cap on its addresses, and just enough OSC and WebSocket to load it."""

import socket
import struct
import subprocess
import time
from pathlib import Path
from typing import Self

CAP = 4_000_000_000
SECONDS_BEFORE_1970 = 2_208_988_800
PATIENCE = 300


def padded(text: str) -> bytes:
    return text.encode() + bytes(4 - len(text.encode()) % 4)


def message(address: str, *args: str | float) -> bytes:
    tags = "".join("s" if isinstance(arg, str) else "f" for arg in args)
    values = (padded(arg) if isinstance(arg, str) else struct.pack(">f", arg) for arg in args)
    return padded(address) + padded(f",{tags}") + b"".join(values)


def bundle(packets: list[bytes], ahead: float = 0) -> bytes:
    tag = int((time.time() + ahead + SECONDS_BEFORE_1970) * 2**32) if ahead else 1
    return (
        b"#bundle\0" + struct.pack(">Q", tag) + b"".join(struct.pack(">I", len(packet)) + packet for packet in packets)
    )


class Server:
    def __init__(self, program: str, folder: Path, flags: str = "") -> None:
        command = f"serve --audio null --port 0 --instruments . --tunings . --voice first=cuica {flags}"
        self.log = folder / "log"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                ["prlimit", f"--as={CAP}", program, *command.split()],
                cwd=folder,
                stdout=subprocess.PIPE,
                stderr=log,
            )
        assert self.process.stdout
        self.address = ("127.0.0.1", int(self.process.stdout.readline().rsplit(b":", 1)[1]))
        self.socket = self.client()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()

    def client(self) -> socket.socket:
        client = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        client.connect(self.address)
        client.settimeout(1)
        return client

    def send(self, address: str, *args: str | float) -> None:
        self.socket.send(message(address, *args))

    def flood(self, packet: bytes, count: int, ahead: float = 0) -> None:
        """In full datagrams, from a client that reads no answers."""
        in_one = min(count, 60_000 // (len(packet) + 4))
        with self.client() as client:
            for _ in range(count // in_one):
                client.send(bundle([packet] * in_one, ahead))
                time.sleep(0.002)

    def sync(self) -> list[str]:
        """Returns the reasons of the errors so far. It asks again and again, since a flood may crowd it out."""
        errors = []
        mark = str(time.monotonic())
        for _ in range(PATIENCE):
            assert self.process.poll() is None, f"the server has ended: {self.log.read_text()[-300:]}"
            self.send("/server/sync", mark)
            try:
                while (reply := self.socket.recv(65_536)) != message("/server/synced", mark):
                    if reply.startswith(b"/error"):
                        errors.append(reply.rstrip(b"\0").rsplit(b"\0", 1)[1].decode())
                return errors
            except TimeoutError:
                continue
        raise TimeoutError("the server does not answer")

    def request(self, path: str, headers: str = "") -> socket.socket:
        """An HTTP request whose answer is never read."""
        connection = socket.socket()
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        connection.connect(self.address)
        connection.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost:{self.address[1]}\r\n{headers}\r\n".encode())
        return connection

    def websocket(self) -> socket.socket:
        upgrade = "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
        connection = self.request("/", f"{upgrade}Sec-WebSocket-Key: {'A' * 22}==\r\n")
        connection.recv(4096)
        return connection

    def megabytes(self, field: str) -> int:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) // 1024

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().split()
        return (int(fields[13]) + int(fields[14])) / 100


def frame(payload: bytes, is_text: bool = False) -> bytes:
    """With a mask of zeros."""
    length = bytes([0x80 | len(payload)]) if len(payload) < 126 else struct.pack(">BH", 0xFE, len(payload))
    return bytes([0x81 if is_text else 0x82]) + length + bytes(4) + payload
