import numpy as np
import pytest

from qanat_engine.errors import InputError
from qanat_engine.reading.encodings import checked_encoding, decode
from qanat_engine.reading.table import Table


def test_stand_ins_are_missing_categories_but_stay_labels():
    cells = ["PVC", "UNK", "Not known", "xxx", "0", "None"]
    table = Table("pipes", {"PIPEMAT": cells, "zone": cells})
    assert table.categories("PIPEMAT").tolist() == ["PVC", *[None] * 5]
    assert table.categories("zone").tolist() == ["PVC", None, None, None, "0", "NONE"]
    assert table.categories("zone", keep=["unk"])[1] == table.labels("zone")[1] == "UNK"
    assert "5 cells hold placeholders and count as missing: UNK, Not known" in table.feedback.warnings[0]


@pytest.mark.parametrize("default", [1900, "1900-01-01", 1901])
def test_a_lone_spike_of_1900_is_missing(default):
    table = Table("pipes", {"when": [default] * 5 + [1950, 1960, 1970]})
    assert np.isnan(table.years("when")).tolist() == [True] * 5 + [False] * 3
    assert "likely stand-in" in table.feedback.warnings[0]


@pytest.mark.parametrize(
    ("field", "years", "warned"),
    [
        ("Baujahr", [1900] * 30 + [1890, 1903, 1950], True),
        ("Baujahr", [1975] * 60 + list(range(1950, 2000)), True),
        ("INSP_YEAR", [2015] * 60 + list(range(2000, 2020)), False),
        ("Baujahr", list(range(1880, 1990)) * 3, False),
        ("Baujahr", [1985] * 200 + [1993] * 50, False),
    ],
)
def test_a_spike_that_may_be_real_is_kept(field, years, warned):
    table = Table("pipes", {field: years})
    assert table.years(field).tolist() == years
    assert any("stand-in" in text for text in table.feedback.warnings) == warned


@pytest.mark.parametrize(
    ("text", "codec", "typed"),
    [
        ("Чугун", "cp1251", "windows-1251"),
        ("铸铁管", "gbk", "GB2312"),
        ("Żeliwo", "cp1250", "1250"),
        ("Größe", "cp850", "IBM850"),
    ],
)
def test_any_code_page_can_be_chosen_and_unicode_stays_unicode(text, codec, typed):
    assert decode(text.encode(codec), "a.csv", checked_encoding(typed)) == (text, [])
    assert decode(text.encode(), "a.csv", typed) == (text, [])


@pytest.mark.parametrize("typed", ["klingon", "hex", "unicode_escape", "cp037"])
def test_what_is_no_code_page_is_refused(typed):
    with pytest.raises(InputError, match="not a known encoding"):
        checked_encoding(typed)
