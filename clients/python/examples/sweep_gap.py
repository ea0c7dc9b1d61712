"""Renders the tromba marina with several gaps under its bridge, and measures how it rattles. Needs no server."""

import argparse
from pathlib import Path

from stickslip import Score

FORCE = "/voice/t/rattle/force"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the sound files go")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    print("gap (um)  time in contact (%)  peak force (N)")
    for micrometres in (0, 2, 5, 10, 100):
        score = Score().at(0, "/server/add", "t", "tromba-marina")
        score.at(0, "/voice/t/rattle/gap", micrometres * 1e-6)
        score.at(0, "/voice/t/finger", 0.434, 1).at(0, "/voice/t/bow", 0.13, 0.1, 0.2)
        force = score.render(folder / f"gap-{micrometres}um.wav", seconds=2, trace=[FORCE])[FORCE]
        in_contact = sum(newtons > 0 for newtons in force) / len(force)
        print(f"{micrometres:8}  {100 * in_contact:19.1f}  {max(force):14.3f}")


if __name__ == "__main__":
    main()
