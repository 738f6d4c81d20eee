"""Reading 200,000 rows: our CSV reader beside QGIS's, and cell parsing beside a plain loop over float()."""

from __future__ import annotations

import csv
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import ROOT, best_seconds

ROWS = 200_000


def columns() -> dict[str, list[str]]:
    generator = random.Random(1)
    lengths = [f"{generator.uniform(1, 300):.4f}" for _ in range(ROWS)]
    return {
        "clean lengths": lengths,
        "lengths with a decimal comma": [text.replace(".", ",") for text in lengths],
        "diameters with units": generator.choices(["200 mm", "DN150", '8"', "۳۰۰", "NA"], k=ROWS),
        "day-first dates": [
            f"{generator.randint(1, 28)}/{generator.randint(1, 12)}/{generator.randint(1950, 2020)}"
            for _ in range(ROWS)
        ],
    }


def cells() -> None:
    from qanat_engine.reading.table import Table

    table = columns()
    baseline = best_seconds(lambda: [float(text) for text in table["clean lengths"]])
    print(f"float() on each clean cell: {baseline:.3f} s")
    for field, reading in zip(table, ("lengths_m", "lengths_m", "diameters_mm", "years")):
        seconds = best_seconds(lambda: getattr(Table("pipes", table), reading)(field))  # noqa: B023
        print(f"{field}: {seconds:.3f} s, {seconds / baseline:.0f} times that")


def file() -> None:
    from support.qgis_app import open_layer, start

    start()
    from qanat.processing_provider.reading.table_files import read_table_file

    with tempfile.TemporaryDirectory() as folder:
        path, table = Path(folder, "pipes.csv"), columns()
        with path.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream).writerows([list(table), *zip(*table.values())])
        theirs = best_seconds(lambda: [feature.attributes() for feature in open_layer(path).getFeatures()])
        ours = best_seconds(lambda: read_table_file(path))
    print(f"CSV file: {ours:.2f} s, {ours / theirs:.2f} times QGIS's {theirs:.2f} s")


if __name__ == "__main__":
    if sys.argv[1:] == ["file"]:
        file()
    else:
        cells()
        subprocess.run([ROOT / "scripts" / "python", "qgis", __file__, "file"], check=True)
