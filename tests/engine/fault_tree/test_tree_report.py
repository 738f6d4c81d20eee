import re
from xml.etree import ElementTree

import numpy as np
from support.reports import without_own_script
from tree_cases import make_tree, table

from qanat_engine.fault_tree import example
from qanat_engine.fault_tree.jobs import assetfaulttree, faulttree
from qanat_engine.fault_tree.reports.drawing import draw_tree
from qanat_engine.fault_tree.reports.outline import SUMMARY_ROWS, outline
from qanat_engine.feedback import Feedback


def balanced_tree(events, width):
    values = {f"e{i}": 0.01 for i in range(events)}
    gates, level = {}, list(values)
    while len(level) > 1:
        groups, level = [level[i : i + width] for i in range(0, len(level), width)], []
        for group in groups:
            level.append(f"g{len(gates)}")
            gates[level[-1]] = ("and" if len(gates) % 3 else "or", " ".join(group))
    return make_tree(gates, **values)


def test_fifty_events_are_all_drawn_each_on_its_own_line():
    tree = balanced_tree(50, 2)
    svg = ElementTree.fromstring(draw_tree(tree, {}, {}))
    lines = {group.get("transform"): group.findtext(".//{*}tspan") for group in svg.findall("{*}g")[1:]}
    assert sorted(name.strip("\u2068\u2069") for name in lines.values()) == sorted(
        [*tree.events, *tree.gates]
    )


def test_a_thousand_events_are_summarised_around_the_important_one():
    for width in (4, 1000):
        rows = outline(balanced_tree(1000, width), {"e777": 0.9})
        assert len(rows) <= SUMMARY_ROWS and "e777" in [row.name for row in rows]
    assert rows[-1].hidden == 980


def test_the_example_ranks_quantity_and_quality_apart():
    inputs = {
        "events": example.example_tree(),
        "opinions": example.example_opinions(np.random.default_rng(1)),
    }
    feedback = Feedback()
    ranked = {
        gate: faulttree(inputs=inputs, gate=gate, feedback=feedback).tables["OUTPUT"].columns["event"].values
        for gate in ("", "quantity", "Quality")
    }
    assert len(ranked[""]) == 33 and not feedback.warnings
    assert set(ranked["quantity"]) & set(ranked["Quality"]) == {"grid", "generator", "fuel", "changeover"}
    assert ranked["Quality"][0] == "operator"  # It is in every cut set of that branch.


def test_markup_in_names_stays_text():
    name, label = "<script>alert(1)</script>", '"><img src=x onerror=alert(1)> $x^$ {0}'
    tree = table(f"""event | type | inputs | p | label
        <b>top | OR | <i>g, <u>h | | {label}
        <i>g | AND | {name}, b | | {label}
        <u>h | NOT | b
        {name} | | | low | {label}
        b | | | 0.9""")
    layer = table(f"name | b\n {name} | 1")
    for result in (
        faulttree(inputs={"events": tree}, gate="<i>g", report=True, feedback=Feedback()),
        assetfaulttree(assets=layer, inputs={"events": tree}, report=True, feedback=Feedback()),
    ):
        html = without_own_script(result.files["REPORT"])
        assert "&lt;script&gt;alert(1)" in html and not re.search("<(script|img|b|i|u)[ >]", html)
        for svg in re.findall("<svg.*?</svg>", html, re.DOTALL):
            ElementTree.fromstring(svg)


def test_reports_of_degenerate_trees():
    for rows in (
        "top | OR | h\n h | house | | 1",
        "top | OR | a\n a | | | 0",
        "top | NOT | a\n a | | | 1e-300",
    ):
        tree = table(f"event | type | inputs | p\n{rows}")
        html = faulttree(inputs={"events": tree}, report=True, feedback=Feedback()).files["REPORT"]
        assert "The tree" in html and not re.search(r"\bnan\b", html)
