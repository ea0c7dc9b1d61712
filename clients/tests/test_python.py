import itertools
import os
import subprocess
import sys
import time

import numpy as np
import pytest
from conftest import CLIENTS, wait_until
from pythonosc.osc_message import OscMessage

from stickslip import Score, Server, StickslipError


def run_example(name, *arguments):
    command = [sys.executable, CLIENTS / "python/examples" / name, *map(str, arguments)]
    return subprocess.check_output(command, text=True, env=os.environ | {"MPLBACKEND": "agg"})


def test_a_value_that_is_set_reads_back(server):
    voice = server.add("Fiddle", "bowed-string")
    voice.set("pan", np.float32(-0.5))
    voice.set("bow/friction", "thermal")
    assert (voice.get("pan"), voice.get("bow/friction")) == (-0.5, "thermal")
    assert server.get("/voice/*/pan") == {"/voice/fiddle/pan": [-0.5], "/voice/tromba/pan": [0]}


def test_a_violin_is_shaped_and_put_in_a_room(server):
    voice = server.add("v", "violin")
    voice.dynamics(0.5)
    voice.vibrato(30, 7)
    voice.articulation("pizzicato")
    voice.mute()
    voice.room(0.25)
    server.room(decay=3, damping=0, output=(2, 1))
    paths = ["notes/dynamics", "notes/vibrato-depth", "notes/vibrato-rate", "notes/articulation", "mute/value", "room"]
    assert [voice.get(path) for path in paths] == [0.5, 30, 7, "pizzicato", 1, 0.25]
    assert list(server.get("/server/room/{decay,damping,output}").values()) == [[3], [0], [2, 1]]
    with pytest.raises(StickslipError, match="col-legno"):
        voice.articulation("martelé")
        server.sync()


def test_a_section_is_seated_on_a_ring_and_kept(server):
    voice = server.add("v", "violin", 2)
    voice.players(2)
    voice.human(0.25)
    voice.string(1)
    voice.tremolo_rate(9)
    voice.output(1, 4)
    voice.azimuth(400)
    voice.spread(0.5)
    server.gain(0.5)
    voice.store("mine")
    server.save("all")
    server.save("all", replace=True)
    paths = ["notes/players", "notes/human", "notes/string", "notes/tremolo-rate", "azimuth", "spread"]
    for restore in [lambda: voice.preset("mine"), lambda: server.load("all")]:
        voice.preset("default")
        voice.azimuth(0)
        restore()
        assert [voice.get(path) for path in paths] == [2, 0.25, 1, 9, 400, 0.5]
    assert server.get("/server/gain") | server.get("/voice/v/output") == {
        "/server/gain": [0.5],
        "/voice/v/output": [1, 4],
    }
    assert server.scenes() == ["all"]
    assert {"mine", "baroque"} <= set(voice.presets()) & set(server.presets())


def test_a_whole_note_sounds_in_its_tuning_and_ends(server):
    voice = server.add("v", "bowed-string")
    assert (server.tunings(), server.keymaps()) == (["quarters"], [])
    voice.tuning("quarters")
    voice.play(64, 0.7, 600, bend=1, vibrato_rate=5)
    wait_until(lambda: voice.get("pitch") == pytest.approx(63, abs=0.01))
    server.panic()
    voice.tuning()
    server.a4(415)
    assert server.get("/server/a4") == {"/server/a4": [415]}
    voice.play(64, 0.7, 0.05)
    wait_until(lambda: voice.get("notes/held") == 0)


def test_a_pitch_names_one_note(listener):
    with Server(*listener.getsockname()) as server:
        voice = server.voice("v")
        voice.dynamics(0.5, pitch=60)
        voice.vibrato(30, 7, pitch=60)
        voice.articulation("tremolo", pitch=60)
        voice.damp(pitch=60)
        voice.damp()
        voice.vibrato(30, pitch=60)
    sent = [OscMessage(listener.recv(1500)) for _ in range(6)]
    assert [(message.address.removeprefix("/voice/v/"), *message.params) for message in sent] == [
        ("dynamics", 0.5, 60),
        ("vibrato", 30, 7, 60),
        ("articulation", "tremolo", 60),
        ("notes/damp", 60),
        ("notes/damp",),
        ("vibrato-depth", 30, 60),
    ]


def test_a_refusal_raises_once_with_its_reason(server):
    with pytest.raises(StickslipError, match="tromba-marina"):
        server.add("t", "tromba-marine")
    server.sync()


def test_a_timed_message_waits_and_a_ramp_arrives(server):
    voice = server.voice("tromba")
    voice.set("gain", 2, at=time.time() + 600)
    voice.ramp("pan", 1, 0.05, at=time.time() + 0.05)
    wait_until(lambda: voice.get("pan") == 1)
    assert voice.get("gain") == 1


def test_a_bowed_tromba_streams_its_level_and_shows_its_body(server):
    voice = server.voice("tromba")
    voice.set("bow", 0.13, 0.1, 0.2)
    levels = itertools.islice(server.watch("/voice/tromba/level", hz=100), 3000)
    assert any(reply.values[0] > 1e-4 for reply in levels)
    wait_until(lambda: np.any(voice.shape("body")))
    assert min(np.shape(voice.shape("body"))) > 2
    assert len(voice.shape("string")) == 1


def test_a_missing_server_is_named(listener):
    with Server(*listener.getsockname(), timeout=0.05) as server, pytest.raises(TimeoutError, match="stickslip serve"):
        server.sync()


def test_a_failed_render_gives_the_line_and_cause():
    with pytest.raises(StickslipError, match="line 2.*finite"):
        Score().at(0, "/server/add", "t", "tromba-marina").at(1, "/voice/t/gain", float("nan")).render()


def test_a_render_passes_its_warnings_on():
    score = Score().at(0, "/server/add", "v", "bowed-string").at(0, "/voice/v/note", 60, 1)
    with pytest.warns(UserWarning, match="a held note"):
        score.at(0.1, "/voice/v/bow/position", 0.2).render(seconds=0.2)


def test_the_plot_example_draws_a_sounding_string(server, tmp_path):
    output = run_example("plot_string.py", "--port", server.port, "--out", tmp_path / "string.png")
    assert float(output.split()[1]) > 0.001
    assert (tmp_path / "string.png").read_bytes().startswith(b"\x89PNG")


def test_the_sweep_example_finds_less_contact_with_a_wider_gap(tmp_path):
    contact = [float(row.split()[1]) for row in run_example("sweep_gap.py", tmp_path).splitlines()[1:]]
    assert len(contact) == len(list(tmp_path.glob("*.wav"))) == 5
    assert contact[0] > contact[2] > contact[4]
