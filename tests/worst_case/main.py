"""Measures the slowest builds, the longest wait for a panic, and the most memory. `scripts/worst-case` runs it."""

import contextlib
import json
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from files import all_files
from server import Server, bundle, frame, message

LARGEST_MIXER = "--rate 192000 --channels 64 --block 8192"


def builds(program: str, folder: Path) -> None:
    for name in [name for name in all_files() if not name[-1].isdigit()]:
        for rate in (48_000, 192_000):
            with Server(program, folder, f"--rate {rate}") as server:
                before = server.cpu_seconds()
                server.send("/server/add", "v", name)
                refusal = "".join(server.sync()[:1])
                seconds = server.cpu_seconds() - before
                print(f"{name:17} {rate:6} Hz: {seconds:5.2f} s, {server.megabytes('VmHWM'):4} MB  {refusal[:100]}")


def panics(program: str, folder: Path) -> None:
    """Every copy that fits is played, in the longest block. The machine is fully loaded for some seconds."""
    for name in ("violin", "largest-grid", "most-barriers"):
        with Server(program, folder, "--block 8192") as server:
            server.send("/server/remove", "*")
            for number in range(16):
                server.send("/server/add", f"v{number}", name, 64)
            voices = 16 - len(server.sync())
            notes = [message("/voice/*/note", 55 + key % 12, 1, key) for key in range(64)]
            # A ramp keeps every copy awake.
            server.socket.send(bundle([*notes, message("/server/ramp", "/voice/*/{s,string}/loss", 2, 60)]))
            time.sleep(1)
            started = time.monotonic()
            server.send("/server/panic")
            assert not server.sync()
            print(f"{name:17} {voices:2} voices of 64: the panic is confirmed after {time.monotonic() - started:.2f} s")


def fill_with_voices(server: Server) -> None:
    for instrument, count, voices in [
        ("long-row", 64, 5),
        ("most-parts", 1, 30),
        ("santur", 1, 20),
        ("long-row", 8, 12),
    ]:
        for number in range(voices):
            server.send("/server/add", f"{instrument}-{count}-{number}", instrument, count)
        server.sync()
    server.flood(message("/voice/*/reload"), 2)


def fill_the_schedule(server: Server) -> None:
    server.flood(message(f"/voice/{'{a}' * 80}/preset", "a"), 10_000, ahead=3_600)


def wait_behind_a_build(server: Server) -> None:
    server.send("/server/remove", "long-row-8-0")
    server.send("/server/add", "slow", "unlike-plates")
    server.flood(message("/voice/slow/preset", "large"), 3)
    server.flood(message("/voice/slow/tuning", "large"), 500)
    server.flood(message(f"/voice/slow/{'{a}' * 80}", 1), 10_000)


def ask_for_much(server: Server) -> None:
    server.flood(message("/server/get", "/voice/long-row*/*/profile"), 2_000)
    server.flood(message("/voice/*/presets"), 2_000)
    server.flood(message("/server/morph", "/voice/most-parts-1-1*/*/loss", 1, 1), 1_000)


def save_and_record(server: Server) -> None:
    server.flood(message("/server/save", "all", "replace"), 100)
    server.flood(message("/server/record", 1), 100)
    server.flood(message("/voice/santur*/tuning-table", "t", *range(128)), 500)
    server.send("/server/record")
    server.flood(message("/server/load", "long"), 3)


def crowd_the_web(server: Server) -> None:
    paths = ["/voice/most-parts-1-1", "/web/rig/most-parts-1-1", "/web/instruments", "/?VALUE"]
    connections = [server.request(paths[number % len(paths)]) for number in range(120)]
    listens = [f"/voice/most-parts-1-{voice}/r{n % 5}x{1 + n // 5}/loss" for voice in range(25) for n in range(635)]
    commands = b"".join(frame(json.dumps({"COMMAND": "LISTEN", "DATA": path}).encode(), True) for path in listens)
    questions = frame(message("/server/get", "/voice/long-row*/*/profile")) * 100
    for _ in range(64):
        with contextlib.suppress(OSError):
            connections.append(connection := server.websocket())
            connection.settimeout(0.3)
            connection.sendall(commands + questions + frame(b" " * 60_000, True) * 300)
    time.sleep(5)
    for connection in connections:
        connection.close()


def subscribe_to_all(server: Server) -> None:
    """Before the voices are there, so that nothing is refused for its bandwidth."""
    for number in range(2_048):
        server.send("/server/subscribe", f"/voice/{{most-parts-1-1,most-parts-1-2,n{number}}}/*/*", 0.1)
        time.sleep(0.0002)


def memory(program: str, folder: Path) -> None:
    (folder / "large.scl").write_text(f"!{'-' * 250_000}\nFifths\n2\n3/2\n2/1\n")
    for number in range(2):
        presets = folder / "recordings" / "presets" / f"other-{number}"
        presets.mkdir(parents=True)
        (presets / "large.toml").write_text(f"a = [{'1,' * 500_000}]")
    (folder / "recordings" / "long.score").write_text(f"0 /voice/{'{a}' * 16}/store a\n" * 240_000)
    steps: list[Callable[[Server], None]] = [
        subscribe_to_all,
        fill_with_voices,
        fill_the_schedule,
        wait_behind_a_build,
        ask_for_much,
        save_and_record,
        crowd_the_web,
    ]
    with Server(program, folder, f"{LARGEST_MIXER} --inputs 64 --threads 256 --watch") as server:

        def report(what: str) -> None:
            server.sync()
            peaks = f"{server.megabytes('VmHWM')} MB resident, {server.megabytes('VmPeak')} MB of addresses"
            print(f"{what:20} at most {peaks}")

        for step in steps:
            step(server)
            report(step.__name__.replace("_", " "))
        server.send("/server/load", "all")
        for step in steps[2:]:
            step(server)
        report("all of that at once")


def main() -> None:
    program = str(Path(sys.argv[1]).resolve())
    trials = {"builds": builds, "panics": panics, "memory": memory}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in all_files().items():
            Path(folder, f"{name}.toml").write_text(text)
        for trial in sys.argv[2:] or trials:
            trials[trial](program, Path(folder))


main()
