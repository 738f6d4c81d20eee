"""The engine's record that release f03c844 saved still opens."""

import json
import shutil

from qanat.processing_provider.engine.environment import Environment, python_in
from support.checkout import ROOT


def test_a_released_record_is_read_whole_and_asks_for_the_new_libraries(tmp_path):
    shutil.copy(ROOT / "tests" / "support" / "saved_by_f03c844" / "current.json", tmp_path)
    saved = json.loads((tmp_path / "current.json").read_text())
    python = python_in(tmp_path / saved["folder"])
    python.parent.mkdir(parents=True)
    python.touch()
    environment = Environment(tmp_path)
    assert saved.items() <= environment.record().items()
    assert environment.state() == "outdated"
