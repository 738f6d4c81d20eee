"""Finds the survey files among those given, and reads them one after another."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from qanat_engine.cctv.collector import Collector
from qanat_engine.cctv.formats import is_survey, read_file
from qanat_engine.cctv.records import Source
from qanat_engine.cctv.tally import Tally
from qanat_engine.cctv.text_file import TextFile
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.encodings import WESTERN, guess_warning
from qanat_engine.translation import tr

# A delivery holds thousands of these, which need not be opened.
_MEDIA = re.compile(r"\.(jpe?g|png|bmp|tiff?|mpe?g|mp4|avi|wmv|mov|mkv|ipf|pdf)", re.IGNORECASE)


def read_delivery(
    paths: Iterable[str | Path], encoding: str, tally: Tally, feedback: Feedback
) -> list[Source]:
    """`paths` are files, or folders to search with their subfolders."""
    given = list(dict.fromkeys(Path(path).resolve() for path in paths))
    surveys = _survey_paths(given, encoding, tally)
    total, done, observations = sum(surveys.values()) or 1, 0, 0
    sources = []
    for path, size in surveys.items():
        file, collector = TextFile(path, encoding), Collector(path.name, tally, observations)
        file.feedback = feedback.part(done / total, (done + size) / total)
        read_file(file, collector)
        if file.guessed:
            feedback.warn(guess_warning(file.name, WESTERN, file.guessed))
        tally.add("empty file", file.name, not (collector.source.pipes or collector.source.nodes))
        sources.append(collector.source)
        done, observations = done + size, collector.observation_count
    if not any(source.pipes for source in sources):
        raise InputError(
            tr(
                "No pipe was found in {files}. Choose survey files of pipes in ISYBAU XML, DWA-M 150, RIBX, "
                "SUFRIB or EN 13508-2 text.",
                files=examples(path.name for path in given),
            )
        )
    return sources


def _survey_paths(given: list[Path], encoding: str, tally: Tally) -> dict[Path, int]:
    """The surveys, with their sizes. A file that was chosen by name must be one."""
    surveys = {}
    for chosen in given:
        if not chosen.is_dir():
            file = TextFile(chosen, encoding)
            if not is_survey(file):
                raise _not_a_survey(file)
            surveys[chosen] = file.size
            continue
        for path in sorted(filter(Path.is_file, chosen.rglob("*"))):
            if not _MEDIA.fullmatch(path.suffix) and is_survey(file := TextFile(path, encoding)):
                surveys[path] = file.size
            else:
                tally.add("other file", f"*{path.suffix}" if _MEDIA.fullmatch(path.suffix) else path.name)
    return surveys


def _not_a_survey(file: TextFile) -> InputError:
    if not file.head.strip():
        return InputError(tr("{file} is empty. Copy it again, or ask the contractor for it.", file=file.name))
    if file.head.startswith("PK\x03\x04"):
        return InputError(
            tr(
                "{file} is an archive or a workbook. Unpack an archive, and choose its folder.",
                file=file.name,
            )
        )
    return InputError(
        tr(
            "{file} is not ISYBAU XML, DWA-M 150, RIBX, SUFRIB or EN 13508-2 text. Ask the contractor for "
            "one of these. A table of observations needs no import: give it to “Defects from CCTV "
            "observations”.",
            file=file.name,
        )
    )
