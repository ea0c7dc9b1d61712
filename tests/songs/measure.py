"""Renders songs with no flag, and holds their intonation and their peak to the targets. scripts/songs runs it.

It reads the notes with mido, so it shares nothing with what it checks.
"""

import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np
import soundfile

SHORTEST_NOTE = 0.08
MOST_CENTS = 20.0
LEAST_SHARE = 0.99
MOST_LIMITING_DB = 1.0
LOWEST_HERTZ = 38.0
HIGHEST_HERTZ = 3000.0
# Semitones either way in which a note's pitch is looked for.
REACH = 6
HARMONICS = 8
# The part of a note that is measured. What comes before is its attack, and the last note's end.
MEASURED = (0.35, 0.95)


class Note(NamedTuple):
    start: float
    end: float
    key: int


def notes_by_track(song: Path) -> dict[int, list[Note]]:
    """Tracks are counted from 1."""
    file = mido.MidiFile(song, clip=True)
    ticks = np.cumsum([0] + [message.time for message in mido.merge_tracks(file.tracks)])
    seconds = np.cumsum([0.0] + [message.time for message in file])
    notes = defaultdict(list)
    for number, track in enumerate(file.tracks, 1):
        held: dict[tuple[int, int], float] = {}
        times = np.interp(np.cumsum([message.time for message in track]), ticks, seconds)
        for now, message in zip(times, track, strict=True):
            if message.type in ("note_on", "note_off"):
                if (start := held.pop((message.channel, message.note), None)) is not None:
                    notes[number].append(Note(start, now, message.note))
                if message.type == "note_on" and message.velocity > 0:
                    held[message.channel, message.note] = now
    return notes


def solo_notes(notes: list[Note]) -> list[Note]:
    """Those that are long enough, and that no other overlaps."""
    starts, ends, _ = np.array(notes).T
    long = [note for note in notes if note.end - note.start >= SHORTEST_NOTE - 1e-6]
    return [note for note in long if np.sum((starts < note.end - 1e-3) & (ends > note.start + 1e-3)) == 1]


class Reading(NamedTuple):
    """The cents by which a note is off: by its harmonics, and by the period of all that sounds."""

    note: Note
    cents: float
    period_cents: float

    def is_off(self) -> bool:
        # The period is longer where the last note still rings. It is shorter only if the string is on an overtone.
        return abs(self.cents) > MOST_CENTS or self.period_cents > 100 * REACH


def pitch_near(key: int, sound: np.ndarray, rate: int) -> float:
    """The MIDI pitch whose harmonics are strongest."""
    size = max(1 << 16, len(sound))
    spectrum = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), size))
    pitches = key + np.arange(-REACH, REACH, 0.005)
    hertz = np.outer(440 * 2 ** ((pitches - 69) / 12), np.arange(1, HARMONICS + 1))
    return pitches[np.interp(hertz, np.fft.rfftfreq(size, 1 / rate), spectrum).sum(axis=1).argmax()]


def pitch_of_period(sound: np.ndarray, rate: int) -> float:
    """As a MIDI pitch, by the first peak of the normalised autocorrelation that is nearly as high as any."""
    longest = min(int(rate / LOWEST_HERTZ), len(sound) // 2)
    products = np.fft.irfft(np.abs(np.fft.rfft(sound, 2 * len(sound))) ** 2)[:longest]
    energies = np.cumsum(sound**2)[::-1] + np.cumsum(sound[::-1] ** 2)[::-1]
    curve = 2 * products / (energies[:longest] + 1e-30)
    lags = np.arange(max(int(rate / HIGHEST_HERTZ), int(np.argmax(curve < 0))), longest - 1)
    peaks = lags[(curve[lags] > curve[lags - 1]) & (curve[lags] >= curve[lags + 1]) & (curve[lags] > 0)]
    if len(peaks) == 0:
        return 0.0
    lag = peaks[np.argmax(curve[peaks] > 0.9 * curve[peaks].max())]
    before, at, after = curve[lag - 1 : lag + 2]
    return 69 + 12 * np.log2(rate / (lag + (before - after) / (2 * (before - 2 * at + after))) / 440)


def readings(path: Path, notes: list[Note]) -> list[Reading]:
    """One for each solo note."""
    sound, rate = soundfile.read(path)
    sound = sound.sum(axis=1)

    def read(note: Note) -> Reading:
        first, last = (int(rate * (note.start + share * (note.end - note.start))) for share in MEASURED)
        pitches = pitch_near(note.key, sound[first:last], rate), pitch_of_period(sound[first:last], rate)
        return Reading(note, *(100 * (pitch - note.key) for pitch in pitches))

    return [read(note) for note in solo_notes(notes)]


def share_in_tune(found: list[Reading]) -> float:
    return 1 - sum(reading.is_off() for reading in found) / len(found)


def report(what: str, found: list[Reading]) -> None:
    if not found:
        print(f"  {what}: no solo notes")
        return
    by_period = np.mean([abs(reading.period_cents) <= MOST_CENTS for reading in found])
    print(
        f"  {what}: {share_in_tune(found):.1%} of {len(found)} solo notes within {MOST_CENTS:.0f} cents, "
        f"median {np.median([abs(reading.cents) for reading in found]):.1f}; by the period alone {by_period:.1%}"
    )
    for (start, end, key), cents, period_cents in [reading for reading in found if reading.is_off()][:12]:
        print(
            f"    {start:7.2f} s, {1000 * (end - start):4.0f} ms, key {key}: {cents:+.0f} and {period_cents:+.0f} cents"
        )


def check(stickslip: str, song: Path, work: Path, totals: dict[str, list[Reading]]) -> bool:
    """Adds the song's readings to `totals`, and says whether its peak is whole."""
    print(song.name)
    command = [stickslip, "render", song, "-o", work / "mix.wav", "--stems", work / "stems", "--bits", "32"]
    said = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    notes = notes_by_track(song)
    voices = {int(track): voice for track, voice in re.findall(r"--track (\d+)=(\S+)", said)}
    voices = voices or dict(zip(notes, re.findall(r"--voice ([^=]+)=", said), strict=False))
    found = {"in the mix": readings(work / "mix.wav", list(chain(*notes.values())))}
    if len(notes) > 1:
        of_parts = [readings(work / "stems" / f"{voices[track]}.wav", notes[track]) for track in notes]
        found["in each part's stem"] = list(chain(*of_parts))
    for what, own in found.items():
        report(what, own)
        totals[what] += own

    # The stems add up to the mix as it was before the limiter.
    unlimited = np.abs(sum(soundfile.read(stem)[0] for stem in (work / "stems").iterdir())).max()
    peak = np.abs(soundfile.read(work / "mix.wav")[0]).max()
    limiting = max(0.0, 20 * np.log10(unlimited / peak))
    is_whole = limiting <= MOST_LIMITING_DB
    print(f"  peak {20 * np.log10(peak):.1f} dBFS, limited by {limiting:.1f} dB{'' if is_whole else '  MISSED'}")
    return is_whole


def main(stickslip: str, *songs: str) -> int:
    results = []
    totals: dict[str, list[Reading]] = defaultdict(list)
    for song in songs:
        with tempfile.TemporaryDirectory() as work:
            results.append(check(stickslip, Path(song), Path(work), totals))
    print("all together")
    for what, found in totals.items():
        if found:
            share = share_in_tune(found)
            results.append(share >= LEAST_SHARE)
            print(f"  {what}: {share:.1%} of {len(found)} solo notes{'' if results[-1] else '  MISSED'}")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
