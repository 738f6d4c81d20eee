"""The parameters of `sampledata`."""

from __future__ import annotations

from .. import parameters as p
from ..request import Request
from ..translation import msg


@p.frozen
class SampleData(Request):
    TITLE = msg("Generate a sample town")
    HELP = (
        msg(
            "Generates a town to try every analysis on: streets, sewers with manholes and CCTV observations, "
            "water mains with breaks, valves, customers and an EPANET model, treatment plants, and the city "
            "around them."
        ),
        msg(
            "The layers are written to town.gpkg in the folder that you choose. The same size and seed give "
            "the same town. Nothing in it is real."
        ),
    )
    TEXTS = {"TOWN": msg("The town's GeoPackage")}

    pipes: int = p.integer(msg("Number of sewer pipes"), 1500, 10, 1000000)
    seed: int = p.seed()
    output: p.Output = p.output_folder(msg("Folder for the town"))
