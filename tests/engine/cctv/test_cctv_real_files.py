"""The producers' own samples, against counts by an independent script and an independent conversion."""

from collections import Counter

import pandas as pd
import pyogrio
import pytest
from importing import imported
from support.real_data import real_data


@pytest.mark.parametrize(
    ("name", "pipes", "inspections", "observations", "crs"),
    [
        ("isybau/2006_assets.xml", 149, 0, 0, "EPSG:31467"),
        ("isybau/2013_assets.xml", 149, 0, 0, "EPSG:4647"),
        ("isybau/2017_assets.xml", 150, 0, 0, "EPSG:4647"),
        ("isybau/2013_condition_graded.xml", 132, 133, 861, ""),
        ("m150/dwa_example.xml", 4, 5, 64, "EPSG:31466"),
        ("ribx/both_ends.ribx", 1, 2, 548 - 520, "EPSG:28992"),
        ("en13508/kwb_example.txt", 19, 19, 335, ""),
        ("sufrib/2008-228-1-DWA.RIB", 235, 235, 2521, "EPSG:28992"),
        ("sufrib/226-0-DWA.RIB", 351, 351, 3899, "EPSG:28992"),
        ("sufrib/232-2_DWA.RIB", 28, 28, 228, "EPSG:28992"),
        ("sufrib/234-1_DWA.RIB", 59, 59, 467, "EPSG:28992"),
    ],
)
def test_counts(name, pipes, inspections, observations, crs):
    survey = imported([real_data(f"cctv/{name}")])
    assert (len(survey.pipes), len(survey.inspections), len(survey.observations)) == (
        pipes,
        inspections,
        observations,
    )
    assert survey.crs == crs
    assert "cannot be read" not in survey.notes
    assert ("520 slope readings" in survey.notes) == name.startswith("ribx")


def test_isybau_classes_keep_their_order():
    survey = imported([real_data(f"cctv/isybau/2013_{part}.xml") for part in ("assets", "condition_graded")])
    assert Counter((row["src_grade"], row["grade"]) for row in survey.inspections) == {
        **{(0, 1): 67, (1, 1): 8, (2, 2): 14, (3, 3): 23, (4, 4): 12, (5, 5): 9}
    }
    assert len(survey.pipes) == 149 and all(row["shape"] for row in survey.observations)


def test_sufrib_agrees_with_the_converted_almere_data():
    theirs = pyogrio.read_dataframe(real_data("almere/pipes.gpkg"))
    seen = dict(list(pd.read_csv(real_data("almere/observations.csv")).groupby("insp_id")))
    survey = imported([real_data("cctv/sufrib")])
    ours = dict(list(pd.DataFrame(survey.observations).groupby("pipe_id")))
    shared = theirs[theirs.pipe_id.isin(list(survey.pipes))]
    assert shared.pipe_id.nunique() == len(survey.pipes) == 874
    for row in shared.itertuples():
        pipe = survey.pipes[row.pipe_id]
        keys = ("material", "diameter", "laid", "inspected", "length")
        assert [pipe[key] for key in keys] == [
            row.material,
            row.height_mm,
            row.year,
            row.insp_date,
            row.length_m,
        ]
        levels = {pipe["from_node"]: pipe["invert_up"], pipe["to_node"]: pipe["invert_dn"]}
        for node, level in ((row.node1, row.invert1_nap), (row.node2, row.invert2_nap)):
            # The conversion lost the levels that are written without decimals.
            assert (levels[node] or 0) % 1 == 0 if pd.isna(level) else (levels[node] or 0) == level
        assert set(pipe["shape"] or ()) == set(row.geometry.coords if row.geometry else ())
        assert list(zip(ours[row.pipe_id].code, ours[row.pipe_id].distance)) == list(
            zip(seen[row.insp_id].code, seen[row.insp_id].dist_m)
        )
