"""The parameters of `inspections`."""

from __future__ import annotations

from collections.abc import Sequence

from .. import parameters as p
from ..request import Request
from ..translation import msg

# Fields that `inspections` writes, and later steps read unasked.
CCTV_FIELDS = ("str_grade", "cctv_year", "cctv_seen", "cctv_state")
# Exchange files hold an EN code's first characterisation in a column of its own.
CHARACTERISATION_FIELDS = ("char1", "characterisation1", "characterization1")


@p.frozen
class Observing:
    """A table of CCTV observations, and how to read it."""

    id_field: str = p.field(
        msg("Pipe id"), likely=["pipe_id"], imported="pipe_id", needed_with="observations"
    )
    observations: p.OptionalLayer = p.layer(msg("CCTV observations"), optional=True)
    obs_id_field: str = p.field(
        msg("Pipe id in the observations"), "observations", likely=["pipe_id"], imported="pipe_id"
    )
    code_field: str = p.field(msg("Observation code"), "observations", likely=["code"], imported="full_code")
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
            "matches BABAA. Optional columns: kind (structural, service or abandoned) and severity (1 to 5)."
        ),
    )
    severity_field: str | None = p.field(
        msg("Severity"),
        "observations",
        likely=["severity"],
        imported="severity",
        unless=["code_table"],
        optional=True,
        help=msg("From 1 (slight) to 5 (worst). Without it, each code has its usual severity."),
    )
    severities: str = p.text(
        msg("Severities, mildest first"),
        optional=True,
        advanced=True,
        help=msg("For another scale, such as 1,2,3 or low,medium,high."),
    )
    min_severity: float | None = p.number(msg("Mildest severity that counts"), optional=True, advanced=True)
    low_is_severe: bool = p.switch(msg("Low severity numbers are worse"), advanced=True)
    obs_date_field: str | None = p.field(
        msg("Date of the observation"),
        "observations",
        likely=["date", "inspected"],
        imported="date",
        optional=True,
        help=msg("With a date, each pipe's last complete inspection replaces the earlier ones."),
    )
    assume_sound: bool = p.switch(
        msg("Take pipes without observations as sound"),
        advanced=True,
        help=msg("Only if every pipe with a defect was filmed. Otherwise probabilities come out too low."),
    )

    def characterisations(self, layer: str, present: Sequence[str]) -> list[str]:
        return [
            name for name in present if layer == "observations" and name.lower() in CHARACTERISATION_FIELDS
        ]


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
            "It also grades each pipe from 1 (best) to 5 (worst): str_grade for its structure, and srv_grade "
            "for roots, deposits and infiltration. cctv_seen says in words what the camera saw. An abandoned "
            "survey, or one with an unknown code, never makes a pipe sound."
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
    WHOLE_INPUT = True
    REQUIRED = ("observations",)

    input: p.Layer = p.layer(msg("Pipes"))
    output: p.Output = p.output_layer(msg("Pipes with defects"))
    codes_seen: p.Output = p.output_layer(msg("Codes seen"), by_default=False, optional=True)

    def columns(self, layer: str, present: Sequence[str]) -> list[str]:
        return list(dict.fromkeys(super().columns(layer, present) + self.characterisations(layer, present)))
