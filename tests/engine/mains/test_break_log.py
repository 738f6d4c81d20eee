import numpy as np
import pytest

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains.break_log import LogFields, read_history
from qanat_engine.mains.network import Mains
from qanat_engine.mains.record_years import find_record_years, year_label
from qanat_engine.reading.table import Table


def read(ids, laid, events, first=2000, last=2003, km=None):
    feedback = Feedback()
    mains = Mains(np.array(km or [1.0] * len(ids)), np.array(laid, dtype=float))
    log = Table("log", {"id": [e[0] for e in events], "date": [e[1] for e in events]}, feedback=feedback)
    history = read_history(
        mains, np.array(ids, dtype=object), log, LogFields("id", "date", first, last), feedback
    )
    return history, " ".join(feedback.warnings + feedback.assumptions)


def test_exposure_counts_only_years_of_existence_and_records():
    history, _ = read(["1", "2", "3", "4", None], [1950, 2002.5, 2010, np.nan, 1950], [(1, 2001)])
    assert history.watched.sum(axis=1).tolist() == [4, 1.5, 0, 4, 0]


def test_every_break_left_out_is_counted():
    dates = ["2002-09-01", "2002-02-01", "2004-01-01", "1999-12-31", None]
    history, told = read(
        ["12"], [2002.5], [*((12.0, date) for date in dates), ("12 ", "2003-12-31"), (9, "2003-01-01")]
    )
    assert history.breaks.tolist() == [[0, 0, 1, 1]]
    for count in (
        "1 breaks are older",
        "2 breaks lie outside",
        "1 breaks have no date",
        "1 breaks (25%) name no",
    ):
        assert count in told


def test_a_bare_year_is_not_older_than_a_main_laid_in_it():
    assert read(["1"], [2002.5], [(1, 2002), (1, 2001)])[0].breaks.tolist() == [[0, 0, 1, 0]]


def test_features_with_one_id_share_its_breaks_by_length():
    history, told = read(["a"] * 3, [1990, 1990, 2002], [("a", 2000), ("a", 2003)], km=[1.0, 3.0, 4.0])
    assert history.breaks.sum(axis=1) == pytest.approx([1 / 4 + 1 / 8, 3 / 4 + 3 / 8, 4 / 8])
    assert "1 ids belong to several features (a)" in told


@pytest.mark.parametrize("dates", [["1385/01/02", "1385/12/28", "1386/01/02"], [1385, 1385, 1386]])
def test_solar_hijri_years_keep_their_own_breaks(dates):
    history, _ = read(["1"], [1990], [(1, date) for date in dates], 1385, 1386)
    assert history.breaks.tolist() == [[2, 1]]
    assert year_label(history.start) in (1385, 2006)


@pytest.mark.parametrize(
    ("events", "years", "message"),
    [
        ([("x", 2001)], (2000, 2003), r"\(x\) is the id of a main \(1\)"),
        ([(1, None)], (2000, 2003), "no break with a date"),
        ([(1, 1990)], (2000, 2003), "No break is dated between"),
        ([(1, 2001)], (2005, None), "No break is dated between"),
        ([(1, 2001)], (2003, 2000), "Swap them"),
        ([(1, 2001)], (97, 2003), "97 is not a year"),
        ([(1, 2001)], (1380, 2003), "same calendar"),
    ],
)
def test_unusable_logs_are_refused(events, years, message):
    with pytest.raises(InputError, match=message):
        read(["1"], [1950], events, *years)


def kept(counts, first=None, last=None, until=np.inf):
    times = np.concatenate(
        [year + (np.arange(count) + 0.5) / max(count, 1) for year, count in counts.items()]
    )
    feedback = Feedback()
    record = find_record_years(times[times < until], first, last, feedback)
    return dict(
        zip(range(int(record.start), int(record.end)), record.closes - record.opens)
    ), feedback.warnings


def test_stray_dates_do_not_stretch_the_records():
    years, _ = kept({1889: 2, 1995: 1, 1997: 99, 1998: 106, 1999: 122, 2031: 1})
    assert years == {1997: 1, 1998: 1, 1999: 1}


def test_years_without_a_log_are_not_years_without_breaks():
    years, warnings = kept({2000: 50, 2001: 50, 2003: 50, 2004: 50}, 1999, 2006)
    assert list(years.values()) == [0, 1, 1, 0, 1, 1, 0, 0]
    assert "1999, 2002, 2005, 2006" in warnings[0]


def test_a_small_utilitys_quiet_years_count():
    years, warnings = kept({2000: 2, 2001: 3, 2004: 2}, 2000, 2005)
    assert (list(years.values()), warnings) == ([1] * 6, [])


def test_a_log_exported_in_mid_year_covers_half_of_it():
    years, warnings = kept({2000: 100, 2001: 100, 2002: 100}, until=2002.5)
    assert years[2002] == pytest.approx(0.5, abs=0.01)
    assert "50% of 2002" in warnings[0]


def test_a_last_year_logged_without_days_is_a_whole_year():
    times = np.concatenate([np.linspace(2000, 2002, 200, endpoint=False), np.full(100, 2002.0)])
    record = find_record_years(times, None, None, Feedback())
    assert (record.closes - record.opens).tolist() == [1, 1, 1]


def test_thin_years_that_the_user_chose_are_kept_with_a_warning():
    years, warnings = kept({2000: 3, 2001: 100, 2002: 100}, 2000, 2002)
    assert years[2000] > 0.8
    assert "far fewer breaks than usual in 2000" in warnings[-1]


def test_a_lasting_fall_is_real_and_a_sudden_one_is_doubted():
    gradual, warnings = kept(dict(enumerate([100] * 9 + [60, 30, 15, 8, 4, 0, 3], 2000)))
    assert (list(gradual.values()), warnings) == ([1] * 16, [])
    sudden, warnings = kept(dict(enumerate([100] * 9 + [9, 8, 10, 9], 2000)))
    assert list(sudden.values()) == [1] * 13
    assert "fall abruptly in 2009" in warnings[0]
    assert max(kept({2000: 100, 2001: 100, 2002: 100, 2003: 4})[0]) == 2002


def test_a_winter_alone_does_not_stand_for_its_year():
    """Three breaks in four fall in the first quarter, after which the log was exported."""
    year = np.concatenate([np.linspace(0.001, 0.249, 75), np.linspace(0.26, 0.99, 25)])
    times = np.concatenate([2000 + year, 2001 + year, 2002 + year[:75]])
    record = find_record_years(times, None, None, Feedback())
    assert (record.closes - record.opens) * record.seasons == pytest.approx([1, 1, 0.75], abs=0.02)


def test_a_retired_main_is_watched_until_it_goes():
    feedback = Feedback()
    mains = Mains(np.ones(3), np.full(3, 1950.0), retired=np.array([2001.5, -np.inf, np.nan]))
    log = Table(
        "log", {"id": [1, 1, 2], "date": ["2001-01-01", "2003-01-01", "2001-01-01"]}, feedback=feedback
    )
    ids = np.array(["1", "2", "3"], dtype=object)
    history = read_history(mains, ids, log, LogFields("id", "date", 2000, 2003), feedback)
    assert history.watched.sum(axis=1) == pytest.approx([1.5, 2.5, 4], abs=0.01)
    assert history.breaks.sum(axis=1).tolist() == [1, 1, 0]
    assert any("1 breaks are dated after" in warning for warning in feedback.warnings)
