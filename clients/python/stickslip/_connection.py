"""One socket to the server, which answers to the port that asked."""

import numbers
import socket
import time
from typing import NamedTuple

from pythonosc.osc_bundle_builder import OscBundleBuilder
from pythonosc.osc_message_builder import OscMessageBuilder
from pythonosc.osc_packet import OscPacket

Value = float | str


class StickslipError(Exception):
    """The server refused a message, or a render failed."""


class Reply(NamedTuple):
    address: str
    values: list[Value]


def plain(value: Value) -> Value:
    """The built-in type for a value, so that NumPy's numbers work too."""
    if isinstance(value, str):
        return value
    return int(value) if isinstance(value, numbers.Integral) else float(value)


class Connection:
    def __init__(self, host: str, port: int) -> None:
        # A server opened to a network listens on IPv4 unless told otherwise.
        found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
        family, kind, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        self._address = address
        self._socket = socket.socket(family, kind)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)

    def close(self) -> None:
        self._socket.close()

    def send(self, address: str, *values: Value, at: float | None = None) -> None:
        message = OscMessageBuilder(address)
        for value in values:
            message.add_arg(plain(value))
        datagram = message.build().dgram
        if at is not None:
            bundle = OscBundleBuilder(at)  # type: ignore[arg-type]  # It is annotated int, but keeps fractions.
            bundle.add_content(message.build())
            datagram = bundle.build().dgram
        self._socket.sendto(datagram, self._address)

    def receive(self, deadline: float) -> list[Reply] | None:
        """The next datagram's messages, or None once `time.monotonic()` passes the deadline."""
        while (seconds := deadline - time.monotonic()) > 0:
            self._socket.settimeout(seconds)
            try:
                datagram, sender = self._socket.recvfrom(65536)
            except (TimeoutError, ConnectionResetError):
                continue
            if sender[1] == self._address[1]:
                messages = (timed.message for timed in OscPacket(datagram).messages)
                return [Reply(message.address, message.params) for message in messages]
        return None


def raise_refusals(replies: list[Reply]) -> None:
    refusals = [": ".join(map(str, reply.values)) for reply in replies if reply.address == "/error"]
    if refusals:
        raise StickslipError("\n".join(refusals))
