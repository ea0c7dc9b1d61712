"""Scores, and rendering them with the `stickslip` program."""

import csv
import os
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path

from ._connection import StickslipError, Value, plain


class Score:
    """Timed messages, in any order. `str()` gives the text of a score file."""

    def __init__(self) -> None:
        self._lines: list[str] = []

    def __str__(self) -> str:
        return "".join(self._lines)

    def at(self, seconds: float, address: str, *values: Value) -> "Score":
        """Adds a message, and returns the score so that calls can be chained."""
        if address.split() != [address]:
            raise ValueError(f"{address!r} is not an address: give its values as further arguments")
        self._lines.append(" ".join([repr(plain(seconds)), address, *map(_word, values)]) + "\n")
        return self

    def render(
        self,
        wav: str | os.PathLike[str] | None = None,
        *,
        seconds: float | None = None,
        trace: Sequence[str] = (),
        options: Sequence[str] = (),
    ) -> dict[str, list[float]]:
        """Runs `stickslip render`, which must be on the PATH, with any further command-line `options`.

        Returns one value per sample, or per row of a `--trace-rate`, for `time` and for each traced address.
        What the program warns of becomes a Python warning.
        """
        program = shutil.which("stickslip")
        if program is None:
            raise StickslipError("the stickslip program is not on the PATH")
        with tempfile.TemporaryDirectory() as folder:
            score, table = Path(folder, "python.score"), Path(folder, "trace.csv")
            score.write_text(str(self), encoding="utf-8")
            command = [program, "render", str(score), "-o", os.path.abspath(wav or Path(folder, "out.wav")), *options]
            if seconds is not None:
                command.append(f"--seconds={seconds}")
            if trace:
                addresses = [trace] if isinstance(trace, str) else trace
                command += [f"--trace-out={table}", *(f"--trace={address}" for address in addresses)]
            result = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
            if result.returncode != 0:
                raise StickslipError(result.stderr.strip())
            if result.stderr.strip():
                warnings.warn(result.stderr.strip(), stacklevel=2)
            return _columns(table) if trace else {}


def _word(value: Value) -> str:
    if not isinstance(value, str):
        return repr(plain(value))
    letters = (
        letter if letter.isprintable() and letter not in '"\\' else f"\\u{{{ord(letter):x}}}" for letter in value
    )
    return '"' + "".join(letters) + '"'


def _columns(table: Path) -> dict[str, list[float]]:
    with table.open(newline="", encoding="utf-8") as file:
        rows = csv.reader(file)
        names = next(rows)
        columns: list[list[float]] = [[] for _ in names]
        for row in rows:
            for column, cell in zip(columns, row, strict=True):
                column.append(float(cell or "nan"))
    return dict(zip(names, columns, strict=True))
