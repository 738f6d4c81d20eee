"""Time and memory of importing generated surveys of 20 and 200 MB, from the file to GeoPackages.

Usage: cctv_import.py [isybau] [ribx] [sufrib]. The baseline only parses the file and keeps nothing.
"""

from __future__ import annotations

import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import iterparse

from measure import best_seconds, run_qgis_process

SIZES_MB = (20, 200)
CODES = ("BABBA", "BAJB", "BBAA", "BCAAA", "BBCA", "BAFAE", "BDD")
Ends = tuple[str, float, float]
Seen = list[tuple[float, str, int]]


def tags(**values: object) -> str:
    return "".join(f"<{tag}>{value}</{tag}>\n" for tag, value in values.items() if value != "")


def isybau(name: str, up: Ends, down: Ends, seen: Seen) -> str:
    start, end = (tags(Rechtswert=400_000 + x, Hochwert=5_200_000 + y) for _, x, y in (up, down))
    line = tags(Geometriedaten=tags(Kanten=tags(Kante=tags(Start=start, Ende=end))), CRSLage="ETRS89_UTM32")
    edge = tags(
        KnotenZulauf=up[0], KnotenAblauf=down[0], Laenge=40, Material="B", Profil=tags(Profilhoehe=300)
    )
    states = "".join(
        tags(
            RZustand=tags(Station=at, InspektionsKode=code[:3], Charakterisierung1=code[3:4])
            + tags(Quantifizierung1Numerisch=size, Klassifizierung=tags(MaxSKeAuto=size % 5 + 1))
        )
        for at, code, size in seen
    )
    survey = tags(
        Inspektionsdatum="2020-05-06", Rohrleitung=tags(Inspektionsrichtung="O", Inspektionsdaten=states)
    )
    return tags(
        AbwassertechnischeAnlage=tags(Objektbezeichnung=name, Baujahr=1970, Kante=edge, Geometrie=line),
        InspizierteAbwassertechnischeAnlage=tags(Objektbezeichnung=name, OptischeInspektion=survey),
    )


def ribx(name: str, up: Ends, down: Ends, seen: Seen) -> str:
    start, end = (
        f'<gml:Point srsName="Netherlands-RD"><gml:pos>{x} {y}</gml:pos></gml:Point>'
        for _, x, y in (up, down)
    )
    header = tags(AAA=name, AAB=up[0], AAD=up[0], AAE=start, AAF=down[0], AAG=end, AAK="A", ABF="2020-05-06")
    states = "".join(
        tags(ZC=tags(A=code[:3], B=code[3:4], D=size, I=at, N=f"{name}.mpg|00:{size:02}:00"))
        for at, code, size in seen
    )
    return tags(ZB_A=header + tags(ABQ=40, ACB=300, ACD="AG", ACN=1970) + states)


def sufrib(name: str, up: Ends, down: Ends, seen: Seen) -> str:
    def line(kind: str, count: int, width: int, cells: dict[int, object]) -> str:
        return "|".join([kind, *(f"{cells.get(at, '')!s:<{width}}" for at in range(1, count))]) + "\n"

    ends = {4: up[0], 5: f"{up[1]}/{up[2]}", 6: down[0], 7: f"{down[1]}/{down[2]}"}
    rows = (
        line("*WAAR", 23, 19, {1: at, 5: name, 6: code[:3], 7: code[3:4], 9: size}) for at, code, size in seen
    )
    return line("*RIOO", 49, 12, {1: name, **ends, 11: "A", 18: "2020-05-06", 25: 40, 27: 300}) + "".join(
        rows
    )


def records(write: Callable[[str, Ends, Ends, Seen], str]) -> Iterator[str]:
    rng = random.Random(1)
    for number in range(10**9):
        up, down = (
            (f"M{number + n}", 100_000 + 40 * (number % 500 + n), 450_000 + number // 500 * 40)
            for n in (0, 1)
        )
        found = sorted(
            (round(rng.uniform(0, 40), 1), rng.choice(CODES), rng.randrange(60)) for _ in range(10)
        )
        yield write(f"P{number}", up, down, [(0, "BCD", 0), *found, (40, "BCE", 0)])


def generate(path: Path, name: str, megabytes: int) -> int:
    """Returns the number of pipes. Each has twelve observations."""
    root = {"isybau": "Identifikation", "ribx": "DATA"}.get(name)
    with path.open("w", encoding="utf-8") as file:
        written = file.write(f'<{root} xmlns:gml="urn:gml">\n') if root else 0
        stream, count = records({"isybau": isybau, "ribx": ribx, "sufrib": sufrib}[name]), 0
        while written < megabytes * 10**6:
            written, count = written + file.write(next(stream)), count + 1
        file.write(f"</{root}>" if root else "")
    return count


def only_parse(path: Path, name: str) -> None:
    if name == "sufrib":
        with path.open(encoding="utf-8") as file:
            for line in file:
                [cell.strip() for cell in line.split("|")]
    else:
        for _, element in iterparse(path):
            element.clear()


def main() -> None:
    for name in sys.argv[1:] or ["isybau"]:
        seconds = []
        for megabytes in SIZES_MB:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "survey")
                pipes = generate(path, name, megabytes)
                baseline = best_seconds(partial(only_parse, path, name), 1)
                layers = ("OUTPUT", "MANHOLES", "INSPECTIONS", "OBSERVATIONS")
                outputs = {layer: Path(folder, f"{layer}.gpkg") for layer in layers}
                wall, peak = run_qgis_process("importcctv", FILES=path, **outputs)
            seconds.append(wall)
            print(
                f"{name} {megabytes} MB, {pipes:,} pipes, {12 * pipes:,} observations: {wall:.1f} s, "
                f"{wall / baseline:.1f} times the baseline's {baseline:.2f} s; peak {peak:.0f} MB",
                flush=True,
            )
        print(f"{name}: ten times the size takes {seconds[1] / seconds[0]:.1f} times as long")


if __name__ == "__main__":
    main()
