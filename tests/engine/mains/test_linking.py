import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from support.generated_mains import CASES as FILES

from qanat_engine import api
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains.jobs.linkbreaks import linkbreaks
from qanat_engine.mains.link_notes import link_notes
from qanat_engine.mains.linking import link_by_place
from qanat_engine.reading.table import Table

# Two mains 6 m apart, and one drawn in two pieces.
LINES = [[(0, 0), (100, 0)], [(0, 6), (100, 6)], [(0, 90), (50, 90)], [(50, 90), (100, 90)]]
PIPES = {"id": [1, 2, "<u>3", "<u>3"], "mat": ["Cast iron", "PE", "PE", "PE"], "dn": [150, 100, 100, 100]}
PIPES |= {"INSTALL_YEAR": [1955, 2020, 1990, 1990], "retired": [2021, None, None, None]}
PAIRS = {"break_id_field": "main", "material_fields": ["mat", "mat"], "diameter_fields": ["dn", "dn"]}


def link(xy, main=None, mat=None, dn=None, date=None, **options):
    feedback = Feedback()
    point = [xy and shapely.Point(xy)]
    breaks = Table(
        "breaks",
        {"main": [main], "mat": [mat], "dn": [dn], "Date": [date]},
        geometries=point,
        feedback=feedback,
    )
    pipes = Table("mains", PIPES, geometries=shapely.linestrings(LINES), feedback=feedback)
    options = {**PAIRS, **options}
    return linkbreaks(breaks=breaks, pipes=pipes, id_field="id", tolerance=10, feedback=feedback, **options)


CASES = [
    ({"xy": (5, 1), "main": "2.0"}, "2", 5, "id"),
    ({"xy": None, "main": 2}, "2", np.nan, "id"),
    ({"xy": (5, 40), "main": 1}, "1", 40, "id, far"),
    ({"xy": (5, 1)}, "1", 1, "nearest"),
    ({"xy": (5, -10)}, "1", 10, "nearest"),
    ({"xy": (5, 1), "main": 77}, "1", 1, "unknown id"),
    ({"xy": (5, 1), "mat": " pe"}, "2", 5, "attributes"),
    ({"xy": (5, 5), "dn": '6"'}, "1", 5, "attributes"),
    ({"xy": (5, -5), "mat": "PE"}, "1", 5, "nearest"),
    ({"xy": (5, 2.9)}, "1", 2.9, "ambiguous"),
    ({"xy": (5, 3), "mat": "CAST IRON"}, "1", 3, "attributes"),
    ({"xy": (50, 91)}, "<u>3", 1, "nearest"),
    ({"xy": (5, 4), "date": "2010-02-14", "mat": "PE"}, "1", 4, "dates"),
    ({"xy": (5, 4), "date": 2020}, "2", 2, "nearest"),
    ({"xy": (5, 1), "date": 2022}, "2", 5, "dates"),
    ({"xy": (5, 6), "date": 2010}, "1", 6, "ambiguous"),
    ({"xy": (5, 91), "date": 1980}, "<u>3", 1, "not in service"),
    ({"xy": (5, 1), "date": "soon"}, "1", 1, "nearest"),
    ({"xy": (5, 40)}, None, np.nan, "unmatched"),
    ({"xy": None}, None, np.nan, "unmatched, no point"),
]


@pytest.mark.parametrize(("given", "main", "distance", "note"), CASES)
def test_each_kind_of_link(given, main, distance, note):
    fields = {name: column.values[0] for name, column in link(**given).fields.items()}
    lost = fields.pop("trust") == "weak", "1 of 1 breaks could not be linked" in (fields.pop("doubts") or "")
    assert lost == (main is None, main is None)
    assert fields == {"pipe_id": main, "dist_m": pytest.approx(distance, nan_ok=True), "link_note": note}


def test_every_note_is_explained():
    assert {case[-1] for case in CASES} == set(link_notes())


def test_the_report_lists_doubtful_breaks_as_text():
    report = link((50, 40), main="<u>3", report=True).files["REPORT"]
    assert "&lt;u&gt;3" in report
    assert "<u>3" not in report


def test_breaks_are_placed_by_geometry_by_x_and_y_or_by_degrees():
    mains, point = (gpd.read_file(FILES / f"twin_{name}.geojson") for name in ("mains", "breaks"))
    east, north = point.to_crs(4326).get_coordinates().iloc[0]
    degrees = {
        "Latitude": [f"{north:.8f}".replace(".", ","), 0, "north"],
        "LONGITUDE": [east, 0, 1],
        "date": 2010,
    }
    named = pd.DataFrame({"e": ["540 050,0"], "n": ["4,810,002"], "date": 2010})
    for breaks, pipes, options in (
        (point, mains, {}),
        (pd.read_csv(FILES / "xy_breaks.csv"), mains, {}),
        (named, mains.to_crs(4326), {"x_field": "e", "y_field": "n", "crs": "EPSG:26917"}),
        (pd.DataFrame(degrees), mains, {}),
    ):
        outcome = api.linkbreaks(breaks, pipes=pipes, id_field="id", **options)
        assert outcome.frame.loc[0, ["pipe_id", "dist_m"]].tolist() == ["old", pytest.approx(2, abs=0.01)]
    assert outcome.frame.link_note.tolist() == ["dates", *["unmatched, no point"] * 2]
    assert "1 rows have no readable point" in outcome.warnings[0]
    with pytest.raises(InputError, match="not degrees. Choose their coordinate system"):
        api.linkbreaks(named, pipes=mains.to_crs(4326), id_field="id", x_field="e", y_field="n")


def test_half_a_pair_of_fields_is_refused():
    with pytest.raises(InputError, match="“mat” has nothing to be compared with"):
        link((5, 1), material_fields=["mat", None])


def test_matches_a_search_of_every_pair():
    rng = np.random.default_rng(0)
    points, lines = (
        shapely.points(rng.uniform(0, 900, (2500, 2))),
        shapely.linestrings(rng.uniform(0, 900, (20, 2, 2))),
    )
    links = link_by_place(points, lines, np.arange(20), 15, 1, lambda point, line: np.zeros(len(point)))
    distances = shapely.distance(points[:, None], lines)
    first, second = np.sort(distances, axis=1)[:, :2].T
    assert links.distances == pytest.approx(np.where(first <= 15.001, first, np.nan), abs=1e-3, nan_ok=True)
    assert (links.distances == distances[np.arange(2500), links.rows])[links.rows >= 0].all()
    assert (links.ambiguous == ((second <= 15.001) & (second - first <= 1.001))).all()
