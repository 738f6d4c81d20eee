"""What SCRAM 0.16 cannot check: its missing gates, units, includes and errors. Checked by hand."""

import itertools
import math

import pytest
from random_models import TIME, tag
from tree_cases import BruteForce

from qanat_engine.errors import InputError, LimitError
from qanat_engine.fault_tree.analysis import analyse
from qanat_engine.fault_tree.open_psa.reader import read_open_psa
from qanat_engine.feedback import Feedback

A, B, C = (tag("event", name=name) for name in "abc")
XI = {"xmlns:x": "http://www.w3.org/2001/XInclude"}


def event(name, law=0.1):
    return tag("define-basic-event", law, name=name)


def model(formula, *definitions):
    return tag(
        "opsa-mef",
        tag("define-fault-tree", tag("define-gate", formula, name="top"), *definitions, name="t"),
        **XI,
    )


def parameter(name, value, **unit):
    return tag("define-parameter", value, name=name, **unit)


def use(name):
    return tag("parameter", name=name)


@pytest.fixture
def read(tmp_path):
    def read(text, feedback=None, **others):
        for name, content in {"model/tree": text, **others}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / f"{name}.xml").write_text(content)
        return read_open_psa([tmp_path / "model/tree.xml"], feedback=feedback)

    return read


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        (tag("and", tag("iff", A, B), C), lambda a, b, c: a == b and c),
        (tag("iff", A, B, C), lambda a, b, c: (a == b) == c),
        (tag("imply", A, tag("nor", B, C)), lambda a, b, c: not a or not (b or c)),
        (tag("atleast", A, B, C, min=0), lambda *_: True),
        *[
            (
                tag("cardinality", A, B, C, min=low, max=high),
                lambda *on, low=low, high=high: low <= sum(on) <= high,
            )
            for low, high in itertools.combinations_with_replacement(range(4), 2)
        ],
    ],
)
def test_gates_by_their_truth_tables(read, formula, holds):
    brute = BruteForce(read(model(formula, *map(event, "abc"))))
    assert brute.occurs["top"].tolist() == [holds(*state) for state in brute.states.tolist()]


@pytest.mark.parametrize(
    ("rate", "time"),
    [
        (parameter("r", 0.5, unit="years-1"), TIME),
        (parameter("r", 0.5, unit="years-1"), tag("system-mission-time", unit="years")),
        (
            parameter("r", tag("gamma-deviate", 1.0, 0.25e9 / 8760), unit="fit")
            + parameter("t", 2.0, unit="years"),
            use("t"),
        ),
    ],
)
def test_declared_units_are_converted(read, rate, time):
    feedback = Feedback()
    tree = read(model(A, event("a", tag("exponential", use("r"), time)), rate), feedback)
    assert tree.events["a"].estimate.crisp == pytest.approx(1 - math.exp(-0.5))
    assert "SCRAM does not convert" in feedback.warnings[0]


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (tag("exponential", use("r"), 2.0), "“years-1” cannot be converted safely"),
        (tag("exponential", tag("div", use("r"), 8760.0), TIME), "“years-1” cannot be converted safely"),
        (use("r"), "“years-1” cannot be converted safely"),
        (
            tag("exponential", tag("parameter", name="r", unit="fit"), TIME),
            "“fit” cannot be converted safely",
        ),
        (tag("div", 1.0, 0.0), "“div” cannot be computed from 1, 0"),
        (tag("exponential", -1.0, TIME), "“exponential” cannot be computed"),
        (tag("periodic-test", 1e-4, 0.0, 0.0, TIME), "“periodic-test” cannot be computed"),
        (tag("periodic-test", 1e-4, TIME), "“periodic-test” cannot take 2 arguments"),
        (tag("lognormal-deviate", 0.1, 0.5, 0.95), "“lognormal-deviate” cannot be computed"),
        (tag("histogram", 0.5, tag("bin", 0.2, 1.0)), "“histogram” cannot be computed"),
        (tag("switch", tag("case", 1.0), 0.1), "“case” cannot take 1 arguments"),
        (tag("mul", 2.0, tag("uniform-deviate", 0.5, 1.0)), "1.5 is outside 0 to 1"),
    ],
)
def test_bad_expressions_name_the_line(read, law, message):
    with pytest.raises(InputError, match=f"“tree.xml”, line 1.*{message}"):
        read(model(A, event("a", law), parameter("r", 0.5, unit="years-1")))


