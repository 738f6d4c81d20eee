import os
import subprocess
import sys

import pytest


@pytest.mark.skipif(
    sys.platform == "win32", reason="there a job object ends the engine, and its folder stays"
)
def test_an_engine_whose_qgis_died_before_its_first_word_removes_its_folder(tmp_path):
    scratch, (reading, writing) = tmp_path / "scratch", os.pipe()
    scratch.mkdir()
    os.close(reading)
    variables = {**os.environ, "QANAT_SCRATCH": str(scratch)}
    command = [sys.executable, "-m", "qanat_engine"]
    subprocess.run(command, stdin=subprocess.DEVNULL, stdout=writing, env=variables, start_new_session=True)
    os.close(writing)
    assert not scratch.exists()
