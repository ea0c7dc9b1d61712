import os
import re
import subprocess

import pytest
from conftest import CLIENTS, PATIENCE, heard, received, rejected, score_of, wait_until
from pythonosc.osc_bundle import OscBundle

QUARK = CLIENTS / "supercollider"


@pytest.fixture
def sclang(tmp_path):
    def run(port, code, warning=None):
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
        assert "ERROR" not in output and (warning in output if warning else "WARNING" not in output), output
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
            ("vibrato-depth", 30),
            ("vibrato-rate", 7),
            ("note", pytest.approx(pitch), 0.5),
        ]


def test_the_timing_keys_of_events_act_as_on_scsynth(sclang, listener):
    cases = {
        "lag: [0, 0.25]": [(0, 60, 1), (1, 60, 0), (0.25, 64, 1), (1.25, 64, 0)],
        "timingOffset: [0, 0.5]": [(0, 60, 1), (1, 60, 0), (0.5, 64, 1), (1.5, 64, 0)],
        "strum: -0.25": [(0, 64, 1), (1, 64, 0), (0.25, 60, 1), (1.25, 60, 0)],
        "strum: 0.25, strumEndsTogether: true": [(0, 60, 1), (1, 60, 0), (0.25, 64, 1), (1, 64, 0)],
        "sendGate: false": [(0, 60, 1), (0, 64, 1)],
        "degree: [0, Rest()]": [(0, 60, 1), (1, 60, 0)],
        r"degree: 0, pan: -0.5, release: 2": [(0, -0.5), (0, 2), (0, 60, 1), (1, 60, 0)],
    }
    event = r"(type: \stickslip, voice: \v{}, degree: [0, 2], amp: 1, sustain: 1).putAll(({})).play"
    sclang(listener.getsockname()[1], ";".join(event.format(*case) for case in enumerate(cases)) + "; 0.1.wait")
    messages = received(listener)
    for index, (keys, expected) in enumerate(cases.items()):
        found = [(time, *values[:2]) for time, address, *values in messages if f"/v{index}/" in address]
        assert found == [pytest.approx(message, abs=0.001) for message in expected], keys
    assert [message[1] for message in messages[-4:-2]] == ["/voice/v6/pan", "/voice/v6/release"]


def test_an_envelope_in_a_pbind_swells_each_note(sclang, listener):
    sclang(
        listener.getsockname()[1],
        r"""Pbind(\type, \stickslip, \voice, \v, \midinote, Pseq([67, 69]), \dur, 1, \legato, 0.9,
            \dynamics, Pseq([[Env([0.15, 1.4, 0.15], [0.45, 0.45])], 1]),
            \amp, Pseq([0.7, [Env([0.1, 1, 0.1], [0.45, 0.45])]])).play; 1.2.wait""",
    )
    messages = received(listener)
    level = heard(score_of("violin", messages), 2, "level")
    for start in [0, 100]:
        assert level[start + 52] > 2 * max(level[start + 15], level[start + 90])
    assert {message[1] for message in messages} == {"/voice/v/note", "/voice/v/dynamics"}


def test_pmono_holds_one_note_and_ends_it(sclang, listener):
    sclang(
        listener.getsockname()[1],
        r"""var line = [\midinote, Pseq([62, 64, 66]), \dur, 0.3, \legato, Pseq([1, 0.5, 1])];
        Pmono(\stickslip, \voice, \v, *line).play;
        Pmono(\default, \type, \stickslip, \voice, Stickslip.default.voice(\w), *line).play;
        PmonoArtic(\stickslip, \voice, \x, *line).play; 1.1.wait""",
    )
    messages = received(listener)
    whole = [(0, 0.708), (0.3, 0.708), (0.6, 0.708), (0.9, 0)]
    for voice, expected, ids in [("v", whole, 1), ("w", whole, 1), ("x", [*whole[:2], (0.45, 0), *whole[2:]], 2)]:
        notes = [message for message in messages if message[1] == f"/voice/{voice}/note"]
        assert [(note[0], note[3]) for note in notes] == [pytest.approx(note, abs=0.001) for note in expected]
        assert len({note[4] for note in notes}) == ids
    score = score_of("violin", [message for message in messages if "/v/" in message[1]])
    assert heard(score, 1, "pitch")[25::30] == pytest.approx([62, 64, 66], abs=0.4)
    assert heard(score, 1, "notes/held")[5::10] == [1] * 9 + [0]


def test_a_pmono_ends_after_its_last_note_has_begun(sclang, listener):
    code = r"Pmono(\stickslip, \voice, \v, \dur, 0.05, \lag, Pseq([0, 0.3])).play; 0.3.wait"
    sclang(listener.getsockname()[1], code)
    notes = sorted(message for message in received(listener) if message[1] == "/voice/v/note")
    assert [note[3] > 0 for note in notes] == [True, True, False]


def test_a_pmono_that_began_on_scsynth_is_warned_of(sclang, listener):
    code = r"""Server.default.addr = Stickslip.default.addr;
        Pmono(\default, \type, \stickslip, \voice, \v, \dur, Pn(0.01, 2)).play; 0.1.wait"""
    sclang(listener.getsockname()[1], code, warning=r"write Pmono(\stickslip")


def test_a_section_is_tuned_seated_and_kept(sclang, server):
    output = sclang(
        server.port,
        r"""var server = Stickslip.default, voice = server.add(\v, "violin", 2), done = CondVar.new, lists = 0;
        var post = { |names| names.postcs; lists = lists + 1; done.signalAll };
        voice.players(2).human(0).string(1).tremoloRate(9).output(1, 4).azimuth(400).spread(0.5).store(\mine);
        server.gain(0.5).a4(415).save(\all).save(\all, true).sync(50);
        server.gain(1).load(\all).a4.sync(50);
        voice.preset(\default).preset(\mine).tuning.tuning("quarters").play(64, 0.7, 600, \vibrato, 0);
        server.sync(50);
        server.scenes(post).presets(post).tunings(post).keymaps(post);
        voice.presets(post);
        done.wait { lists == 5 }""",
    )
    assert "[ 'all' ]" in output and "[ 'quarters' ]" in output and output.count("'mine'") == 2, output
    voice = server.voice("v")
    paths = ["notes/players", "notes/human", "notes/string", "notes/tremolo-rate", "azimuth", "spread"]
    assert [voice.get(path) for path in paths] == [2, 0, 1, 9, 400, 0.5]
    assert server.get("/server/gain") == {"/server/gain": [0.5]}
    wait_until(lambda: voice.get("pitch") == pytest.approx(62, abs=0.2))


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
