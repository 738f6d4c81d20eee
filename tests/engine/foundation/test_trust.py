from hypothesis import given
from hypothesis import strategies as st

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.trust import LEVELS, Trust, carry_trust, read_trust

sentences = st.lists(
    st.sampled_from(["a", "breaks", "شکستگی‌ها", "ی" * 150, "…", "5%"]), min_size=1, max_size=12
)


def cells(trust, count=2):
    return {name: column.values.tolist() for name, column in trust.fields(count).items()}


@given(
    st.sampled_from(LEVELS),
    st.lists(sentences.map(lambda words: " ".join(words) + "."), max_size=3, unique=True),
)
def test_any_doubts_fit_a_shapefile_and_come_back_whole(level, doubts):
    trust = Trust(level, tuple(doubts))
    stored = {
        name.upper(): [cell and cell.strip() for cell in column] for name, column in cells(trust).items()
    }
    assert all(len(name) <= 10 and len((column[0] or "").encode()) <= 254 for name, column in stored.items())
    assert read_trust(Table("pipes", stored)) == trust


def test_the_tail_of_an_older_runs_doubts_is_not_read():
    older, newer = Trust("none", ("Old. " * 99,)), Trust("weak", ("New.",))
    assert read_trust(Table("pipes", cells(older) | cells(newer))) == newer


def test_merged_layers_get_the_worst_verdict_and_a_users_own_field_gives_none():
    merged = Table("pipes", {"trust": ["good", "none", None], "doubts": ["B.", "A.", None]})
    assert read_trust(merged) == Trust("none", ("A.", "B."))
    assert read_trust(Table("pipes", {"trust": ["National Trust"]})) is None


def test_the_verdict_goes_before_doubts_raised_earlier():
    feedback = Feedback()
    feedback.doubt("Dropped breaks.")
    trust = carry_trust(Table("pipes", cells(Trust("untested", ("A.",)))), feedback, Trust("weak", ("B.",)))
    assert trust == Trust("weak", ("A.", "B."))
    assert feedback.doubts == [trust.sentence(), "Dropped breaks.", "A.", "B."]
