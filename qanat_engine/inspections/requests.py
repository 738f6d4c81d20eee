"""The parameters of `inspections`."""

from __future__ import annotations

from .. import parameters as p
from ..request import Request
from ..translation import msg


@p.frozen
class Observing:
    """A table of CCTV observations, and how to read it."""

    id_field: str = p.field(msg("Pipe id"), likely=["pipe_id", "asset_id", "id"], needed_with="observations")
    observations: p.OptionalLayer = p.layer(msg("CCTV observations"), optional=True)
    obs_id_field: str = p.field(
        msg("Pipe id in the observations"), "observations", likely=["pipe_id", "asset_id", "id"]
    )
    code_field: str = p.field(msg("Observation code"), "observations", likely=["code"])
    standard: p.Choice[str] = p.choice(
        msg("Coding standard"),
        {
            "en13508": "EN 13508-2",
            "wrc": "WRc MSCC",
            "pacp": "NASSCO PACP",
            "own": msg("Own table"),
            "study": msg("Tehran study's preset"),
        },
    )
    code_table: p.OptionalLayer = p.layer(
        msg("Own code table"),
        whole=True,
        optional=True,
        advanced=True,
        help=msg(
            "Columns code and defects. Defects are blockage, leakage, erosion, deform or none. BAB* "
            "matches BABAA."
        ),
    )
    severity_field: str | None = p.field(msg("Severity"), "observations", optional=True, advanced=True)
    min_severity: float | None = p.number(msg("Mildest severity that counts"), optional=True, advanced=True)
    low_is_severe: bool = p.switch(msg("Low severity numbers are worse"), advanced=True)
    obs_date_field: str | None = p.field(
        msg("Date of the observation"),
        "observations",
        optional=True,
        advanced=True,
        help=msg("With a date, only each pipe's last inspection counts."),
    )
    assume_sound: bool = p.switch(
        msg("Take pipes without observations as sound"),
        advanced=True,
        help=msg("Only if every pipe with a defect was filmed. Otherwise probabilities come out too low."),
    )


@p.frozen
class Inspections(Observing, Request):
    TITLE = msg("Defects from CCTV observations")
    HELP = (
        msg(
            "Joins a table of CCTV observations to the pipes by id, and sorts their codes into four defects. "
            "It adds blockage, leakage, erosion, deform and failed (any of them): 1 if seen, 0 if not, and "
            "empty for a pipe that was not inspected."
        ),
        msg(
            "The log counts unknown codes and ids that match no pipe. To check or change how codes are "
            "sorted, save “Codes seen”, edit it, and give it back as your own code table."
        ),
    )
    NUMBERS = {
        "UNKNOWN_CODES": msg("Observations with an unknown code"),
        "UNMATCHED": msg("Observations that match no pipe"),
    }
    REQUIRED = ("observations",)

    input: p.Layer = p.layer(msg("Pipes"))
    output: p.Output = p.output_layer(msg("Pipes with defects"))
    codes_seen: p.Output = p.output_layer(msg("Codes seen"), by_default=False, optional=True)
