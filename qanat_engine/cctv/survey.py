"""From exchange files to a network with its grades."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from qanat_engine.cctv.crs import CrsFinder
from qanat_engine.cctv.delivery import read_delivery
from qanat_engine.cctv.grades import Grader
from qanat_engine.cctv.network import Network, build_network
from qanat_engine.cctv.records import Source
from qanat_engine.cctv.tables import Tables
from qanat_engine.cctv.tally import Tally
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import CodeTable
from qanat_engine.translation import tr


@dataclass(frozen=True)
class FileCounts:
    """What one file held, before it was merged with the others."""

    name: str
    format: str
    pipes: int
    inspections: int
    observations: int


@dataclass(frozen=True)
class Survey:
    """Tell the `tally` last, since making the tables adds to it."""

    files: list[FileCounts]
    network: Network
    tables: Tables
    grader: Grader
    tally: Tally


def read_survey(
    paths: Iterable[str | Path],
    *,
    crs: str,
    encoding: str,
    codes: CodeTable,
    estimates: bool,
    feedback: Feedback,
) -> Survey:
    tally = Tally()
    sources = read_delivery(paths, encoding, tally, feedback.part(0, 0.85))
    files = list(map(_counts, sources))
    for file in files:
        feedback.info(
            tr(
                "{name} is {format}. Pipes: {pipes}. Inspections: {inspections}. "
                "Observations: {observations}.",
                **vars(file),
            )
        )
    feedback.progress(0.85, tr("Placing the observations"))
    network = build_network(sources, CrsFinder(crs, feedback), tally)
    grader = Grader(codes, estimates, tally)
    grader.check_scales(network.pipes, feedback)
    tables = Tables(network, grader, tally)
    _explain(tables, feedback)
    return Survey(files, network, tables, grader, tally)


def _counts(source: Source) -> FileCounts:
    runs = [run for pipe in source.pipes for run in pipe.inspections if run.observations or run.is_graded]
    pipes = {pipe.id or frozenset((pipe.from_node, pipe.to_node)) for pipe in source.pipes}
    observations = sum(len(run.observations) for run in runs)
    return FileCounts(source.name, source.format or "XML", len(pipes), len(runs), observations)


def _explain(tables: Tables, feedback: Feedback) -> None:
    if len(tables.systems) > 1:
        feedback.warn(
            tr(
                "The files are in several coordinate systems ({systems}), and all were brought to {crs}. "
                "Between datums that can be a metre or more out.",
                systems=", ".join(tables.systems),
                crs=tables.crs,
            )
        )
    by_file, by_codes = (sum(verdict.by == by for verdict in tables.verdicts) for by in ("file", "codes"))
    if by_file:
        feedback.assume(
            tr(
                "{count} pipes have the class that their file gives, as a grade from 1 (best) to 5 (worst). "
                "The two best of the six German classes are both grade 1; src_grade keeps the file's own.",
                count=by_file,
            )
        )
    if by_codes:
        feedback.warn(
            tr(
                "The files give no grade for {count} pipes. Each is graded by the usual severity of its "
                "worst structural defect, whatever that defect's size.",
                count=by_codes,
            )
        )
    if not any(verdict.complete is not None for verdict in tables.verdicts):
        feedback.warn(tr("The files hold no inspection of a pipe. Import the file of the survey with them."))
