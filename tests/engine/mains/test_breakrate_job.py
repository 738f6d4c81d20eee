import json

import numpy as np
import pytest
from support.generated_mains import as_columns, job_arguments, known_law
from support.reports import without_own_script

from qanat_engine import saved
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains.jobs.breakrate import applybreakrate, breakrate
from qanat_engine.mains.saved_model import FORMAT, VERSION
from qanat_engine.reading.table import Table

PIPES, LOG = as_columns(*known_law(150, 0, k=1.0)[:2])
# Less noisy, so that the network keeps some inputs and its tests compare more than one constant.
CLEAR = as_columns(*known_law(150, 0, k=5.0)[:2])
QUICK = {"generations": 10, "population": 20}
METHODS = ["neural", "regression", "boosting"]


def train(pipes=PIPES, log=LOG, method="regression", years=None, fields=None, **options):
    feedback = Feedback()
    arguments = job_arguments(pipes, log, feedback, **(years or {}))
    arguments["fields"] |= fields or {}
    return breakrate(**arguments, method=method, evolution=QUICK, **options), " ".join(feedback.warnings)


def apply(path, pipes=PIPES, **options):
    feedback = Feedback()
    result = applybreakrate(
        pipes=Table("other", pipes, feedback=feedback), model_path=path, feedback=feedback, **options
    )
    return result, " ".join(feedback.warnings)


def rates(result):
    return result.fields["rate"].values


def plus(columns, **more):
    count = len(next(iter(more.values())))
    return {name: cells + more.get(name, [cells[0]] * count) for name, cells in columns.items()}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    result, _ = train(method="blend", save_model=True)
    path = tmp_path_factory.mktemp("model") / "model.json"
    path.write_text(result.files["MODEL"], encoding="utf-8")
    return path, rates(result)


