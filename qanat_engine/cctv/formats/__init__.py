"""One reader per exchange format, chosen by what a file holds and never by its name."""

from __future__ import annotations

import re

from qanat_engine.cctv.collector import Collector
from qanat_engine.cctv.formats import en_text, isybau, m150, ribx, sufrib
from qanat_engine.cctv.text_file import TextFile
from qanat_engine.cctv.xml_records import records

GERMAN_FORMATS = (isybau.NAME, m150.NAME)

_XML_READERS = {tag: reader for reader in (isybau, m150, ribx) for tag in reader.RECORDS}
_XML_MARK = re.compile(
    r"<(\w+:)?(Identifikation|\w{0,11}AbwassertechnischeAnlage|DATA|HG|KG|ZA|ZB(_[A-Z])?)[\s>]"
)


def is_survey(file: TextFile) -> bool:
    if _is_xml(file):
        return bool(_XML_MARK.search(file.head))
    return bool(sufrib.MARK.search(file.head) or en_text.MARK.search(file.head))


def read_file(file: TextFile, collector: Collector) -> None:
    if _is_xml(file):
        for record in records(file, _XML_READERS.__contains__, collector.tally):
            reader = _XML_READERS[record.tag]
            collector.source.format, collector.line = reader.NAME, record.line
            reader.read(record, collector)
    else:
        text_reader = sufrib if sufrib.MARK.search(file.head) else en_text
        collector.source.format = text_reader.NAME
        text_reader.read(file, collector)


def _is_xml(file: TextFile) -> bool:
    return file.head.lstrip().startswith("<")
