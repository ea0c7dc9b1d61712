"""Instrument files that are legal, and as slow to build, as heavy to play or as large as the limits allow."""

from collections.abc import Callable

PLAYED = "ear = {type='pickup', gain=100, on='s', at=0.1}\npl = {type='pluck', on='s'}\nnotes.by = 'pl'\n"


def each(count: int, line: Callable[[int], str]) -> str:
    return "".join(line(index) for index in range(count))


def string(hertz: float = 100, modes: int = 512) -> str:
    return f"s = {{type='string', length=1, frequency={hertz}, modes={modes}, stiffness=0}}\n{PLAYED}"


def row(strings: int, hertz: float = 100, modes: int = 512, name: str = "s") -> str:
    pitches = [hertz + index / 8 for index in range(strings)]
    line = f"{name} = {{type='string', length=1, frequencies={pitches}, modes={modes}}}\n"
    return line + (PLAYED if name == "s" else "")


def plate(name: str, intervals: int, loss: float = 50) -> str:
    return (
        f"{name} = {{type='plate', length=1, width=1, thickness=1e-4, density=1000, stiffness=1e6, high-loss=0, "
        f"spacing={1 / intervals}, loss={loss}}}\n{name}e = {{type='pickup', gain=100, on='{name}', at=[0.3, 0.4]}}\n"
        f"{name}k = {{type='spring', stiffness=100, between=[{{part='s', at=0.05}}, {{part='{name}', at=[0.4, 0.6]}}]}}\n"
    )


def springs(count: int) -> str:
    """So many on each of the strings `s`, which all touch each other."""
    return each(
        count,
        lambda n: (
            f"k{n}x = {{type='spring', stiffness=1e9, exponent=1.5, between=[{{part='s', at={(n + 1) / 70}}}]}}\n"
        ),
    )


def body(n: int) -> str:
    points = ", ".join(f"p{point}=1" for point in range(64))
    return f"b{n} = {{type='modes', frequencies={list(range(100, 356))}, decays=1, points={{{points}}}}}\n"


def pad(n: int) -> str:
    drives = "[" + "{from='x', to='t/loss', curve=[0, 1]}," * 64 + "]"
    fingers = f"{{role='r', plays=[50, 60], drives={drives}, scales={drives}}}," * 8
    return f"pad{n} = {{type='pad', zones=[{{each='s', fingers=[{fingers}]}}]}}\n"


def chain(name: str, top: str, layer: Callable[[int], str]) -> dict[str, str]:
    """A file that extends eight others."""
    files = {f"{name}-{n}": (f"extends = '{name}-{n + 1}'\n" if n < 7 else "") + layer(n) for n in range(8)}
    return {name: f"extends = '{name}-0'\n{top}"} | files


def all_files() -> dict[str, str]:
    """By name. A name that ends in a digit is only there to be extended."""
    wide_ears = each(
        900, lambda n: f"e{n} = {{type='pickup', gain=100, on='p', at=[0.5, 0.5], width={0.3 + n / 9000}}}\n"
    )
    settings = "".join(f"r{n}x={{loss=1, length=1, high-loss=0, stiffness=0, follows='a4'}}, " for n in range(5))
    many_rows = row(128, modes=16) + each(5, lambda n: row(127, modes=16, name=f"r{n}x"))
    barrier = "b = {type='barrier', on='s', position=0.02, after=0.1, points=48, stiffness=1e9, exponent=1.5}\n"
    return {
        "long-row": row(128),
        "most-parts": many_rows,
        "like-plates": string() + each(14, lambda n: plate(f"p{n}x", 66)),
        "unlike-plates": string(40) + each(14, lambda n: plate(f"p{n}x", 66, 50 + n)),
        "small-plates": string(40) + each(60, lambda n: plate(f"p{n}x", 31, 50 + n)),
        "largest-grid": row(1, 40) + plate("p", 254),
        "most-modes": row(16, 5, 4096) + springs(1),
        "touching-springs": string(40) + springs(62),
        "most-springs": row(15, 20, 4096) + springs(62),
        "most-barriers": row(10, 400) + barrier + springs(14),
        "wide-pickups": string() + plate("p", 254) + wide_ears,
        "most-presets": many_rows + each(128, lambda n: f"presets.p{n} = {{{settings} gain=1}}\n"),
        "one-pad": row(128, modes=16) + row(127, modes=16, name="t") + pad(0),
        **chain(
            "most-pads",
            row(128, modes=16) + row(127, modes=16, name="t"),
            lambda n: each(5, lambda m: pad(5 * n + m)),
        ),
        **chain("most-bodies", string(), lambda n: each(120, lambda m: body(120 * n + m))),
        **chain("most-keys", string(), lambda n: each(17_000, lambda m: f"{'abcdefgh'[n]}{m}=false\n")),
        **chain("stale-presets", many_rows, lambda n: f"[presets.p{n}]\n" + each(25_000, lambda m: f"a{m}=1\n")),
    }
