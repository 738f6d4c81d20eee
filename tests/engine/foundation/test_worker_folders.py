import os
import tempfile

from qanat_engine.running.solver import Solver
from qanat_engine.running.workers import Workers


def test_workers_run_for_a_user_whose_name_is_not_ascii(tmp_path, monkeypatch):
    (tmp_path / "کاربر é").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "کاربر é"))
    workers = Workers(Solver("copy", str, dict, ()), 2)
    assert dict(workers.run([("a", {"x": 1}), ("b", {"x": 2})])) == {"a": {"x": 1}, "b": {"x": 2}}
    assert not [name for name in os.listdir(os.sep) if name.startswith("joblib")]
