import os
import re
import subprocess

import pytest
from conftest import CLIENTS, PATIENCE, rejected
from pythonosc.osc_bundle import OscBundle

QUARK = CLIENTS / "supercollider"


@pytest.fixture
def sclang(tmp_path):
    def run(port, code):
        (tmp_path / "test.scd").write_text(
            f'Stickslip.default = Stickslip("127.0.0.1", {port}); fork {{ {code}; 0.exit }}'
        )
        (tmp_path / "sclang.yaml").write_text(f"includePaths: ['{QUARK}']\n")
        environment = {"QT_QPA_PLATFORM": "offscreen", "QTWEBENGINE_DISABLE_SANDBOX": "1", "PATH": os.environ["PATH"]}
        command = ["sclang", "-l", tmp_path / "sclang.yaml", tmp_path / "test.scd"]
        try:
            options = {"env": environment | {"HOME": str(tmp_path)}, "stdin": subprocess.DEVNULL, "timeout": PATIENCE}
            output = subprocess.check_output(command, text=True, **options)
        except subprocess.TimeoutExpired as expired:
            pytest.fail(expired.stdout.decode())
        assert "ERROR" not in output and "WARNING" not in output, output
        return output

    return run


def test_pbind_sends_notes_ahead_in_exactly_spaced_bundles(sclang, listener):
    output = sclang(
        listener.getsockname()[1],
        r"""Pbind(\type, \stickslip, \voice, \v, \midinote, Pseq([60.5, Rest(), [62, 69]]), \dur, 0.25,
            \legato, 0.5, \amp, 0.75, \timbre, 0.25, \latency, 100).play(TempoClock(2));
        Stickslip.default.sendBundle(0, ['/now']); 0.5.wait""",
    )
    bundles = [OscBundle(listener.recv(1500)) for _ in range(7)]
    now, start = bundles[0].timestamp, bundles[1].timestamp
    assert start - now == pytest.approx(100, abs=0.01), output
    found = [(round(bundle.timestamp - start, 4), *bundle.content(0).params[:2]) for bundle in bundles[1:]]
    expected = [
        (0, 60.5, 0.75),
        (0.0625, 60.5, 0),
        (0.25, 62, 0.75),
        (0.3125, 62, 0),
        (0.25, 69, 0.75),
        (0.3125, 69, 0),
    ]
    assert found == [pytest.approx(note, abs=0.001) for note in expected]
    ids = [bundle.content(0).params[2] for bundle in bundles[1:]]
    assert ids[::2] == ids[1::2] and len(set(ids)) == 3
    assert (bundles[1].content(1).address, bundles[1].content(1).params) == ("/voice/v/timbre", [0.25, ids[0]])


def test_what_shapes_an_attack_goes_ahead_of_its_note(sclang, listener):
    sclang(
        listener.getsockname()[1],
        r"""(type: \stickslip, voice: \v, midinote: [60, 67], amp: 0.5, sustain: inf, articulation: "col-legno",
            dynamics: [0.25, 2], vibrato: 30, vibratoRate: 7).play; 0.1.wait""",
    )
    for pitch, dynamics in [(60, 0.25), (67, 2)]:
        messages = list(OscBundle(listener.recv(1500)))
        assert len({message.params[-1] for message in messages}) == 1
        assert [(message.address.removeprefix("/voice/v/"), *message.params[:-1]) for message in messages] == [
            ("articulation", "col-legno"),
            ("dynamics", dynamics),
            ("vibrato", 30, 7),
            ("note", pytest.approx(pitch), 0.5),
        ]


def test_a_violin_is_shaped_and_put_in_a_room(sclang, server):
    sclang(
        server.port,
        r"""var server = Stickslip.default, voice = server.add(\v, "violin");
        voice.dynamics(0.5).vibrato(40, 7).vibrato(30).articulation("tremolo").mute.room(0.25).damp;
        voice.dynamics(2, 60).vibrato(5, pitch: 60).articulation(\arco, 60).damp(60);
        server.room(decay: 3, output: [2, 1]).sync(50)""",
    )
    paths = ["notes/dynamics", "notes/vibrato-depth", "notes/vibrato-rate", "notes/articulation", "mute/value", "room"]
    assert [server.voice("v").get(path) for path in paths] == [0.5, 30, 7, "tremolo", 1, 0.25]
    assert list(server.get("/server/room/{decay,output}").values()) == [[3], [2, 1]]


def test_values_and_errors_come_back(sclang, server):
    output = sclang(
        server.port,
        r"""var server = Stickslip.default, voice = server.add(\T, "tromba-marina");
        server.onError = { |address| ("refused" + address).postln };
        voice.set(\pan, -0.5, "bow/friction", "thermal", \finger, [0.25, 1]);
        server.get("/voice/t/{pan,gain}", { |value, address| (address.asString + value).postln });
        voice.get("bow/friction", { |value| ("law" + value).postln });
        voice.get("finger/position", { |value| ("finger" + value).postln });
        voice.set(\nothing, 1);
        ("synced" + server.sync(50)).postln""",
    )
    expected = ["/voice/t/pan -0.5", "/voice/t/gain 1.0", "law thermal", "finger 0.25", "refused /voice/t/nothing"]
    assert {*expected, "synced true"} <= set(output.splitlines()), output


def test_the_example_plays_and_watches(sclang, server):
    output = sclang(server.port, f'"{QUARK}/Examples/play-and-watch.scd".load; 5.wait')
    assert max(map(int, re.findall(r"^(-?\d+) dB", output, re.MULTILINE))) > -40
    assert rejected(server) == 0


def test_the_quark_and_its_help_files_parse(sclang, listener):
    output = sclang(
        listener.getsockname()[1],
        f"""Quark.fromLocalPath("{QUARK}").data[\\name].postln;
        "{QUARK}/HelpSource/Classes/*".pathMatch.do {{ |path| SCDoc.parseFileFull(path).id.postln }}""",
    )
    assert "Stickslip\nDOCUMENT\nDOCUMENT\n" in output
