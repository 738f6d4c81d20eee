"""Blemished, truncated, oversized and mutated files give a result or a clear error."""

import os
import random
import re

import pytest
from importing import imported, write
from support import survey_files as files
from support.survey_files import FORMATS

from qanat_engine.cctv import collector, text_file
from qanat_engine.errors import InputError, LimitError, QanatError


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: imported(write(tmp_path, content), **options)


@pytest.mark.parametrize("chunk", [41, 43, 1 << 18])
@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Rohr & Muffe", "Rohr & Muffe"),
        ("Riss < 5 mm &amp; 2<3", "Riss < 5 mm & 2<3"),
        ("L&auml;ngs&#0;riss\x0b &unknown;", "Längsriss &unknown;"),
        ("<></>Riss", "Riss"),
        ("<![CDATA[a & <b> <></>]]>", "a & <b> <></>"),
    ],
)
def test_a_blemish_is_read_past_wherever_the_chunks_end(read, monkeypatch, chunk, written, meant):
    monkeypatch.setattr(text_file, "_CHUNK_BYTES", chunk)
    survey = read(files.isybau().replace("Längsriss", written))
    assert survey.observations[1]["remark"] == meant
    assert ("blemishes" in survey.notes) == ("CDATA" not in written)


@pytest.mark.parametrize(
    ("name", "mark"),
    [
        ("isybau", "BAC"),
        ("m150", "BAC"),
        ("ribx", "BAC"),
        ("sufrib", "BAC"),
        ("en_text", "BAC"),
        ("en_text", "P2"),
    ],
)
def test_a_truncated_file_is_refused_at_its_line(read, name, mark):
    text = FORMATS[name]()
    text = text[: text.index(mark) + 2]
    with pytest.raises(InputError, match=f"line {text.count(chr(10)) + 1}: .* truncated"):
        read(text)


def test_a_text_file_cut_between_lines_makes_no_pipe_sound(read):
    text = files.en_text()
    cut = text[: text.index("5;BAC")]
    survey = read(cut)
    assert survey.pipes["P2"]["grade"] is None and "may have been cut off" in survey.notes
    with pytest.raises(InputError, match="truncated"):
        read(text + text + cut)


def test_a_wrong_closing_tag_names_its_line(read):
    text = files.m150().replace("</HG304>", "</HG305>", 1)
    with pytest.raises(
        InputError, match=f"line {text[: text.index('</HG305>')].count(chr(10)) + 1}: .* damaged"
    ):
        read(text)


@pytest.mark.parametrize("entity", ['"text"', 'SYSTEM "other.txt"'])
def test_entities_are_refused(read, entity):
    with pytest.raises(InputError, match="line 2: the file declares XML entities"):
        read(files.m150().replace("<DATA>", f"<!DOCTYPE DATA [<!ENTITY e {entity}>]><DATA>&e;"))


def test_the_stated_limits(read, monkeypatch):
    with pytest.raises(LimitError, match="64 levels"):
        read("<DATA>" + "<a>" * 64)
    for module, limit, value, content, message in [
        (text_file, "MAX_PIECE", 1000, "<DATA><HG>" + "x" * 2000, "1,000 characters"),
        (text_file, "MAX_PIECE", 1000, "*RIOO|" + "x" * 2000, "1,000 characters"),
        (collector, "MAX_OBSERVATIONS", 6, files.ribx(), "6 observations"),
        (text_file, "MAX_BYTES", 100, files.ribx(), "over the limit"),
    ]:
        with monkeypatch.context() as patch, pytest.raises(LimitError, match=message):
            patch.setattr(module, limit, value)
            read(content)


def mutated(data, rng):
    odd = [
        b"",
        b"<",
        b">",
        b"&",
        b"|",
        b";",
        b'"',
        b"\n",
        b"\0",
        b"\xff",
        b"-",
        b"0",
        b"nan",
        b"1e308",
        b"#",
        b"M1",
    ]
    for _ in range(rng.choice((1, 1, 2, 5))):
        lines, at = data.split(b"\n"), rng.randrange(len(data) + 1)
        first, second = rng.randrange(len(lines)), rng.randrange(len(lines))
        values = list(re.finditer(rb"(?<=[>|;=])[\w.,/ -]+(?=[<|;\n])", data))
        kind = rng.randrange(8)
        if kind == 0:
            data = data[:at]
        elif kind == 1:
            data = data[:at] + rng.choice(odd) + data[at + rng.randrange(3) :]
        elif kind == 2:
            data = b"\n".join(lines[:first] + lines[first + 1 :])
        elif kind == 3:
            data = b"\n".join([*lines[:first], lines[second], *lines[first:]])
        elif values:
            value = rng.choice(values)
            data = (
                data[: value.start()]
                + rng.choice([*odd, *(v[0] for v in rng.choices(values, k=16))])
                + data[value.end() :]
            )
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FORMATS)
def test_mutations_give_a_result_or_a_clear_error(read, name):
    rng, outcomes = random.Random(name), set()
    for _ in range(int(os.environ.get("QANAT_MUTATIONS", 120))):
        try:
            survey = read(mutated(FORMATS[name]().encode(), rng))
        except QanatError as error:
            assert "survey0.dat" in str(error)
            outcomes.add("error")
        else:
            assert {row["pipe_id"] for row in survey.observations} <= survey.pipes.keys()
            assert {pipe["grade"] for pipe in survey.pipes.values()} <= {None, 1, 2, 3, 4, 5}
            assert len(survey.pipes) == survey.result.values["PIPE_COUNT"]
            outcomes.add("result")
    assert outcomes == {"error", "result"}