def test_the_three_fields_agree():
    fields = {name: column.values for name, column in train(horizon=8)[0].fields.items()}
    assert fields["exp_breaks"] == pytest.approx(fields["rate"] * np.array(PIPES["metres"]) / 1000 * 8)
    assert fields["pof"] == pytest.approx(1 - np.exp(-fields["exp_breaks"]))
    assert fields["exp_breaks"].sum() == pytest.approx(len(LOG["main"]) / 12 * 8, rel=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_the_future_and_breaks_before_laying_never_reach_the_fit(method):
    pipes, log = plus(CLEAR[0], id=["young"], laid=[2005.0]), CLEAR[1]
    more_pipes = plus(pipes, id=["new"], laid=[2015.0], district=["Z"], diameter=[900.0])
    more_breaks = plus(
        log, main=["M1"] * 99 + ["young", "new"], date=["2012-01-01"] * 99 + ["2004-12-31"] * 2
    )
    clean, dirty = (
        train(*data, method, {"to_year": 2011})[0] for data in ((pipes, log), (more_pipes, more_breaks))
    )
    assert rates(dirty)[:-1] == pytest.approx(rates(clean), rel=1e-12)
    assert rates(dirty)[-1] > 0


@pytest.mark.parametrize("method", METHODS)
def test_a_saved_model_repeats_its_forecast_on_any_selection(method, tmp_path):
    result, _ = train(*CLEAR, method, save_model=True)
    (tmp_path / "model.json").write_text(result.files["MODEL"], encoding="utf-8")
    selection = {name.upper(): cells[::-3] for name, cells in CLEAR[0].items()}
    selection["DISTRICT"] = [f"{name.lower()} " for name in selection["DISTRICT"]]
    applied, warnings = apply(tmp_path / "model.json", selection)
    assert rates(applied) == pytest.approx(rates(result)[::-3], rel=1e-12)
    assert not warnings


def test_a_saved_model_remembers_its_unit_of_length(tmp_path):
    result, _ = train(fields={"length_unit": "ft"}, save_model=True)
    (tmp_path / "model.json").write_text(result.files["MODEL"], encoding="utf-8")
    expected = result.fields["exp_breaks"].values
    for fields in ({}, {"length": "metres"}):
        applied, _ = apply(tmp_path / "model.json", fields=fields)
        assert applied.fields["exp_breaks"].values == pytest.approx(expected)


def test_a_relaid_main_or_a_stranger_does_not_inherit_a_history(model):
    path, trained = model
    worst = int(trained.argmax())
    pipes = {name: [cells[worst]] * 2 for name, cells in PIPES.items()}
    longer = {**pipes, "id": [pipes["id"][0], "other"], "metres": [pipes["metres"][0] * 1.1] * 2}
    result, warnings = apply(path, longer, report=True)
    assert rates(result)[0] == rates(result)[1] < trained[worst] / 1.5
    assert "2 of 2 mains are not among" in warnings
    assert "not tested on these mains" in result.files["REPORT"]


def test_a_newer_log_updates_the_forecast(model):
    path, trained = model

    def with_log(log):
        return rates(apply(path, breaks=Table("log", log), log_fields={"id": "main", "date": "date"})[0])

    assert with_log(LOG) == pytest.approx(trained)
    calm = int(trained.argmin())
    assert with_log(plus(LOG, main=[f"M{calm}"] * 4, date=["2011-06-01"] * 4))[calm] > 2 * trained[calm]


def test_applying_warns_of_what_the_model_does_not_know(model):
    pipes = {**PIPES, "district": ["Q"] * 150, "diameter": [size / 25.4 for size in PIPES["diameter"]]}
    del pipes["pressure"]
    result, warnings = apply(model[0], pipes)
    assert np.isfinite(rates(result)).all()
    for words in ("no field “pressure”", "treats them as missing: Q", "Check the unit"):
        assert words in warnings
    with pytest.raises(InputError, match="none of the model's fields"):
        apply(model[0], {"id": [1]})


def resaved(text, change):
    content = json.loads(text)["content"]
    change(content)
    return saved.dump(FORMAT, VERSION, content)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: text.replace('"horizon": 5', '"horizon": 6'), "damaged"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "newer Qanat"),
        (lambda text: saved.dump("Another model", 1, {}), "is not a"),
        (lambda text: resaved(text, lambda content: content["inputs"].pop(0)), "damaged"),
        (lambda text: resaved(text, lambda content: content["km"].pop()), "damaged"),
        (lambda text: resaved(text, lambda content: content.update(members={})), "damaged"),
        (lambda text: resaved(text, lambda content: content["history"]["pattern"].pop()), "damaged"),
        (lambda text: resaved(text, lambda content: content["trust"].update(level="fine")), "damaged"),
    ],
)
def test_a_damaged_or_newer_model_is_refused(model, spoil, message, tmp_path):
    (tmp_path / "bad.json").write_text(spoil(model[0].read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        apply(tmp_path / "bad.json")


@pytest.mark.parametrize("step", [1, 3])
def test_missing_values_weaken_the_model_but_do_not_stop_it(step):
    pipes = {name: list(cells) for name, cells in PIPES.items()}
    for name, blank in (("diameter", 0), ("metres", None), ("laid", 9999), ("district", "NA")):
        pipes[name][::step] = [blank] * len(pipes[name][::step])
    result, warnings = train(pipes, method="best", report=step == 1)
    assert (rates(result) > 0).all()
    assert result.values["EXPECTED_BREAKS"] == pytest.approx(len(LOG["main"]) / 12 * 5, rel=0.15)
    for words in ("no length", "no laying date", "“diameter”"):
        assert words in warnings


@pytest.mark.parametrize("method", [*METHODS, "best", "blend"])
def test_the_thinnest_records_give_an_untested_forecast(method):
    pipes = {name: cells[:3] for name, cells in PIPES.items()}
    fields = {"factors": [], "length": None, "installed": None}
    result, warnings = train(
        pipes, {"main": ["M0"], "date": [2005]}, method, fields=fields, report=method == "neural"
    )
    assert result.values["EXPECTED_BREAKS"] == pytest.approx(5)
    assert "untested" in warnings


def test_no_usable_break_is_an_error():
    with pytest.raises(InputError, match="0 breaks are usable"):
        train({**PIPES, "laid": [2011.0] * 150}, {"main": ["M0"], "date": [2010]}, years={"to_year": 2011})


def test_the_report_shows_the_back_test_and_keeps_text_as_text():
    pipes = {**PIPES, "district": [f"<script>{name}" for name in PIPES["district"]]}
    result, _ = train(pipes, method="best", report=True)
    report = result.files["REPORT"]
    for words in (
        "Age alone",
        "Past breaks per km",
        "Predicted breaks",
        "The inputs that matter",
        "Generation",
    ):
        assert words in report
    assert f"{result.values['CAPTURE_10']:.1%}" in report
    assert "<script" not in without_own_script(report).lower()


def test_the_seed_fixes_the_result():
    first, again, other = (rates(train(*CLEAR, "neural", seed=seed)[0]) for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_a_network_that_keeps_no_input_says_that_it_ranks_nothing():
    assert "Every main has the same rate" in train(method="neural")[1]
    assert "same rate" not in train(*CLEAR, "neural")[1]


@pytest.mark.parametrize("day", ["01-01", "06-15", "07-01", "12-31"])
@pytest.mark.parametrize("first", [2000, 2001])
def test_years_stored_as_one_date_each_count_whole(day, first):
    dates = [f"{first + year}-{day}" for year in range(12) for _ in range(150)]
    one_km_each = {**PIPES, "metres": [1000.0] * 150}
    result, warnings = train(one_km_each, {"main": PIPES["id"] * 12, "date": dates})
    assert rates(result) == pytest.approx(1, rel=0.01)
    assert "cover only" not in warnings