def test_draws_outside_0_to_1_are_cut_back_and_said(read):
    feedback = Feedback()
    result = analyse(read(model(A, event("a", tag("normal-deviate", 0.1, 0.1)))), feedback=feedback)
    assert result.gates["top"].percentiles == pytest.approx([0, 0.1, 0.2645], abs=0.006)
    assert "cut back: a" in feedback.warnings[0]


def test_a_long_chain_of_parameters(read):
    chain = [parameter(f"p{i}", tag("add", use(f"p{i + 1}"), 1e-4)) for i in range(1500)]
    tree = read(model(A, event("a", use("p0")), *chain, parameter("p1500", tag("uniform-deviate", 0.0, 0.2))))
    assert tree.events["a"].estimate.crisp == pytest.approx(0.25)


def test_a_private_event_is_hidden_outside_its_component(read):
    part = tag("define-component", event("a"), name="part", role="private")
    assert list(read(model(tag("event", name="t.part.a"), part)).events) == ["t.part.a"]
    with pytest.raises(InputError, match="“a” is not defined"):
        read(model(A, part))


def test_factors_need_their_levels_and_groups_a_size(read):
    def group(count, *levels):
        members = tag(
            "members",
            *(tag("basic-event", name=name) for name in ["a", *map("m{}".format, range(count - 1))]),
        )
        factors = tag("factors", *(tag("factor", 0.5, level=level) for level in levels))
        return model(
            A, tag("define-CCF-group", members, tag("distribution", 0.1), factors, name="g", model="MGL")
        )

    with pytest.raises(InputError, match="levels that run from 2"):
        read(group(4, 2, 4))
    with pytest.raises(LimitError, match="more than 50000"):
        analyse(read(group(40, *range(2, 41))))


DATA = tag("opsa-mef", tag("model-data", event("a", 0.3)), tag("model-data", event("b")))


@pytest.mark.parametrize(
    ("pointer", "content"),
    [
        ({}, event("a", 0.3)),
        ({"xpointer": "xpointer(/opsa-mef/model-data[1]/*)"}, DATA),
        ({"xpointer": "xpointer(//define-basic-event[@name='a'])"}, DATA),
        ({"xpointer": "element(/1/1/1)"}, DATA),
        ({}, tag("x:include", href="../near.xml", **XI)),
    ],
)
def test_xinclude_from_the_folder_or_below(read, pointer, content):
    files = {"model/more data/a": content, "model/near": event("a", 0.3)}
    tree = read(model(A, tag("x:include", href="more%20data/a.xml", **pointer)), **files)
    assert tree.events["a"].estimate.crisp == 0.3 and not tree.unused


def test_an_included_file_may_be_listed_too(read, tmp_path):
    whole = model(A).replace("</opsa-mef>", tag("x:include", href="data.xml") + "</opsa-mef>")
    read(whole, **{"model/data": DATA})
    for names in itertools.permutations(["tree", "data"]):
        assert list(read_open_psa([tmp_path / f"model/{name}.xml" for name in names]).events) == ["a"]


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ({"href": "../beside.xml"}, "outside the model's folder"),
        ({"href": "%2e%2e/beside.xml"}, "outside the model's folder"),
        ({"href": "tree.xml"}, "includes itself"),
        ({"href": "absent.xml"}, "Cannot read the tree file"),
        ({"href": "data.xml", "parse": "text"}, "“parse=text” is not supported"),
        ({"href": "data.xml", "xpointer": "xpointer(/none)"}, "finds nothing"),
        ({"href": "data.xml", "xpointer": "xpointer(id('a'))"}, "is not supported"),
    ],
)
def test_other_includes_are_refused(read, link, message):
    with pytest.raises(InputError, match=message):
        read(model(A, tag("x:include", **link)), **{"beside": DATA, "model/data": DATA})


def test_includes_that_multiply_are_stopped(read):
    files = {
        f"model/{i}": tag("opsa-mef", tag("x:include", href=f"{i + 1}.xml") * 10, **XI) for i in range(9)
    }
    with pytest.raises(LimitError, match="more than 1000 times"):
        read(model(A, tag("x:include", href="0.xml")), **files, **{"model/9": "<opsa-mef/>"})
