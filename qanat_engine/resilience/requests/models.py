"""The parameters of `swmmlayers` and `buildswmm`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ... import parameters as p
from ...request import Request
from ...translation import msg
from .. import defaults
from ..swmm.drawing import map_sections


@p.frozen
class SwmmModel:
    """A model, and where on Earth it lies."""

    model: p.File = p.file(msg("SWMM model"), "inp", help=msg("A SWMM 5 input file. It is never changed."))
    crs: str = p.model_crs()


@p.frozen
class SwmmLayers(SwmmModel, Request):
    TITLE = msg("Layers from a SWMM model")
    HELP = (
        msg(
            "Draws any SWMM 5 model as layers of conduits, nodes and other links, each with its id in "
            "swmm_id. Levels and lengths are in metres and diameters in millimetres, whatever the model's "
            "own units."
        ),
        msg("Select conduits on the result to make them the candidates of a global resilience analysis."),
    )

    output: p.Output = p.output_layer(msg("Conduits"), "line")
    nodes: p.Output = p.output_layer(msg("Nodes"), "point", optional=True)
    other_links: p.Output = p.output_layer(msg("Pumps, weirs and other links"), "line", optional=True)


@p.frozen
class BuildSwmm(Request):
    TITLE = msg("Build a SWMM model")
    HELP = (
        msg(
            "Makes a dry-weather SWMM model of a gravity sewer from pipe and manhole layers. Each manhole "
            "gets the people who live nearest to it, a flow per person and a daily pattern. Without from and "
            "to fields, pipes are joined to the manholes at their ends."
        ),
        msg(
            "Outfalls that are not marked are found, pipes that point the wrong way are turned, and missing "
            "levels and diameters are estimated. The problem layer shows each such place: check it before "
            "you rely on the model. Add pumps, weirs and tanks in SWMM."
        ),
    )
    NUMBERS = {
        "CONDUITS": msg("Pipes in the model"),
        "PEOPLE": msg("People served"),
        "PROBLEM_COUNT": msg("Number of problems"),
    }

    input: p.Layer = p.layer(msg("Pipes"), "line")
    id_field: str | None = p.field(
        msg("Pipe id"), likely=["pipe_id", "swmm_id", "id"], imported="pipe_id", optional=True
    )
    diameter_field: str = p.field(msg("Diameter"), likely=["diameter", "diam", "size"], imported="diameter")
    from_field: str | None = p.field(
        msg("From manhole"), likely=["from_node", "us_node", "from"], imported="from_node", optional=True
    )
    to_field: str | None = p.field(
        msg("To manhole"), likely=["to_node", "ds_node", "to"], imported="to_node", optional=True
    )
    invert_up_field: str | None = p.field(
        msg("Upstream invert level"), likely=["invert_up", "us_invert"], imported="invert_up", optional=True
    )
    invert_dn_field: str | None = p.field(
        msg("Downstream invert level"), likely=["invert_dn", "ds_invert"], imported="invert_dn", optional=True
    )
    depth_field: str | None = p.field(
        msg("Depth to the invert, where levels are missing"),
        likely=["depth"],
        imported="depth",
        optional=True,
    )
    manholes: p.Layer = p.layer(msg("Manholes"), "point")
    node_id_field: str | None = p.field(
        msg("Manhole id"), "manholes", likely=["node_id", "swmm_id", "id"], imported="node_id", optional=True
    )
    ground_field: str | None = p.field(
        msg("Ground level"),
        "manholes",
        likely=["ground", "rim", "cover_level"],
        imported="ground",
        optional=True,
    )
    invert_field: str | None = p.field(
        msg("Manhole invert level"), "manholes", likely=["invert"], imported="invert", optional=True
    )
    outfall_field: str | None = p.field(
        msg("Is an outfall (1 or 0)"), "manholes", likely=["outfall"], imported="outfall", optional=True
    )
    population: p.OptionalLayer = p.layer(
        msg("Population areas"),
        "polygon",
        optional=True,
        help=msg("If empty, every kilometre of pipe serves the same number of people."),
    )
    people_field: str = p.field(msg("Population"), "population", likely=["people", "population", "pop"])
    people_unit: p.Choice[str] = p.choice(
        msg("The population is given as"), {"people": msg("People"), "per hectare": msg("People per hectare")}
    )
    flow: float = p.number(msg("Sewage per person (litres a day)"), defaults.LITRES_PER_PERSON, 1, 10000)
    people_per_km: float = p.number(
        msg("People per km of pipe, with no population layer"), defaults.PEOPLE_PER_KM, 1, advanced=True
    )
    find_outfalls: bool = p.switch(
        msg("Find outfalls for parts that have none marked"),
        True,
        advanced=True,
        help=msg("If off, and some outfalls are marked, such parts are left out."),
    )
    pattern: str = p.text(
        msg("Daily pattern"),
        ",".join(map(str, defaults.DAILY_PATTERN)),
        optional=True,
        advanced=True,
        help=msg("24 numbers, one per hour from midnight. They are scaled to a mean of 1."),
    )
    roughness: float = p.number(msg("Manning's n"), defaults.MANNING, 0.001, 1, advanced=True)
    tolerance: float = p.number(msg("Snapping distance (m)"), defaults.SNAP_METRES, 0, advanced=True)
    diameter_unit: p.Choice[str] = p.diameter_unit()
    level_unit: p.Choice[str] = p.length_unit(msg("Unit of levels and depths"))
    model: p.Output = p.output_file(msg("SWMM model"), "inp")
    problems: p.Output = p.output_layer(msg("Problems"), "point", measured=True, optional=True)

    def located_files(
        self, values: Mapping[str, Any], to_input: Callable[[float, float], Sequence[float]], in_degrees: bool
    ) -> dict[str, str]:
        model = values["model"]
        nodes, bends = (
            [(name, *to_input(x, y)) for name, x, y in model[part]] for part in ("coordinates", "vertices")
        )
        return {"MODEL": model["text"] + map_sections(nodes, bends, 8 if in_degrees else 3)}
