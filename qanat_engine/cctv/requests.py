"""The parameters of `importcctv`."""

from __future__ import annotations

from .. import parameters as p
from ..request import Request
from ..translation import msg


@p.frozen
class ImportCctv(Request):
    TITLE = msg("Import CCTV surveys")
    HELP = (
        msg(
            "Reads sewer surveys as contractors deliver them: ISYBAU XML, DWA-M 150, RIBX, SUFRIB and "
            "EN 13508-2 text. Choose the files, or their folder. ISYBAU keeps the pipes and their condition "
            "in two files: choose both."
        ),
        msg(
            "You get the pipes, the manholes, the inspections, and each observation at its place along its "
            "pipe. Grades run from 1 (best) to 5 (worst), whatever the files use. Where a file has none, "
            "they are read from the codes."
        ),
        msg(
            "Give the pipes and observations to “Sewer risk (all steps)” as they are: it finds their fields "
            "by itself. The report counts and names whatever was left out."
        ),
    )
    NUMBERS = {
        "PIPE_COUNT": msg("Number of pipes"),
        "INSPECTION_COUNT": msg("Number of inspections"),
        "OBSERVATION_COUNT": msg("Number of observations"),
    }
    TEXTS = {"CRS_USED": msg("Coordinate system of the layers")}

    files: p.Files = p.files(msg("Survey files"), optional=True)
    folder: p.File = p.folder(msg("Folder of surveys, with its subfolders"), optional=True)
    crs: str = p.crs(
        msg("Coordinate system, where the files state none"),
        optional=True,
        help=msg(
            "Left empty, a German, Dutch or French system is guessed from the coordinates, with a warning."
        ),
    )
    estimate: bool = p.switch(
        msg("Grade from the codes where the files give no grade"),
        True,
        advanced=True,
        help=msg("Each code has a usual severity, whatever the size of the defect. graded_by says “codes”."),
    )
    code_table: p.OptionalLayer = p.layer(
        msg("Own code table"),
        whole=True,
        optional=True,
        advanced=True,
        help=msg("Replaces the usual severities. It has the columns code, defects, kind and severity."),
    )
    streets: p.OptionalLayer = p.streets("as drawn")
    output: p.Output = p.output_layer(msg("Surveyed pipes"), "line")
    manholes: p.Output = p.output_layer(msg("Manholes"), "point", optional=True)
    inspections: p.Output = p.output_layer(msg("Inspections"), optional=True)
    observations: p.Output = p.output_layer(msg("CCTV observations"), "point", optional=True)
    report: p.Output = p.report()
