"""Strudel's own code makes the datagrams, and the server's take says what it played."""

import socket
import subprocess
import time

import pytest
from conftest import CLIENTS, PATIENCE, rejected, wait_until
from pythonosc.osc_bundle import OscBundle

CYCLES_A_SECOND = 2
SECONDS_AHEAD = 1


def datagrams(code):
    command = ["node", "datagrams.mjs", code, "1", str(CYCLES_A_SECOND), str(SECONDS_AHEAD)]
    output = subprocess.check_output(command, cwd=CLIENTS / "tests/strudel", text=True, timeout=PATIENCE)
    return [bytes.fromhex(line) for line in output.split()]


def take_of(code, server, folder):
    """(seconds from the first, path, *values) for what was played."""
    server.send("/server/record", "take")
    sent = datagrams(code)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        for datagram in sent:
            udp.sendto(datagram, (server.host, server.port))
    last = max(OscBundle(datagram).timestamp for datagram in sent)
    wait_until(lambda: time.time() > last + 0.5 and server.voice("v").get("notes/held") == 0)
    server.send("/server/record")
    assert rejected(server) == 0
    lines = [line.split() for line in (folder / "recordings/take.score").read_text().splitlines()[1:-1]]
    played = [(float(seconds), *message) for seconds, *message in lines if float(seconds) > 0]
    return [
        (seconds - played[0][0], address.removeprefix("/voice/v/"), *values) for seconds, address, *values in played
    ]


def test_a_pattern_plays_its_notes_lengths_gains_and_pans_on_their_time_tags(server, tmp_path):
    server.add("v", "violin", 2)
    code = """note("g3 62 ~ [e5,a4]").s("v").gain("1 0.5 1 1.1").pan("0 1 1 0.75").clip("0.5 1.5 1 1")
        .vib("0 6").oscport(7770).osc()"""
    take = take_of(code, server, tmp_path)
    notes = [(seconds, float(values[0]), float(values[1])) for seconds, path, *values in take if path == "note"]
    expected = [
        (0, 55, 0.7),
        (0.0625, 55, 0),
        (0.125, 62, 0.11),
        (0.3125, 62, 0),
        (0.375, 76, 0.903),
        (0.375, 69, 0.903),
        (0.5, 76, 0),
        (0.5, 69, 0),
    ]
    assert sorted((pitch, round(velocity, 3)) for _, pitch, velocity in notes) == sorted(note[1:] for note in expected)
    assert [float(values[0]) for _, path, *values in take if path == "pan"] == [-1, 1, 0.5, 0.5]
    assert [float(values[0]) for _, path, *values in take if path == "vibrato-depth"] == [0, 0, 50, 50]
    if server.get("/status/{late,dropouts}") != {"/status/late": [0], "/status/dropouts": [0]}:
        pytest.skip("the machine stalled, so the times say nothing")
    assert [note[0] for note in notes] == pytest.approx([note[0] for note in expected], abs=0.001)
