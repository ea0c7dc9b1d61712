"""Plays a live server at random, on a JACK server of its own: a quartet in the room, strings that ring with an input,
and every concert instrument in turn, with streams, takes, scenes and mistakes, and the page open and listening.

It fails if a note is left sounding after a minute's releases, if a sample passes full scale, if the page breaks, or if
the last third of the time needs 5% more memory than the middle one.
"""

import contextlib
import itertools
import random
import shutil
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from playwright.sync_api import sync_playwright  # type: ignore[import-not-found, unused-ignore]
from studio import PATIENCE_SECONDS, Studio

from stickslip import Server, StickslipError

# With the lowest pitch of each.
QUARTET = {"violin": 55, "viola": 48, "cello": 36, "double-bass": 28}
GUESTS = [*QUARTET, "trumscheit", "amoeba-violin", "vielle", "sitar", "tanpura", "santur", "cuica"]
GUESTS += ["singing-bowl", "bowed-bar"]
ARTICULATIONS = ["arco", "arco", "arco", "spiccato", "tremolo", "pizzicato", "flageolet", "col-legno"]
PLAYING_SECONDS = 52
SILENT = 1e-3


class Player:
    """Keeps count of the notes that it holds, so that one which sounds on is the server's fault."""

    def __init__(self, server: Server) -> None:
        self.server = server
        self.tally: Counter[str] = Counter()
        self._random = random.Random(1)
        self._held: list[tuple[str, int]] = []
        self._guests = (f"guest{number}" for number in itertools.count())
        self._guest = ""
        self._change_guest()

    def act(self) -> None:
        weights = {self._press: 30, self._release: 25, self._play: 15, self._shade: 20, self._mix: 5}
        weights |= {self._change_guest: 3, self._reload: 1, self._blunder: 1}
        self._random.choices(list(weights), list(weights.values()))[0]()

    def release_all(self) -> None:
        while self._held:
            self._release()
        self.server.send("/voice/*/notes/pedal", 0)

    def _pick(self) -> tuple[str, int]:
        name, lowest = self._random.choice([*QUARTET.items(), (self._guest, 48)])
        return name, lowest + self._random.randrange(30)

    def _press(self) -> None:
        name, pitch = self._pick()
        self.server.voice(name).note(pitch, self._random.uniform(0.1, 1))
        self._held.append((name, pitch))
        self.tally["notes"] += 1
        if len(self._held) > 8:
            self._release()

    def _release(self) -> None:
        if self._held:
            name, pitch = self._held.pop(self._random.randrange(len(self._held)))
            self.server.voice(name).note(pitch, 0)

    def _play(self) -> None:
        name, lowest = self._random.choice(list(QUARTET.items()))
        pitch, velocity = lowest + self._random.uniform(0, 30), self._random.uniform(0.1, 1)
        seconds, start = self._random.uniform(0.02, 1.5), time.time() + self._random.uniform(0, 0.3)
        articulation = self._random.choice(ARTICULATIONS)
        self.server.voice(name).play(pitch, velocity, seconds, at=start, articulation=articulation)
        self.tally["notes"] += 1

    def _shade(self) -> None:
        ranges = {"dynamics": (0, 2), "bend": (-2, 2), "vibrato-depth": (0, 60), "timbre": (0, 1)}
        path, (least, most) = self._random.choice(list(ranges.items()))
        voice = self.server.voice(self._random.choice(list(QUARTET)))
        voice.ramp(path, self._random.uniform(least, most), self._random.random())
        voice.set("notes/pedal", self._random.choice([0, 0, 0, 1]))

    def _mix(self) -> None:
        """It is often far too loud, so that the limiter has work."""
        self.server.gain(self._random.choice([1, 1, 4]))
        self.server.room(decay=self._random.uniform(0.5, 5), size=self._random.uniform(8, 30))
        self.server.voice(self._pick()[0]).set("gain", self._random.uniform(0.5, 4))

    def _change_guest(self) -> None:
        if self._guest:
            self.server.send("/server/remove", self._guest, self._random.random())
        self._held = [note for note in self._held if note[0] != self._guest]
        self._guest = next(self._guests)
        self.server.add(self._guest, self._random.choice(GUESTS), self._random.randint(1, 2))
        self.tally["voices"] += 1

    def _reload(self) -> None:
        self.server.voice(self._pick()[0]).set("reload")

    def _blunder(self) -> None:
        """From a new socket, so that senders come and go too."""
        with Server(port=self.server.port, timeout=PATIENCE_SECONDS) as stranger, contextlib.suppress(StickslipError):
            stranger.send("/voice/violin/nonsense", 1)
            stranger.sync()
            sys.exit("a mistake was not refused")


