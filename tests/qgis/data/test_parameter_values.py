"""Values that scripts pass as text, which QGIS alone would misread."""

import pytest
from qanat.processing_provider.run import Run
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
)
from support.qgis_app import memory_layer, run


def values(algorithm, **parameters):
    found = QgsApplication.processingRegistry().createAlgorithmById(f"qanat:{algorithm}")
    return Run(found, parameters, QgsProcessingContext(), None)


def test_no_is_false():
    texts = ["no", "No", "off", "False", "0", False, None, "yes", "TRUE", True]
    assert [values("pof", LEARN_EDGES=text).switch("LEARN_EDGES") for text in texts] == [False] * 7 + [
        True
    ] * 3


@pytest.mark.parametrize(
    ("algorithm", "name", "text"),
    [("cof", "ABSOLUTE", "maybe"), ("renewalplan", "BUDGET", "nan"), ("swmmlayers", "CRS", "EPSG:0")],
)
def test_a_value_that_means_nothing_is_refused(algorithm, name, text):
    with pytest.raises(QgsProcessingException, match=f"“{text}” is not a valid value"):
        run(algorithm, **{name: text})


@pytest.mark.parametrize(
    ("typed", "names"), [("a;b", ["a", "b"]), ("a, b", ["a", "b"]), (["a,b"], ["a", "b"]), ("c,d", ["c,d"])]
)
def test_several_fields_may_be_listed_with_commas(typed, names):
    layer = memory_layer({"a": [1], "b": [1], "c,d": [1]})
    assert values("pof", INPUT=layer, FACTORS=typed).fields("FACTORS") == names


def test_one_field_keeps_a_semicolon_in_its_name():
    assert values("pof", DEPTH_FIELD="depth; m").field("DEPTH_FIELD") == "depth; m"


def test_an_output_with_an_empty_destination_is_skipped():
    assert not values("cof", GRADE_WEIGHTS=QgsProcessingOutputLayerDefinition("")).given("GRADE_WEIGHTS")
