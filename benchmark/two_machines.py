"""Two servers, each on its own JACK server, pluck a string at the same time tags. zita-njbridge carries the far one's
sound to the near one's JACK, where both are recorded. The plucks are then repeated, with the far server's tags
earlier by the median distance.
"""

import itertools
import socket
import sys
import time
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from studio import RATE, Studio

from stickslip import Server

BLOCK = 128
PLUCKS = 100
# No whole number of blocks, so that the plucks fall on every place in one.
SPACING_SECONDS = 0.4137
# The bridge needs this long to lock to the far clock.
SETTLING_SECONDS = 15


def free_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def onsets(sound: NDArray[np.float32]) -> NDArray[np.float64]:
    """The seconds at which the sound passes a fifth of its peak, after a pause."""
    loud = np.flatnonzero(np.abs(sound) > 0.2 * np.abs(sound).max())
    return np.asarray(loud[np.diff(loud, prepend=-RATE) > SPACING_SECONDS / 2 * RATE] / RATE)


def distances(near: Server, far: Server, ears: Iterator[NDArray[np.float32]], advance: float) -> NDArray[np.float64]:
    """How many seconds after the near server's pluck each of the far one's is heard."""
    start = time.time() + 1
    for pluck in range(PLUCKS):
        moment = start + pluck * SPACING_SECONDS
        for server, tag in [(near, moment), (far, moment - advance)]:
            server.send("/voice/v/pluck", 0.2, 0.5, at=tag)
            server.send("/voice/v/reset", at=tag + SPACING_SECONDS / 4)
    sound = np.concatenate(list(itertools.islice(ears, round(PLUCKS * SPACING_SECONDS) + 3)))
    here, there = onsets(sound[:, 0]), onsets(sound[:, 1])
    if not len(here) == len(there) == PLUCKS:
        sys.exit(f"of {PLUCKS} plucks, {len(here)} were heard from the near server and {len(there)} from the far one")
    return there - here


def report(title: str, seconds: NDArray[np.float64]) -> None:
    least, low, median, high, most = 1000 * np.percentile(seconds, [0, 5, 50, 95, 100])
    print(f"{title}: median {median:.2f} ms; 90% from {low:.2f} to {high:.2f}; all from {least:.2f} to {most:.2f}")


def main(program: str) -> None:
    with Studio(BLOCK) as here, Studio(BLOCK) as there:
        near, _ = here.serve(program, "--voice=v=bowed-string")
        far, _ = there.serve(program, "--voice=v=bowed-string")
        port = free_port()
        here.start(f"zita-n2j --chan 1 127.0.0.1 {port}")
        there.start(f"zita-j2n --chan 1 127.0.0.1 {port}")
        there.connect("stickslip:out_1", "zita-j2n:in_1")
        time.sleep(SETTLING_SECONDS)
        ears = here.hear("stickslip:out_1", "zita-n2j:out_1")
        plain = distances(near, far, ears, 0)
        report("the same tags", plain)
        report("the far tags earlier", distances(near, far, ears, float(np.median(plain))))
        print("dropouts:", *(server.get("/status/dropouts")["/status/dropouts"][0] for server in [near, far]))


if __name__ == "__main__":
    main(sys.argv[1])
