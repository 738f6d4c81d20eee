import pytest
from qanat.qanat_engine.errors import InputError
from qanat.ui.ahp.editor import AhpEditor
from qanat.ui.ahp.grid import WORST_COLOUR
from qanat.ui.ahp.judgements import SCALE, Judgements
from qgis.PyQt.QtWidgets import QMessageBox
from support.desktop import wait_until
from support.qgis_app import column, run


@pytest.fixture
def editor(project):
    editor = AhpEditor()
    editor.show()
    return editor


def keep_only(editor, count):
    while len(editor.judgements.names) > count:
        editor.change(lambda: editor.judgements.remove(count))
    editor.change(editor.judgements.level)


def slide(editor, row, other, value):
    editor.grid.setCurrentCell(row, other)
    editor.slider.setValue(SCALE.index(value))


def weights_shown(editor):
    size = editor.grid.rowCount()
    return [editor.grid.cellWidget(row, size).text() for row in range(size)]


def highlighted(editor):
    cells = [(row, other) for row in range(editor.grid.rowCount()) for other in range(editor.grid.rowCount())]
    return [cell for cell in cells if editor.grid.item(*cell).background().color().name() == WORST_COLOUR]


def load(editor, path):
    editor.load(path)
    wait_until(editor.isEnabled)


def test_weights_and_consistency_follow_the_slider(editor):
    keep_only(editor, 3)
    slide(editor, 0, 1, 2)
    slide(editor, 1, 2, 2)
    slide(editor, 2, 0, 1 / 4)
    assert weights_shown(editor) == ["0.571", "0.286", "0.143"]  # 4/7, 2/7 and 1/7
    assert editor.grid.item(0, 2).text() == "4" and not highlighted(editor)
    assert editor.sentence.text().startswith("“Road above” matters 4 times as much as “Depth”")

    # A circle of preferences: the eigenvalue is 1 + 2 + 1/2, so the ratio is 0.25 / 0.58.
    slide(editor, 2, 0, 2)
    assert editor.verdict.text().startswith("Not consistent: the consistency ratio is 0.431")


def test_the_one_odd_judgement_is_highlighted(editor):
    keep_only(editor, 5)
    slide(editor, 1, 3, 7)
    assert highlighted(editor) == [(1, 3), (3, 1)]
    editor.grid.setCurrentCell(0, 1)
    editor.go_to_worst.click()
    assert (editor.grid.currentRow(), editor.grid.currentColumn()) == (1, 3)


def test_a_saved_file_gives_the_algorithm_the_same_weights_and_loads_again(editor, project, tmp_path):
    editor.change(lambda: editor.judgements.add("سیل"))
    editor.change(lambda: editor.judgements.judge(9, 0, 2.449))
    before, path = weights_shown(editor), tmp_path / "judgements.csv"
    editor.save(path)
    assert "/" not in path.read_text(encoding="utf-8") and not editor.isWindowModified()
    assert [f"{weight:.3f}" for weight in column(run("ahp", MATRIX=path)["OUTPUT"], "weight")] == before

    keep_only(editor, 2)
    load(editor, path)
    assert weights_shown(editor) == before and editor.judgements.names[-1] == "سیل"
    editor.add_weights()
    assert [f"{weight:.3f}" for weight in column(project.mapLayersByName("Weights")[0], "weight")] == before


def test_a_spreadsheets_export_loads_and_a_wrong_one_changes_nothing(editor, tmp_path):
    path = tmp_path / "two experts.csv"
    path.write_text("Criterion;a;b\na;1;0,5\nb;;1\na;1;1/8\nb;;1\n", encoding="utf-16")
    load(editor, path)
    assert weights_shown(editor) == ["0.200", "0.800"]
    assert "2 experts" in editor.messages.currentItem().text()

    path.write_text("criterion,a,b\na,1,3\nb,3,1\n")
    load(editor, path)
    assert weights_shown(editor) == ["0.200", "0.800"]
    assert "reciprocal" in editor.messages.currentItem().text()


def test_unsaved_work_survives_a_failed_save_and_a_slip_of_the_mouse(editor, tmp_path, monkeypatch):
    slide(editor, 0, 1, 9)
    editor.save(tmp_path / "no such folder" / "judgements.csv")
    assert "Cannot write" in editor.messages.currentItem().text()
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.No)
    editor.close()
    assert editor.isVisible()


@pytest.mark.parametrize("name", ["=1+1", "two words", "Road", "weight", ""])
def test_a_name_that_cannot_work_is_refused(name):
    judgements = Judgements.of_study()
    with pytest.raises(InputError):
        judgements.add(name)
    assert judgements == Judgements.of_study()


def test_a_loaded_formula_is_not_written_back():
    with pytest.raises(InputError):
        Judgements(["=1+1", "b"], [[1, 1], [1, 1]]).as_csv()
