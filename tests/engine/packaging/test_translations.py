import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from i18n import po
from scripts.tools import translations

PERSIAN = po.FOLDER / "fa.po"


@pytest.fixture(scope="module")
def extracted():
    return translations.extract()


def test_every_tr_has_a_literal_with_its_slots_filled_and_runs_after_import(extracted):
    places, misuses = extracted
    assert misuses == []
    assert "qanat_engine/consequence/titles.py" in places["Health centres"]
    assert places["Grade the flood volume"] == ["resources/models/resilience_consequence.model3"]


def test_no_persian_message_is_missing(extracted):
    missing = set(extracted[0]) - set(po.messages(PERSIAN))
    assert not missing, f"{len(missing)} are missing: run scripts/translations and fill them in"


def test_persian_slots_match_and_sentences_are_not_left_in_english():
    messages = po.messages(PERSIAN)
    assert translations.mismatched(messages) == []
    sentences = (source for source in messages if len(re.findall(r"(?<![{\w])[a-z]{3,}", source)) > 6)
    assert [source for source in sentences if not re.search("[\u0600-\u06ff]", messages[source])] == []


def test_the_catalogue_says_that_a_model_translated_it():
    header = po.read(PERSIAN)[0]
    assert "model-translated" in header.notes.lower() and "model-translated" in header.translation


def test_wrong_uses_of_tr_are_found(tmp_path):
    lines = [
        'A = tr("Early")',
        "def f(x):",
        '    tr(f"Glued {x}")',
        '    tr("{a} {b}", a=1)',
        '    tr("{a:g}", a=1)',
    ]
    (tmp_path / "plugin.py").write_text("\n".join(lines))
    places, misuses = translations.extract(tmp_path)
    assert [misuse.split(":")[1] for misuse in misuses] == ["1", "3", "4"]
    assert list(places) == ["Early", "{a} {b}", "{a:g}"]


def test_changed_slots_are_found():
    messages = {"{a} {b:g}": "{b:g} و {a}", "{a:g}": "{a}", "{a}": "{الف}", "a": "{", "{b}": "ب"}
    assert translations.mismatched(messages) == ["{a:g}", "{a}", "a", "{b}"]


def test_an_update_keeps_translations_and_their_notes(tmp_path):
    path = tmp_path / "fa.po"
    entries = ['msgid ""\nmsgstr "Language: fa\\n"', '# Checked.\nmsgid ""\n"Long "\n"pipe"\nmsgstr "لوله"']
    entries += ['#, fuzzy\nmsgid "Risk"\nmsgstr "خطر"', 'msgid "Gone"\nmsgstr "رفته"']
    path.write_text("\r\n\r\n".join(entries), encoding="utf-8")
    assert translations.update(path, {"New": ["a.py"], "Long pipe": ["a.py"], "Risk": ["b.py"]}) == 1
    assert po.read(path) == [
        po.Entry("", "Language: fa\n"),
        po.Entry("New"),
        po.Entry("Long pipe", "لوله", notes="# Checked.\n"),
        po.Entry("Risk", "خطر", fuzzy=True),
    ]
    assert po.messages(path) == {"Long pipe": "لوله"}


@given(st.text(min_size=1), st.text(min_size=1))
def test_any_text_survives_the_catalogue(tmp_path_factory, source, translation):
    path = tmp_path_factory.getbasetemp() / "any.po"
    po.write(path, [po.Entry(source, translation)], {})
    assert po.messages(path) == {source: translation}


def test_a_damaged_catalogue_names_its_line(tmp_path):
    (tmp_path / "fa.po").write_text('msgid "a"\nmsgstr "b\n')
    with pytest.raises(ValueError, match="line 2"):
        po.read(tmp_path / "fa.po")