class Meter(threading.Thread):
    """Watches the sound that the server gives to JACK."""

    def __init__(self, seconds: Iterator[NDArray[np.float32]]) -> None:
        super().__init__(daemon=True)
        self._seconds = seconds
        self.peaks: list[float] = []
        self.start()

    def run(self) -> None:
        for second in self._seconds:
            self.peaks.append(float(np.abs(second).max()))


def wait_for_silence(server: Server) -> None:
    """A bowl may ring for minutes, so only the quartet's level counts."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        time.sleep(1)
        signals = server.get("/voice/*/notes/held") | server.get(f"/voice/{{{','.join(QUARTET)}}}/level")
        sounding = {address: values for address, values in signals.items() if float(values[0]) > SILENT}
        if not sounding:
            return
    sys.exit(f"stuck: {sounding}")


def count_streamed(frames: Iterable[object], tally: Counter[str]) -> None:
    for _ in frames:
        tally["streamed"] += 1


def play_a_minute(player: Player, takes: Path) -> None:
    server = player.server
    shutil.rmtree(takes, ignore_errors=True)
    server.send("/server/record", "take")
    server.save("scene")
    server.load("scene", 0.5)
    end = time.monotonic() + PLAYING_SECONDS
    while time.monotonic() < end:
        player.act()
        time.sleep(0.05)
    player.release_all()
    wait_for_silence(server)
    server.send("/server/record")
    server.sync()


def resident_megabytes(process: int) -> float:
    return int(Path(f"/proc/{process}/status").read_text().split("VmRSS:")[1].split()[0]) / 1024


def main(program: str, minutes: int) -> None:
    with tempfile.TemporaryDirectory() as folder, Studio(block=512) as studio, sync_playwright() as playwright:
        takes = Path(folder, "takes")
        voices = [f"--voice={name}={name}:2" for name in QUARTET] + ["--voice=wires=examples/sympathetic-strings.toml"]
        server, process = studio.serve(program, "--inputs=1", f"--record-dir={takes}", *voices)
        studio.start("jack_metro --name metro --bpm 70 --frequency 440 --duration 300")
        studio.connect("metro:70_bpm", "stickslip:in_1")
        meter = Meter(studio.hear("stickslip:out_1", "stickslip:out_2"))
        player = Player(server)
        streams = server.watch("/voice/*/*/profile")
        threading.Thread(target=count_streamed, args=(streams, player.tally), daemon=True).start()

        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 800, "height": 500}, device_scale_factor=0.25)
        faults: list[object] = []
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(f"http://127.0.0.1:{server.port}/")
        page.click("#listen")

        memory: list[float] = []
        start = time.monotonic()
        while time.monotonic() - start < 60 * minutes:
            heard, streamed = len(meter.peaks), player.tally["streamed"]
            play_a_minute(player, takes)
            memory.append(resident_megabytes(process))
            peak = float(np.max(meter.peaks[heard:]))
            tally = ", ".join(f"{count} {what}" for what, count in sorted(player.tally.items()))
            print(
                f"{(time.monotonic() - start) / 60:4.1f} min: {memory[-1]:.1f} MB, peak {peak:.4f}, {tally}", flush=True
            )
            page.wait_for_selector("body[data-state=playing]")
            if faults or not SILENT < peak <= 1 or player.tally["streamed"] == streamed:
                sys.exit(f"the sound, the streams or the page failed: {faults}")
            if float(server.get("/voice/wires/level")["/voice/wires/level"][0]) == 0:
                sys.exit("the input is not heard")
        print(server.get("/status/*"))
    third = len(memory) // 3
    if third and max(memory[-third:]) > 1.05 * max(memory[third:-third]):
        sys.exit("memory grows")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
