"""Bows a note on a running server, and plots the string's shape at several moments."""

import argparse
import itertools

import matplotlib.pyplot as plt

from stickslip import Server


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=7770)
    parser.add_argument("--out", help="save the plot to this file instead of showing it")
    args = parser.parse_args()

    with Server(port=args.port) as server:
        voice = server.add("plot", "bowed-string")
        try:
            voice.note(55, 0.8)
            # The first half second is the attack.
            for profile in itertools.islice(server.watch(voice.address("string/profile"), hz=30), 15, 27):
                millimetres = [1000 * float(metres) for metres in profile.values]
                plt.plot([point / (len(millimetres) - 1) for point in range(len(millimetres))], millimetres)
            print(f"level {float(voice.get('level')):.4f}")
        finally:
            voice.remove()

    plt.title("A bowed string: two straight lines and a travelling corner")
    plt.xlabel("position along the string")
    plt.ylabel("displacement (mm)")
    if args.out:
        plt.savefig(args.out)
    else:
        plt.show()


if __name__ == "__main__":
    main()
