import math
from dataclasses import replace

import numpy as np
import pytest
from tree_cases import make_tree, needs_scram, random_tree, scram

from qanat_engine.errors import InputError
from qanat_engine.fault_tree import example, requests
from qanat_engine.fault_tree.analysis import analyse
from qanat_engine.fault_tree.fuzzy import Estimate
from qanat_engine.fault_tree.jobs.loading import load_tree
from qanat_engine.fault_tree.model import BasicEvent, Gate, Kind, build_tree
from qanat_engine.fault_tree.open_psa.reader import read_open_psa
from qanat_engine.fault_tree.open_psa.writer import write_open_psa
from qanat_engine.feedback import Feedback

A_OR_B = '<or><basic-event name="a"/><event name="b"/></or>'


def model(formula=A_OR_B, a='<float value="0.1"/>', extra=""):
    return f"""<opsa-mef><define-fault-tree name="t">
        <define-gate name="top">{formula}</define-gate>
        <define-basic-event name="a">{a}</define-basic-event>
        <define-basic-event name="b"><float value="0.2"/></define-basic-event>
        {extra}</define-fault-tree></opsa-mef>"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "tree.xml").write_text(text, encoding=encoding)
        return read_open_psa([tmp_path / "tree.xml"], **options)

    return read


def probability(tree):
    return analyse(tree, draws=100).gates[tree.top].probability


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (A_OR_B, 0.28),
        ('<event name="a"/>', 0.1),
        ('<and><event name="a"/><not><event name="b" type="basic-event"/></not></and>', 0.08),
        ('<xor><event name="a"/><event name="b"/><constant value="true"/></xor>', 1 - 0.26),
        ('<atleast min="2"><event name="a"/><event name="b"/><house-event name="h"/></atleast>', 0.28),
    ],
)
def test_formulas(read, formula, expected):
    house = '<define-house-event name="h"><constant value="true"/></define-house-event>'
    assert probability(read(model(formula, extra=house))) == pytest.approx(expected)


def test_exponential_with_parameters_and_mission_time(read):
    rate = '<define-parameter name="r" unit="hours-1"><float value="1e-3"/></define-parameter>'
    alias = '<define-parameter name="s"><parameter name="r"/></define-parameter>'
    a = '<exponential><parameter name="s"/><system-mission-time/></exponential>'
    tree = read(model(a=a, extra=alias + rate), mission_time=500)
    assert tree.events["a"].estimate.crisp == pytest.approx(1 - math.exp(-0.5))
    assert read(write_open_psa(tree)).events["a"].estimate == tree.events["a"].estimate


def test_a_model_split_over_files_by_list_or_include(tmp_path):
    gates = '<opsa-mef>{}<define-fault-tree name="t"><define-gate name="top"><not><event name="a"/></not>'
    gates += "</define-gate></define-fault-tree></opsa-mef>"
    data = '<define-basic-event name="a"><float value="0.1"/></define-basic-event>'
    (tmp_path / "data.xml").write_text(
        f'<opsa-mef><include file="data.xml"/><model-data>{data}</model-data></opsa-mef>'
    )
    (tmp_path / "gates.xml").write_text(gates.format(""))
    (tmp_path / "whole.xml").write_text(gates.format('<include file="data.xml"/>'))
    for names in (["gates", "data"], ["data", "gates", "data"], ["whole"]):
        assert probability(read_open_psa([tmp_path / f"{name}.xml" for name in names])) == pytest.approx(0.9)
    with pytest.raises(InputError, match="“gates.xml”, line 1: .*“a” is not defined.*add the file"):
        read_open_psa([tmp_path / "gates.xml"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "windows-1256"])
def test_encodings_and_a_bare_doctype(read, encoding):
    text = model(a='<label>پمپ</label><float value="0.1"/>')
    tree = read(f'<?xml version="1.0" encoding="{encoding}"?><!DOCTYPE opsa-mef>{text}', encoding)
    assert tree.events["a"].label == "پمپ"


@pytest.mark.parametrize(
    ("text", "construct"),
    [
        *[
            (model(extra=f'<{tag} name="x"/>'), tag)
            for tag in (
                "define-event-tree",
                "define-initiating-event",
                "define-alignment",
                "define-extern-library",
            )
        ],
        *[(model(a=f'<{tag} name="x"/>'), tag) for tag in ("extern-function", "test-functional-event")],
        (model(extra='<define-substitution name="x"><source/></define-substitution>'), "source"),
        (model(extra='<define-CCF-group name="x" model="binomial"/>'), "model=binomial"),
        (model(extra='<define-gate name="g" role="secret"/>'), "role=secret"),
        (model(A_OR_B + "<and/>"), "and"),
        (model(a='<float value="0.1"><mul/></float>'), "mul"),
        (model(a="0.1"), "0.1"),
    ],
)
def test_other_constructs_are_refused_by_name(read, text, construct):
    with pytest.raises(InputError, match=f"“tree.xml”, line \\d: “{construct}” is not supported"):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(a='<float value="1.1"/>'), "line 3, event “a”: 1.1 is outside 0 to 1"),
        (model(a='<float value="nan"/>'), "line 3: “nan” is not a number"),
        (model(a="<float/>"), "line 3: .*lacks its “value”"),
        (model(a='<parameter name="p"/>'), "line 3: the parameter “p” is not defined"),
        (
            model(extra='<define-parameter name="p"><parameter name="p"/></define-parameter>'),
            "defined by itself",
        ),
        (model('<gate name="a"/>'), "line 2: the gate “a” is not defined"),
        (model('<or><event name="a"/><gate name="top"/></or>'), "line 2.* cycle: top → top"),
        (model(extra='<define-basic-event name="a"/>'), "“a” is defined twice .*line 3.*line 5"),
        (model(extra=f'<define-gate name="g">{A_OR_B}</define-gate>'), "several tops: “top” .*“g” .*line 5"),
        (model(extra='<include file="../other.xml"/>'), "outside the model's folder"),
        (model(extra='<include file="absent.xml"/>'), "Cannot read the tree file"),
        (model()[:-9], "line 5: this is not valid XML"),
        ("", "not valid XML"),
        ("event,type\ntop,OR", "belongs in the table parameter"),
        ("<html>hello</html>", "not an Open-PSA model"),
        ('<?xml version="1.0" encoding="nonsense"?><opsa-mef/>', "Save it as UTF-8"),
    ],
)
def test_bad_models_name_the_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_entities_are_never_expanded(read, tmp_path):
    (tmp_path / "note.txt").write_text("private")
    for doctype in (
        '[<!ENTITY x "0.1">]',
        f'[<!ENTITY x SYSTEM "{(tmp_path / "note.txt").as_uri()}">]',
        'SYSTEM "note.txt"',
    ):
        with pytest.raises(InputError, match="entities or a DTD"):
            read(f"<!DOCTYPE opsa-mef {doctype}>" + model(a='<label>&x;</label><float value="0.1"/>'))


def test_export_reads_back_with_fuzzy_numbers(read):
    for seed in range(40):
        tree = random_tree(seed, fuzzy=True)
        again = read(write_open_psa(tree))
        assert {name: replace(event, where="") for name, event in again.events.items()} == tree.events
        assert probability(again) == pytest.approx(probability(tree))


def test_an_edited_or_newer_export(read):
    text = write_open_psa(make_tree({"top": ("or", "a")}, a=(0.25, 0.75)))
    feedback = Feedback()
    edited = read(text.replace('<float value="0.5"', '<float value="0.6"'), feedback=feedback)
    assert edited.events["a"].estimate == Estimate.of(0.6) and "edited after export" in feedback.warnings[0]
    with pytest.raises(InputError, match="newer Qanat"):
        read(text.replace('version" value="1"', 'version" value="3"'))


def awkward_tree():
    names = ['<script>alert("x")</script>', "پمپ ۱", "1.2", "a b", "a_b", "=1+1", "x--y"]
    events = [BasicEvent(name, Estimate.of(0.1), label=f"{name} & ]]>\x07") for name in names]
    return build_tree([Gate("top event", Kind.OR, tuple(names)), *events])


def test_awkward_names_stay_text_and_survive(read):
    text = write_open_psa(awkward_tree())
    assert "<script" not in text
    assert list(read(text).events) == list(awkward_tree().events)


@needs_scram
def test_scram_reads_our_exports_and_agrees(tmp_path):
    for tree in [awkward_tree(), *map(random_tree, range(15))]:
        (tmp_path / "tree.xml").write_text(write_open_psa(tree), encoding="utf-8")
        found = scram([tmp_path / "tree.xml"]).find(".//sum-of-products").get("probability")
        assert float(found) == pytest.approx(probability(tree), rel=1e-5)


@needs_scram
def test_scram_agrees_on_the_example_plants_importances_and_cut_sets(tmp_path):
    opinions = example.example_opinions(np.random.default_rng(1))
    tree, _ = load_tree(requests.Tree(events=example.example_tree(), opinions=opinions), Feedback())
    (tmp_path / "tree.xml").write_text(write_open_psa(tree), encoding="utf-8")
    theirs, ours = scram([tmp_path / "tree.xml"], "--importance", "true"), analyse(tree, cut_sets=1000)
    crisp, rows = ours.ranking.crisp, {row.get("name"): row for row in theirs.find("results/importance")}
    measures = {"MIF": crisp.birnbaum, "CIF": crisp.fussell_vesely, "RAW": crisp.achievement_worth}
    for key, values in {**measures, "RRW": crisp.reduction_worth}.items():
        assert [float(rows[name].get(key)) for name in tree.events] == pytest.approx(values, rel=1e-5)
    products = {frozenset(event.get("name") for event in product) for product in theirs.iter("product")}
    assert {frozenset(cut.events) for cut in ours.cut_sets} == products
