"""A running server and its voices."""

import itertools
import time
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from typing import Self

from ._connection import Connection, Reply, StickslipError, Value, raise_refusals

# Well within a subscription's lease, and soon enough to pick up a server that has restarted.
RENEWAL_SECONDS = 2.0


def given(*values: Value | None) -> list[Value]:
    return [value for value in values if value is not None]


class Server:
    """Sending never waits. A refused message raises `StickslipError` at the next call that does wait.

    Use each instance from one thread.
    """

    def __init__(self, host: str = "127.0.0.1", port: int = 7770, timeout: float = 5.0) -> None:
        self.host, self.port, self.timeout = host, port, timeout
        self._connection = Connection(host, port)
        self._sync_ids = itertools.count(1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the socket. The voices play on."""
        self._connection.close()

    def send(self, address: str, *values: Value, at: float | None = None) -> None:
        """Sends any message, to take effect now or on the sample at the `time.time()` value `at`."""
        self._connection.send(address, *values, at=at)

    def sync(self) -> None:
        """Waits until everything sent so far has taken effect, timed messages aside."""
        self._replies()

    def add(self, name: str, instrument: str, count: int = 1) -> "Voice":
        """Adds or replaces a voice with `count` notes of polyphony, and waits until it is ready."""
        self.send("/server/add", name, instrument, count)
        self.sync()
        return self.voice(name)

    def voice(self, name: str) -> "Voice":
        """A voice that is there already."""
        return Voice(self, name.lower())

    def get(self, pattern: str) -> dict[str, list[Value]]:
        """The values at every address that matches. For shapes, use `Voice.shape`."""
        return dict(self._ask(pattern))

    def watch(self, pattern: str, hz: float = 30) -> Generator[Reply, None, None]:
        """Streams the values at every address that matches, for as long as they are read."""
        with closing(Connection(self.host, self.port)) as connection:
            try:
                while True:
                    connection.send("/server/subscribe", pattern, hz)
                    renewal = time.monotonic() + RENEWAL_SECONDS
                    while (replies := connection.receive(renewal)) is not None:
                        raise_refusals(replies)
                        yield from replies
            finally:
                connection.send("/server/unsubscribe")

    def room(
        self,
        *,
        decay: float | None = None,
        size: float | None = None,
        damping: float | None = None,
        gain: float | None = None,
        output: tuple[int, int] | None = None,
        at: float | None = None,
    ) -> None:
        """Changes the given settings of the one room: seconds, metres, 0 to 1, a level, and (first, count)."""
        for name, value in {"decay": decay, "size": size, "damping": damping, "gain": gain}.items():
            if value is not None:
                self.send(f"/server/room/{name}", value, at=at)
        if output is not None:
            self.send("/server/room/output", *output, at=at)

    def gain(self, level: float, *, at: float | None = None) -> None:
        """The master level, before the limiter."""
        self.send("/server/gain", level, at=at)

    def a4(self, hertz: float, *, at: float | None = None) -> None:
        """The pitch of A4, for every voice."""
        self.send("/server/a4", hertz, at=at)

    def save(self, name: str, *, replace: bool = False) -> None:
        """Keeps every voice as a scene, and waits until it is written. `replace` makes a former one a backup."""
        self.send("/server/save", name, *(["replace"] if replace else []))
        self.sync()

    def load(self, name: str, fade: float = 0, *, at: float | None = None) -> None:
        """Moves to a scene in `fade` seconds. Without `at`, it waits until the scene's voices are ready."""
        self.send("/server/load", name, fade, at=at)
        if at is None:
            self.sync()

    def scenes(self) -> list[str]:
        """The names that `load` takes."""
        return self._names("/server/scenes")

    def presets(self) -> list[str]:
        """The names of the stored presets, and of those in the voices' files."""
        return self._names("/server/presets")

    def tunings(self) -> list[str]:
        """The scales that `Voice.tuning` takes."""
        return self._names("/server/tunings")

    def keymaps(self) -> list[str]:
        """The keyboard maps that `Voice.tuning` takes."""
        return self._names("/server/keymaps")

    def panic(self) -> None:
        """Lifts every bow and silences every voice."""
        self.send("/server/panic")

    def _ask(self, pattern: str) -> list[Reply]:
        self.send("/server/get", pattern)
        return self._replies()

    def _names(self, address: str) -> list[str]:
        self.send(address)
        return [str(name) for reply in self._replies() if reply.address == address for name in reply.values]

    def _replies(self) -> list[Reply]:
        sync_id = next(self._sync_ids)
        self.send("/server/sync", sync_id)
        deadline = time.monotonic() + self.timeout
        replies: list[Reply] = []
        while (received := self._connection.receive(deadline)) is not None:
            replies += (reply for reply in received if reply.address != "/server/synced")
            if Reply("/server/synced", [sync_id]) in received:
                raise_refusals(replies)
                return replies
        raise TimeoutError(f"no answer from {self.host}:{self.port}: is `stickslip serve` running?")


@dataclass(frozen=True)
class Voice:
    """Paths are below the voice, such as `bow/force`.

    A method that takes a `pitch` reaches only the note of that pitch, and without one every note.
    """

    server: Server
    name: str

    def address(self, path: str) -> str:
        return f"/voice/{self.name}/{path.strip('/').lower()}"

    def set(self, path: str, *values: Value, at: float | None = None) -> None:
        self.server.send(self.address(path), *values, at=at)

    def note(self, pitch: float, velocity: float, at: float | None = None) -> None:
        """Starts a note at a fractional MIDI pitch. Velocity is 0 to 1, and 0 releases."""
        self.set("note", pitch, velocity, at=at)

    def play(self, pitch: float, velocity: float, seconds: float, *, at: float | None = None, **own: Value) -> None:
        """A whole note, which the server ends. Its own values are keywords: `articulation`, `vibrato_rate`…"""
        pairs = (word for key, value in own.items() for word in (key.replace("_", "-"), value))
        self.set("play", pitch, velocity, seconds, *pairs, at=at)

    def dynamics(self, value: float, *, pitch: float | None = None, at: float | None = None) -> None:
        """Scales the velocity of notes while they sound, from 0 to 2. It is 1 at first."""
        self.set("dynamics", value, *given(pitch), at=at)

    def vibrato(
        self, cents: float, hertz: float | None = None, *, pitch: float | None = None, at: float | None = None
    ) -> None:
        """The swing each way, and its rate."""
        self.set("vibrato-depth" if hertz is None else "vibrato", cents, *given(hertz, pitch), at=at)

    def articulation(self, name: str, *, pitch: float | None = None, at: float | None = None) -> None:
        """How notes begin from now on, such as "pizzicato". For one note, send it at most 30 ms ahead."""
        self.set("articulation", name, *given(pitch), at=at)

    def damp(self, *, pitch: float | None = None, at: float | None = None) -> None:
        """Stops what rings."""
        self.set("notes/damp", *given(pitch), at=at)

    def mute(self, amount: float = 1, *, at: float | None = None) -> None:
        """The sordino of the violin family, from 0 to 1."""
        self.set("mute", amount, at=at)

    def room(self, send: float, *, at: float | None = None) -> None:
        """The send to the room, from 0 to 1."""
        self.set("room", send, at=at)

    def tremolo_rate(self, hertz: float, *, at: float | None = None) -> None:
        """Strokes a second."""
        self.set("notes/tremolo-rate", hertz, at=at)

    def string(self, number: int, *, at: float | None = None) -> None:
        """Notes take that string where they can. 0 leaves the choice free."""
        self.set("notes/string", number, at=at)

    def human(self, amount: float, *, at: float | None = None) -> None:
        """How much pitch, bow and timing wander, from 0 to 1."""
        self.set("notes/human", amount, at=at)

    def players(self, count: int, *, at: float | None = None) -> None:
        """Each note is played by so many of the voice's copies."""
        self.set("notes/players", count, at=at)

    def output(self, first: int, count: int = 2, *, at: float | None = None) -> None:
        """The voice's channels, from 1. Three or more are a ring of speakers."""
        self.set("output", first, count, at=at)

    def azimuth(self, degrees: float, *, at: float | None = None) -> None:
        """The place on the ring, clockwise from its first speaker."""
        self.set("azimuth", degrees, at=at)

    def spread(self, share: float, *, at: float | None = None) -> None:
        """The share of the ring that the voice fills, from 0 to 1."""
        self.set("spread", share, at=at)

    def tuning(self, scale: str | None = None, keymap: str | None = None, *, at: float | None = None) -> None:
        """Scala files, by their names in the server's `--tunings` folder. With neither, equal temperament."""
        if scale is None and keymap is not None:
            raise ValueError("a keymap needs a scale")
        self.set("tuning", *given(scale, keymap), at=at)

    def store(self, name: str) -> None:
        """Keeps the voice's settings as a preset, and waits until it is written."""
        self.set("store", name)
        self.server.sync()

    def preset(self, name: str, seconds: float = 0, *, at: float | None = None) -> None:
        """Moves the settings to a stored preset, or to one of the instrument's own."""
        self.set("preset", name, seconds, at=at)

    def presets(self) -> list[str]:
        """The names that `preset` takes."""
        return self.server._names(self.address("presets"))

    def ramp(self, path: str, target: float, seconds: float, at: float | None = None) -> None:
        """Moves a parameter, or the one behind a short name such as `dynamics`."""
        self.server.send("/server/ramp", self.address(path), target, seconds, at=at)

    def get(self, path: str) -> Value:
        """One parameter, or a signal such as `level`, `pitch` or `notes/held`."""
        values = self.server.get(self.address(path)).get(self.address(path), [])
        if len(values) != 1:
            raise StickslipError(f"{self.address(path)} is not one value: use Server.get or Voice.shape")
        return values[0]

    def shape(self, part: str) -> list[list[float]]:
        """A resonator's displacement in metres, as rows. A string has one row."""
        pieces = [[float(value) for value in reply.values] for reply in self.server._ask(self.address(f"{part}/shape"))]
        pieces.sort(key=lambda piece: piece[1])
        points = [point for piece in pieces for point in piece[4:]]
        if not pieces or len(points) != pieces[0][2] * pieces[0][3]:
            raise StickslipError(f"part of the shape of {part} was lost on the way")
        columns = int(pieces[0][2])
        return [points[start : start + columns] for start in range(0, len(points), columns)]

    def remove(self) -> None:
        self.server.send("/server/remove", self.name)
