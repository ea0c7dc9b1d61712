"""A small patch joins each abstraction's inlet and outlet to the test, over a socket."""

import re
import socket
import subprocess
import time

import pytest
from conftest import CLIENTS, PATIENCE, rejected, running, serving, wait_until
from pythonosc.osc_message import OscMessage

PD = ["pd", "-nogui", "-noaudio", "-nomidi", "-noprefs", "-nrt", "-stderr"]
HARNESS = """#N canvas 0 0 400 300 12;
#X obj 0 0 loadbang; #X msg 0 0 connect 127.0.0.1 {port}; #X obj 0 0 netsend; #X obj 0 0 route midi;
#X obj 0 0 {subject}; #X obj 0 0 list prepend send; #X obj 0 0 list trim;
#X connect 0 0 1 0; #X connect 1 0 2 0; #X connect 2 1 3 0; #X connect 3 1 4 0; #X connect 3 0 4 {midi_inlet};
#X connect 4 0 5 0; #X connect 5 0 6 0; #X connect 6 0 2 0;
"""


class Patch:
    def __init__(self, link):
        self.link, self.replies = link, link.makefile()

    def send(self, *messages):
        self.link.sendall("".join(f"{message};\n" for message in messages).encode())

    def expect(self, start, accept=lambda values: True):
        deadline = time.monotonic() + PATIENCE
        for line in self.replies:
            assert time.monotonic() < deadline, f"no `{start}`"
            if line.startswith(start) and accept(values := line.removeprefix(start).rstrip(";\n").split()):
                return values
        pytest.fail("Pd has gone")


@pytest.fixture
def patch(tmp_path, cleanup):
    def load(subject):
        door = cleanup.enter_context(socket.create_server(("127.0.0.1", 0)))
        door.settimeout(PATIENCE)
        text = HARNESS.format(port=door.getsockname()[1], subject=subject, midi_inlet=int("voice" in subject))
        (tmp_path / "harness.pd").write_text(text)
        cleanup.enter_context(running(*PD, "-path", CLIENTS / "pd", "-open", tmp_path / "harness.pd"))
        link = cleanup.enter_context(door.accept()[0])
        link.settimeout(PATIENCE)
        return Patch(link)

    return load


def copy_for(port, folder):
    """The patches, with a port of the test's in place of the default."""
    for path in (CLIENTS / "pd").glob("*.pd"):
        (folder / path.name).write_text(path.read_text().replace("7770", str(port)))


@pytest.mark.parametrize("name", ["stickslip-help.pd", "stickslip.voice-help.pd", "example.pd"])
def test_every_patch_loads_in_vanilla_pd_without_a_complaint(name, listener, tmp_path):
    copy_for(listener.getsockname()[1], tmp_path)
    command = [*PD, "-nostdpath", "-open", tmp_path / name, "-send", "pd quit"]
    log = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=True).stderr
    assert not re.search("error|couldn't|failed", log), log


def test_the_voice_makes_the_right_addresses(patch, listener):
    pd = patch(f"stickslip.voice v 127.0.0.1 {listener.getsockname()[1]}")
    for message, expected in [
        ("add bowed-string 3", ["/server/add", "v", "bowed-string", 3]),
        ("bow/friction thermal", ["/voice/v/bow/friction", "thermal"]),
        ("reset", ["/voice/v/reset"]),
        ("articulation col-legno 60", ["/voice/v/articulation", "col-legno", 60]),
        ("play 60 1 2 articulation arco", ["/voice/v/play", 60, 1, 2, "articulation", "arco"]),
        ("tuning just white-keys", ["/voice/v/tuning", "just", "white-keys"]),
        ("midi 60 127", ["/voice/v/note", 60, 1]),
        ("ramp bow/force 0.5 2", ["/server/ramp", "/voice/v/bow/force", 0.5, 2]),
        ("get pan", ["/server/get", "/voice/v/pan"]),
        ("remove", ["/server/remove", "v"]),
    ]:
        pd.send(message)
        sent = OscMessage(listener.recv(1500))
        assert [sent.address, *sent.params] == expected


def test_only_what_is_still_watched_is_renewed(patch, listener):
    pd = patch(f"stickslip.voice v 127.0.0.1 {listener.getsockname()[1]}")
    pd.send("watch level 5", "watch energy", "watch level 10", "unwatch energy", "reset")
    while OscMessage(listener.recv(1500)).address != "/voice/v/reset":
        pass
    assert [OscMessage(listener.recv(1500)).params for _ in range(2)] == [["/voice/v/level", 10]] * 2


@pytest.mark.parametrize("subject", ["stickslip", "stickslip.voice fiddle"])
def test_the_server_accepts_every_message_of_the_help_patch(subject, patch, server):
    text = (CLIENTS / "pd" / f"{subject.split()[0]}-help.pd").read_text()
    messages = [message for message in re.findall(r"#X msg \d+ \d+ (.*);", text) if not message.startswith("connect")]
    pd = patch(f"{subject} 127.0.0.1 {server.port}")
    pd.send(*messages[:5])
    pd.expect("level" if "voice" in subject else "voice t level", lambda values: float(values[0]) > 1e-4)
    pd.send(*messages[5:])
    if "voice" in subject:
        pd.send("get notes/articulation")
        pd.expect("notes articulation tremolo")
        pd.send("presets")
        assert "mine" in pd.expect("presets")
        assert server.voice("fiddle").get("panner") == "azimuth"
        assert server.get("/voice/fiddle/room") == {"/voice/fiddle/room": [pytest.approx(0.7)]}
    else:
        pd.send("/server/sync 7")
        pd.expect("server synced 7")
        assert server.scenes() == ["mine"]
        assert server.get("/server/room/size") == {"/server/room/size": [25]}
    assert rejected(server) == 0


def test_errors_come_out_and_a_restarted_server_is_picked_up(patch, tmp_path):
    with serving(tmp_path) as first:
        pd = patch(f"stickslip 127.0.0.1 {first.port}")
        pd.send("/voice/nobody/gain 1", "/voice/tromba/gain 0.25", "/server/subscribe /voice/tromba/gain")
        pd.expect("error /voice/nobody/gain")
        pd.expect("voice tromba gain 0.25")
    pd.send("/server/panic", "/server/panic")
    with serving(tmp_path, first.port):
        pd.expect("voice tromba gain 1")


def test_the_example_plays(server, tmp_path):
    copy_for(server.port, tmp_path)
    with running(*PD, "-open", tmp_path / "example.pd", "-send", "example play"):
        wait_until(lambda: server.get("/voice/*/level").get("/voice/example/level", [0])[0] > 0.001)
    assert rejected(server) == 0
